"""A whole day's clearing: what goes in and comes out. A *place* is one asset's in the book."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ..joint import ReserveOffers
from ..offers import OfferBook

TOLERANCE = 1e-6  # MW, or currency per MWh
AFTER_ALL_OFFERS = 1e-4  # added to a cap, so that an offer at the cap goes before a shortage


@dataclass(frozen=True)
class Unit:
    """A plant that is on or off. Times are in periods, and ramps in MW a period.

    Ramps limit the output above `min_output`. Its offer's price is paid for every MWh, beside the
    costs here.
    """

    name: str
    outputs: tuple[float, ...]  # MW, rising from its least to its most
    hourly_costs: tuple[float, ...]  # at each of those, on a convex curve
    start_lags: tuple[int, ...] = (1,)  # periods off from which each of the next applies, rising
    start_costs: tuple[float, ...] = (0.0,)  # they never fall
    min_up: int = 1
    min_down: int = 1
    ramp_up: float = math.inf
    ramp_down: float = math.inf
    start_ramp: float = math.inf  # the most MW in its first period
    stop_ramp: float = math.inf  # and in its last
    must_run: bool = False

    @property
    def min_output(self) -> float:
        return self.outputs[0]

    @property
    def capacity(self) -> float:
        return self.outputs[-1]

    @property
    def memory(self) -> int:
        """The periods on or off beyond which it does not matter how many there were."""
        return max(self.min_up, self.min_down, self.start_lags[-1])

    def start_cost(self, periods_off: Ints | Floats) -> Floats:
        step = np.searchsorted(self.start_lags, periods_off, side="right") - 1
        return np.array(self.start_costs, np.float64)[np.maximum(step, 0)]


class Store(NamedTuple):
    """Energy in MWh. Its power is that of its offer."""

    min_energy: float
    max_energy: float
    last_energy: float  # the least with which it ends the look-ahead, if it can
    efficiency: float
    charging_efficiency: float


class Block(NamedTuple):
    """An order for one share of its offers in all the day's periods."""

    min_share: float = 1.0
    parent: int | None = None  # the place of a block whose share it may not exceed
    group: str | None = None  # of which at most one is accepted


@dataclass(frozen=True)
class Couplings:
    """What ties the periods of some places together, by place."""

    ramps: Mapping[int, float] = field(default_factory=dict)  # MW a period
    units: Mapping[int, Unit] = field(default_factory=dict)
    stores: Mapping[int, Store] = field(default_factory=dict)
    blocks: Mapping[int, Block] = field(default_factory=dict)


class Morning(NamedTuple):
    """What yesterday has left, [place]."""

    output: Floats  # MW in its last period; NaN where that limits nothing
    periods_on: Floats  # of a unit, in a row; if negative, off
    energy: Floats  # MWh in a store


class ReserveTerms(NamedTuple):
    offers: ReserveOffers  # [period, place]
    need: Floats  # MW, [period]


class Moves(NamedTuple):
    """In a redispatch, [period, place]."""

    schedule: Floats  # MW
    markup: Floats  # for each MWh away from it, or [up or down, ...]


class DayOffers(NamedTuple):
    """The periods are the day's, and then those of the look-ahead."""

    book: OfferBook  # [period, place]
    demand: Floats  # MW, [period, node]
    morning: Morning
    start_factor: Floats  # [period, place]: a start is offered at so many times its cost
    reserve: ReserveTerms | None = None
    moves: Moves | None = None


class Solving(NamedTuple):
    gap: float | None = None  # see `search`
    time_limit: float = 180.0  # seconds
    relaxed_prices: bool = False


class DayResult(NamedTuple):
    """For the day's own periods. Arrays are [period, place], or by node."""

    award: Floats
    price: Floats  # by node
    shed: Floats  # by node
    on: Bools  # only units ever are
    energy: Floats  # that stores hold at each period's end
    reserve: Floats
    reserve_price: Floats  # [period]
    reserve_shortage: Floats  # [period]
    cost: float  # of the accepted offers and of shortages, with the look-ahead
    bound: float  # no solution costs less
    timed_out: bool

    @property
    def gap(self) -> float:
        excess = self.cost - self.bound
        return excess / max(abs(self.cost), abs(self.bound)) if excess > TOLERANCE else 0.0
