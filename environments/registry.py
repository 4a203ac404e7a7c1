"""The kinds of market that a scenario can name."""

from typing import Any

from .dso_market import DSOMarket
from .iso_market import ISOMarket

MARKET_KINDS: dict[str, Any] = {"dso": DSOMarket, "iso": ISOMarket}
