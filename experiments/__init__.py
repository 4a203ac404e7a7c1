"""Runs, batches, searches for equilibria and studies, with their results and reports."""
