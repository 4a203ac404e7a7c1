"""The stages of a nodal market's day, and the ways of settling them."""
