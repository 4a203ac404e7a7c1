"""A day as the stages see it. Each adds its results. Arrays are [world, period, ...]."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...agents.assets.base import Delivery
from ...agents.assets.holdings import Holdings
from ...agents.assets.today import Today
from ...clearing.auction import Auction, AuctionResult
from ...clearing.ledger import Ledger
from ...clearing.offers import Cleared, OfferBook
from ...clearing.rules import Grid
from ...core.arrays import Bools, Floats, Ints, filled
from ..outcome import Conditions

_USUAL_ITEMS = ("fuel", "curtailment", "wear", "consumption")  # in the order of the tables


@dataclass
class Trade:
    """A reserve or carbon auction with the offers that it cleared."""

    auction: Auction
    bid: Floats
    offered: Floats
    demand: Floats
    result: AuctionResult
    sales: Floats

    @classmethod
    def of(cls, auction: Auction, bid: Floats, offered: Floats, demand: Floats) -> "Trade":
        result = auction.clear(bid, offered, demand)
        return cls(auction, bid, offered, demand, result, result.price[..., None] * result.award)

    def gain_by_bid(self, seller: int, bids: Floats) -> Floats:
        """What one seller would gain by each of those bids in place of its own."""
        sales = self.auction.sales_by_bid(self.bid, self.offered, self.demand, seller, bids)
        return sales - self.sales[..., seller, None]


class Redispatch(NamedTuple):
    """Real time. `cleared` has each asset's whole output."""

    cleared: Cleared
    kept: Floats  # of that output, the part that is not called reserve
    shortfall: Floats  # before the redispatch


class Schedule(NamedTuple):
    """What a whole day's program decides beside the awards."""

    on: Bools  # by asset; only units ever are
    energy: Floats  # that each store holds at the period's end
    gap: Floats  # [world]: by which its cost may lie above the least, as a share
    timed_out: Bools  # [world]


class Moved(NamedTuple):
    """A redispatch on the real lines, before delivery."""

    overload: Floats  # MW, [world, period], by which the day-ahead awards exceed the lines' limits
    shed: Floats  # by bus, beyond what the day-ahead market has shed


class Deliveries:
    """What all assets did. An array, [world, period, asset], is put together when asked for."""

    def __init__(self, day: Today, assets: Holdings, award: Floats) -> None:
        self._assets, self._first_axes = assets, day.rows.shape
        self.by_type: list[Delivery] = assets.deliver(day, award)

    @property
    def shortfall(self) -> Floats:
        return self._gathered("shortfall")

    @property
    def emissions(self) -> Floats:
        return self._gathered("emissions")

    @property
    def curtailed(self) -> Floats:
        return self._gathered("curtailed")

    @property
    def state(self) -> Floats:
        return self._gathered("state")

    def items(self) -> dict[str, Floats]:
        """By agent. Fuel and curtailment are always among them."""
        found: dict[str, Floats] = {}
        for assets, delivery in zip(self._assets.types, self.by_type, strict=True):
            shape = (*self._first_axes, len(assets.listed))
            for item, amounts in delivery.items.items():
                by_agent = assets.places.total(filled(amounts, shape, item))
                found[item] = found[item] + by_agent if item in found else by_agent
        for item in ("fuel", "curtailment"):
            if item not in found:
                found[item] = np.zeros((*self._first_axes, self._assets.agents))
        return {item: found.pop(item) for item in _USUAL_ITEMS if item in found} | found

    def _gathered(self, name: str) -> Floats:
        parts = [getattr(delivery, name) for delivery in self.by_type]
        return self._assets.gathered(parts, self._first_axes, name)


class Day(Today):
    """It is made anew for each play."""

    book: OfferBook
    cleared: Cleared  # day-ahead energy
    price: Floats  # by asset: that of its bus
    sold: Floats  # by asset: its award, or 0 where it buys
    output: Floats  # by asset: what it is to deliver in the end
    delivery: Deliveries
    reserve: Trade | None = None  # by asset
    schedule: Schedule | None = None
    moved: Moved | None = None
    real_time: Redispatch | None = None
    carbon: Trade | None = None  # by agent
    state: Floats | None = None  # by asset, at each period's end
    unpaid: Floats | None = None  # by agent: the worth of the change in state

    def __init__(
        self, rows: Ints, conditions: Conditions, assets: Holdings, grid: Grid, hours: float
    ) -> None:
        super().__init__(rows, assets.periods, conditions.weather, conditions.given)
        self.assets, self.grid = assets, grid
        self.ledger = Ledger(conditions.weather.shape, hours, assets.count, assets.places.total)
        self.results: dict[str, Floats] = {}
        """Of users' stages: by name, [world, period] or [world, period, agent]."""

    @property
    def load(self) -> Floats:
        """MW that do not bid, [world, period, bus]."""
        return self.grid.load_rows[self.rows]

    @property
    def steps(self) -> OfferBook:
        """Every asset's capability, as an offer at its true cost."""
        return self.assets.steps(self)

    def at_assets(self, by_bus: Floats) -> Floats:
        return by_bus.take(self.grid.bus, axis=-1)
