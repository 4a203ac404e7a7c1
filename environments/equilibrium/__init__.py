"""The equilibrium check: how much each agent could still gain by bidding otherwise."""
