"""Auctions, nodal dispatch and settlement."""
