"""Strategies: what the numbers of an agent's action mean for its offers."""
