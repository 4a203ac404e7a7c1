"""One run of a scenario, and its summary."""
