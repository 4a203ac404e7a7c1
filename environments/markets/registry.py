"""The kinds of market that a scenario can name."""

from typing import Any

from .forward.market import ForwardMarket
from .given_prices.market import GivenPriceMarket
from .iso.market import ISOMarket
from .nodal.market import DSOMarket
from .pool.market import PoolMarket

MARKET_KINDS: dict[str, Any] = {
    "dso": DSOMarket,
    "iso": ISOMarket,
    "given_prices": GivenPriceMarket,
    "pool": PoolMarket,
    "forward": ForwardMarket,
}
