"""What each kind of result holds, and how it is stored."""
