"""A scenario as other libraries want it."""
