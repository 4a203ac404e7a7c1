"""The study of the pool's reserve game."""
