"""The study of the alliances' markets."""
