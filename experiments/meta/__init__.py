"""Learning a start for tabular policies over a family of tasks."""
