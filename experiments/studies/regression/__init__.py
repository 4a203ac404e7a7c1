"""The study of the regression equilibrium."""
