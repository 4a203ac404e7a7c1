"""The kinds of market that a scenario can name."""

from .dso_market import DSOMarket

MARKET_KINDS = {"dso": DSOMarket}
