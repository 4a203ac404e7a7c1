"""The day loop, the markets that it steps, and the equilibrium check."""
