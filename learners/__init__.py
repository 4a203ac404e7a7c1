"""Learning algorithms on plain arrays. They know nothing of electricity."""
