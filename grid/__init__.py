"""Networks and feeders."""
