"""The papers' experiments, each ending in figures, metrics and a table of claims."""
