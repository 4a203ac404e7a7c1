"""Real time: the operator balances what the weather has done. Arrays are by asset.

An asset offers what it can still deliver at its day-ahead bid, with any sun and wind above its
award. Its reserve is offered on top, at no less than the day-ahead price or its dearest unit.
"""

from collections.abc import Mapping

import numpy as np

from ...agents.assets.sites import ABOVE_THE_CAP
from ...clearing.ledger import CONSUMERS, OPERATOR, RETAILER, Ledger
from ...clearing.offers import OfferBook
from ...clearing.redispatch import Balancer
from ...clearing.rules import Grid
from ...core.arrays import Floats, Ints
from .base import Feature, Stage
from .day import Day, Deliveries, Redispatch
from .settlements import Settlement


class RealTime(Stage):
    couples_periods = False

    def __init__(self, imbalance: Settlement, grid: Grid, agent_bus: Ints, weight: Floats) -> None:
        """`weight` is each bus's share of the load, [calendar day, period, bus]."""
        self._imbalance, self._agent_bus, self._weight = imbalance, agent_bus, weight
        self._balancer = Balancer(grid.network, grid.bus, grid.bus.size, grid.price_cap)

    def start(self) -> None:
        cap = self.rulebook.price_cap
        self._dearest_start = self.assets.each("dearest_start")
        # A battery stops charging before load is shed. Other purchases are shed last.
        self._going_without = np.where(self.assets.takes_the_price, cap, cap + ABOVE_THE_CAP)

    def features(self) -> list[Feature]:
        floor, cap = self.rulebook.price_floor, self.rulebook.price_cap
        return [Feature("last_real_time_price", floor, cap, self._price_by_agent, first=floor)]

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        award, rows = day.cleared.award, (day.rows.size, -1)
        # Reserve that can be called covers no shortfall.
        reserve = day.held = day.reserve.result.award if day.reserve else np.zeros(award.shape)
        shortfall = Deliveries(day, day.assets, award).shortfall
        kept, called = self._offers(day, award - shortfall, reserve)
        is_whole = ~shortfall.reshape(rows).any(axis=-1)
        dispatch, activated = self._balancer.redispatch(
            kept.as_rows(),
            called.as_rows(),
            (award.reshape(rows), day.cleared.price.reshape(rows)),
            (day.grid.load_rows, day.rows.ravel()),
            is_whole.take,
        )
        cleared = dispatch.in_periods(len(award))
        day.output, day.held, day.called = cleared.award, None, activated.reshape(award.shape)
        day.real_time = Redispatch(cleared, cleared.award - day.called, shortfall)
        self._imbalance.settle(day, cleared, day.ledger)

    def bill(self, day: Day, ledger: Ledger) -> None:
        """Load that is shed after it was bought is paid back."""
        real, retail_price = _real_time_of(day).cleared, self.rulebook.retail_price
        more = day.cleared.shed - real.shed
        bill = (more * real.price).sum(axis=-1)
        ledger.pay("balancing", RETAILER, OPERATOR, bill)
        retail_bill = bill if retail_price is None else retail_price * more.sum(axis=-1)
        ledger.pay("retail", CONSUMERS, RETAILER, retail_bill)

    def measure(self, bids: Mapping[str, Floats], day: Day) -> dict[str, Floats]:
        real, total = _real_time_of(day).cleared, day.assets.total
        change = real.award - day.cleared.award
        return {
            "prices/real_time_price": real.price,
            "markets/real_time_price": (real.price * day.today(self._weight)).sum(axis=-1),
            "awards/up_mw": total(np.maximum(change, 0.0)),
            "awards/down_mw": total(np.maximum(-change, 0.0)),
        }

    def _offers(self, day: Day, position: Floats, reserve: Floats) -> tuple[OfferBook, OfferBook]:
        book, cap, buys = day.book, self.rulebook.price_cap, position < 0.0
        bid = np.where(book.price > cap, day.price, book.price)
        kept = OfferBook(
            price=np.where(buys, self._going_without, bid),
            slope=book.slope,
            low=np.minimum(np.maximum(book.low, 0.0), position),
            high=np.where(buys, 0.0, np.maximum(position, day.assets.surplus(day))),
        )
        least = np.maximum(day.price, self._dearest_start)
        call_price = np.maximum(least, bid + book.slope * position) + ABOVE_THE_CAP
        no_slope, nothing = np.zeros(book.slope.shape), np.zeros(reserve.shape)
        return kept, OfferBook(np.minimum(call_price, cap), no_slope, nothing, reserve)

    def _price_by_agent(self, day: Day) -> Floats:
        return _real_time_of(day).cleared.price.take(self._agent_bus, axis=-1)


def _real_time_of(day: Day) -> Redispatch:
    assert day.real_time is not None
    return day.real_time
