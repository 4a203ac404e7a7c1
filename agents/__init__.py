"""What a participant owns, offers and earns, and the policies that drive it."""
