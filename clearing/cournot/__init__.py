"""A forward and a spot market with linear demand, and the equilibria of their sellers."""
