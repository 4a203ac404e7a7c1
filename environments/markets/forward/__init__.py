"""A forward and a spot market with linear demand."""
