"""The study of a microgrid's bids against given prices."""
