"""Dvorkin's two ways to the wind farms' regression equilibrium: a central program, and ADMM."""
