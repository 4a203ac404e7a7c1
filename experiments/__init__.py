"""Runs, their stored results and their figures."""
