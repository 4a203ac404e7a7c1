"""Learners with neural networks. They need torch, and are imported only when they are used."""
