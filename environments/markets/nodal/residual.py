"""Replays for many agents on one bus, without clearing the whole market for each alternative.

Each recorded period's offers are sorted once. An agent's price and award under another bid then
follow from the supply curve less its own recorded offer, in a time that hardly grows with the
number of rivals. It serves energy alone, at a uniform price, with one flat offer for each agent.
"""

from typing import NamedTuple

import numpy as np

from ....agents.assets.base import Terms
from ....agents.assets.today import Today
from ....clearing.kernels.book import QUANTITY_TOLERANCE
from ....clearing.kernels.rivals import offered_flat
from ....core.arrays import Floats
from ....core.jit import kernel, subkernel
from ....core.parts import Shortcut
from ...bids import BidForm
from ...outcome import Record
from ...replays.replay import BIDS_AT_ONCE, Replay
from ...replays.replayable import Replayable
from .engine import Engine
from .scoring import Scorer

_FEWEST_AGENTS = 8


class _Curves(NamedTuple):
    """[day, period, ...]. Offers count from their minimum."""

    price: Floats  # of the offers, rising
    supply: Floats  # up to and including each
    need: Floats
    bid: Floats  # by agent
    room: Floats


def can_serve(engine: Engine) -> bool:
    assets = engine.assets
    is_plain = Shortcut.SUPPLY_CURVE in engine.shortcuts and engine.grid.network is None
    has_flat_offers = assets.places.is_one_each and not assets.each("is_sloped").any()
    return is_plain and has_flat_offers and assets.count >= _FEWEST_AGENTS


class ResidualReplay(Replay):
    def __init__(
        self, market: Replayable, agent: int, form: BidForm, record: Record, scorer: Scorer
    ) -> None:
        super().__init__(market, agent, form, record)
        self._scorer, self._engine = scorer, scorer.engine
        self._own = scorer.alone(agent)[0]

    def _mean_scores(self, actions: Floats | None, sides: bool) -> Floats:
        record, periods = self.record, self.market.periods
        if "curves" not in record.notes:
            record.notes["curves"] = _curves_of(self._engine, record)
        count = 1 if actions is None else actions.shape[1]
        block = max(1, BIDS_AT_ONCE // (record.rounds * count * periods))
        means = []
        for first in range(0, record.worlds, block):
            rounds = slice(first * record.rounds, (first + block) * record.rounds)
            bids = record.bids[:, rounds, :, self.agent, None].repeat(count, axis=1)
            if actions is not None:
                own = actions[first : first + block].repeat(record.rounds, axis=0)
                self.form.at([0]).fill(bids, own.reshape(-1, *own.shape[2:]))
            utility = self._utility(bids, rounds, count)
            means.append(utility.reshape(-1, record.rounds, count, periods, 1).mean(axis=1))
        return self.market.period_hours * np.concatenate(means)

    def _utility(self, bids: Floats, rounds: slice, count: int) -> Floats:
        """An hour's. `bids` are the agent's alone, `count` times for each of those rounds."""
        conditions, rules = self.record.conditions, self._engine.rulebook
        rows = self._engine.rows_of(conditions.calendar_day[rounds].repeat(count))
        recorded = conditions.weather[rounds, :, self.agent, None].repeat(count, axis=0)
        day, named = Today(rows, rules.periods, recorded, {}), self._engine.named(bids)
        offer = self._own.offer(day, None, Terms(named["price"], named["share"]), named)

        price, award = offer.price.copy(), offer.high - offer.low
        curves = _Curves._make(each[rounds] for each in self.record.notes["curves"])
        _clear_against(curves, self.agent, rules.price_cap, price[..., 0], award[..., 0])
        award += offer.low
        utility = price * award
        for level, chance in self._scorer.weather_cases(self.agent, recorded):
            day.weather = level + np.zeros(award.shape)
            done = self._own.deliver(day, None, award)
            utility -= chance * (rules.shortfall_penalty * done.shortfall - done.items["fuel"])
        return utility


def _curves_of(engine: Engine, record: Record) -> _Curves:
    day = engine.dawn(record.conditions)
    engine.offering.play(engine.named(record.bids), day)
    bid, room = day.book.price, day.book.high - day.book.low
    order = np.lexsort((room, bid))
    price, sizes = (np.take_along_axis(each, order, axis=-1) for each in (bid, room))
    need = day.load[..., 0] - day.book.low.sum(axis=-1)
    return _Curves(price, sizes.cumsum(axis=-1), need, bid, room)


@kernel
def _clear_against(curves: _Curves, agent: int, cap: float, price: Floats, award: Floats) -> None:
    """Bids and their room come in as [day and alternative, period], and are overwritten."""
    count = len(price) // len(curves.need)
    for row in range(len(price)):
        for period in range(price.shape[1]):
            at, bid, room = (row // count, period), price[row, period], award[row, period]
            prices, supply, need = curves.price[at], curves.supply[at], curves.need[at]
            own = curves.bid[at][agent], curves.room[at][agent]
            tolerance = QUANTITY_TOLERANCE + 1e-13 * abs(supply[-1])
            below = _offered(prices, supply, own, bid, False)
            tied = _offered(prices, supply, own, bid, True) - below
            if below >= max(need - tolerance, tolerance) or room <= 0.0:
                cleared, share = _price_of(prices, supply, own, need, tolerance, cap), 0.0
            elif below + tied + room >= need - tolerance:
                cleared, share = bid, min(max((need - below) / (tied + room), 0.0), 1.0)
            else:
                cleared, share = _price_of(prices, supply, own, need - room, tolerance, cap), 1.0
            price[row, period], award[row, period] = cleared, share * room


@subkernel
def _offered(
    prices: Floats, supply: Floats, own: tuple[float, float], price: float, inclusive: bool
) -> float:
    """By the rivals, below a price or up to it."""
    has_own = own[0] < price or (inclusive and own[0] == price)
    return offered_flat((prices, supply), price, inclusive) - has_own * own[1]


@subkernel
def _price_of(
    prices: Floats,
    supply: Floats,
    own: tuple[float, float],
    need: float,
    tolerance: float,
    cap: float,
) -> float:
    """The lowest price at which the rivals offer `need`, and at least something."""
    low, high = 0, prices.size
    while low < high:
        middle = (low + high) // 2
        if _offered(prices, supply, own, prices[middle], True) < max(need - tolerance, tolerance):
            low = middle + 1
        else:
            high = middle
    return prices[low] if low < prices.size else cap
