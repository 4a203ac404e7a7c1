"""The kinds of market that a scenario can name."""

from typing import Any

from .forward.market import ForwardMarket
from .given_prices.market import GivenPriceMarket
from .iso.market import ISOMarket
from .nodal.market import NodalMarket
from .pool.market import PoolMarket

MARKET_KINDS: dict[str, Any] = {
    "nodal": NodalMarket,
    "iso": ISOMarket,
    "given_prices": GivenPriceMarket,
    "pool": PoolMarket,
    "forward": ForwardMarket,
}
OTHER_NAMES = {"dso": "nodal"}


def market_kind(name: str) -> Any:
    return MARKET_KINDS[OTHER_NAMES.get(name, name)]
