"""Regret matching over actions that refine themselves."""
