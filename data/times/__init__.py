"""From a table's time columns to when each row starts on the local clock."""
