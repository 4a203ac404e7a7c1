"""Past days, played again with one agent's bids changed."""
