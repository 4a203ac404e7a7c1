"""The microgrid: its assets, its uncertainty, its optimiser and its real day."""
