"""Fit a scenario's parameters to observed prices."""
