"""The compiled energy clearing."""
