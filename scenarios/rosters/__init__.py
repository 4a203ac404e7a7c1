"""Agents that a scenario takes from its network or from a table."""
