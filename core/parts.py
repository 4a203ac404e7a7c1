"""What assets, strategies, rules and stages declare about themselves. Defaults are cautious."""

from enum import Flag, auto


class Shortcut(Flag):
    """Quick ways to replay a day. A market takes one only if all its parts allow it."""

    NONE = 0
    SIDES_APART = auto()  # a reserve or carbon price changes that sale, and nothing else
    OWN_WEATHER = auto()  # an agent's weather changes only its delivery and its carbon trade
    SUPPLY_CURVE = auto()  # a price and an award can be read off the sorted offers
    OWN_OFFERS = auto()  # so can a seller's, whose profit is its sales, costs and contracts


class Part:
    """One of the things that a nodal market is made of."""

    couples_periods: bool = True
    """False promises that a period's results depend on that period's bids alone."""
    shortcuts: Shortcut = Shortcut.NONE
