"""The study of the forward market with a leader."""
