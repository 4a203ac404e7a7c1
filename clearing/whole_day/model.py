"""The families of rows of one market, laid out once as one program."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ...core.arrays import Ints
from .areas import Areas, Balance
from .blocks import BlockOrders
from .couplings import MovesFromSchedule, Pieces, Ramps, ReserveNeed, StoredEnergy
from .program import ABSENT, Layout, Numbers
from .terms import AFTER_ALL_OFFERS, Couplings, DayOffers
from .units import Commitment, Cover

_Tied = TypeVar("_Tied")


class Bidders(NamedTuple):
    """What is known of the places before any day."""

    names: list[str]  # for messages. Their alphabet orders the program, so the book's does not.
    node: Ints
    couplings: Couplings
    sloped: list[int] = []


class Horizon(NamedTuple):
    periods: int
    period_hours: float = 1.0
    look_ahead: int = 0  # further periods, which are planned and then dropped


class Caps(NamedTuple):
    """Prices."""

    energy: float
    shedding: float
    reserve: float | None = None  # None without reserve


class _Family(Protocol):
    def fill(self, numbers: Numbers, offers: DayOffers) -> None: ...


class DayModel:
    """Its costs are those of an hour in each period, so that duals are prices per MWh."""

    def __init__(self, bidders: Bidders, areas: Areas, horizon: Horizon, caps: Caps) -> None:
        self.bidders, self.areas, self.horizon, self.caps = bidders, areas, horizon, caps
        self._rank = np.argsort(np.argsort(bidders.names, kind="stable"))
        self._layout = layout = Layout()
        shape = (horizon.periods + horizon.look_ahead, len(bidders.names))
        ties, hours = bidders.couplings, horizon.period_hours

        self.output = output = layout.columns(shape)[:, self._rank]
        shedding_cost = caps.shedding + AFTER_ALL_OFFERS
        self.balance = Balance(layout, areas, bidders.node, output, shedding_cost)
        self.reserve, self.reserve_need = np.full(shape, ABSENT), None
        missing = [self.balance.shed.T]
        if caps.reserve is not None:
            self.reserve = layout.columns(shape)[:, self._rank]
            in_order = np.sort(output), np.sort(self.reserve)
            self.reserve_need = ReserveNeed(layout, *in_order, self._rank, caps.reserve)
            missing.append(self.reserve_need.shortage)
        self.units = [
            Commitment(layout, unit, place, output[:, place], self.reserve[:, place], hours)
            for place, unit in self._in_order(ties.units).items()
        ]
        self.switches = np.array([each.on for each in self.units], np.int64).reshape(-1, shape[0])
        self.cover = Cover(layout, self.units, missing)
        self.ramps = Ramps(layout, self._in_order(ties.ramps), output)
        self.stores = StoredEnergy(layout, self._in_order(ties.stores), output, hours, caps.energy)
        self.blocks = BlockOrders(layout, self._in_order(ties.blocks), output[: horizon.periods])
        self.pieces = Pieces(layout, sorted(bidders.sloped, key=self._rank.item), output)

        self._families: list[_Family] = [self.balance, *self.units, self.cover, self.ramps]
        self._families += [self.stores, self.blocks, self.pieces]
        if self.reserve_need is not None:
            self._families.append(self.reserve_need)
        self.program = layout.finish()

    def allow_moves(self) -> None:
        """Make it a redispatch, whose days have `moves`."""
        self._families.append(MovesFromSchedule(self._layout, np.sort(self.output), self._rank))
        self.program = self._layout.finish()

    def numbers_of(self, offers: DayOffers) -> Numbers:
        numbers, book, output = self.program.usual.copy(), offers.book, self.output
        numbers.cost[output] = book.price
        numbers.low[output], numbers.high[output] = book.low, book.high
        for family in self._families:
            family.fill(numbers, offers)
        return numbers

    def _in_order(self, by_place: Mapping[int, _Tied]) -> dict[int, _Tied]:
        return {place: by_place[place] for place in sorted(by_place, key=self._rank.item)}
