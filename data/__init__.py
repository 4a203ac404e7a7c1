"""Time series: their settings, their readers, and cutting them into days."""
