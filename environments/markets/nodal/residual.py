"""Replays for many agents on one bus, without clearing the whole market for each alternative.

Each recorded period's offers are sorted once. An agent's price and award under another bid then
follow from the supply curve less its own recorded offer, in a time that hardly grows with the
number of rivals. It serves energy alone, at a uniform price, with one flat offer for each agent.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....agents.assets.fleet import Fleet
from ....clearing.kernels.book import QUANTITY_TOLERANCE
from ....core.arrays import Floats
from ....core.jit import kernel, subkernel
from ...bids import BidForm
from ...replay import BIDS_AT_ONCE, Record, Replay
from .day_ahead import PRICE, SHARE

if TYPE_CHECKING:
    from .market import DSOMarket

_FEWEST_AGENTS = 8


class _Curves(NamedTuple):
    """[day, period, ...]. Offers count from their minimum."""

    price: Floats  # of the offers, rising
    supply: Floats  # up to and including each
    need: Floats
    bid: Floats  # by agent
    room: Floats


def can_serve(market: "DSOMarket") -> bool:
    rules, fleet = market.rules, market.fleet
    has_more = market.has_side_markets or rules.real_time.enabled
    is_plain = rules.pricing == "uniform" and market.network is None and not has_more
    all_sell_flat = not (fleet.offer_slope.any() or market.has_buyers or market.has_idle_periods)
    return (
        is_plain and all_sell_flat and market.lots.one_each and len(market.agents) >= _FEWEST_AGENTS
    )


class ResidualReplay(Replay):
    def __init__(
        self, market: "DSOMarket", agent: int, form: BidForm, record: Record, own: Fleet
    ) -> None:
        """`own` holds just this agent's lot."""
        super().__init__(market, agent, form, record)
        self._nodal, self._own = market, own

    def _mean_scores(self, actions: Floats | None, sides: bool) -> Floats:
        record, market, agent = self.record, self._nodal, self.agent
        if "curves" not in record.notes:
            record.notes["curves"] = _curves_of(market, record)
        curves, count = record.notes["curves"], 1 if actions is None else actions.shape[1]
        means = []
        block = max(1, BIDS_AT_ONCE // (record.rounds * count * market.periods))
        for first in range(0, record.worlds, block):
            rounds = slice(first * record.rounds, (first + block) * record.rounds)
            bids = record.bids[:, rounds, :, agent, None].repeat(count, axis=1)
            if actions is not None:
                own = actions[first : first + block].repeat(record.rounds, axis=0)
                self.form.at([0]).fill(bids, own.reshape(-1, *own.shape[2:]))
            day = record.conditions.calendar_day[rounds].repeat(count)
            offers = self._own.offer_energy(bids[PRICE], bids[SHARE], day, np.nan)
            price, award = bids[PRICE].copy(), offers.quantity - offers.min_quantity
            cap, of_world = market.rules.energy.price_cap, _Curves(*(c[rounds] for c in curves))
            _clear_against(of_world, agent, cap, price[..., 0], award[..., 0])
            award += offers.min_quantity
            utility = price * award
            recorded = record.conditions.weather[rounds, :, agent, None].repeat(count, axis=0)
            for level, chance in market.weather_cases(agent, recorded):
                weather = self._own.weather(level + np.zeros(award.shape), day)
                penalty = market.rules.shortfall_penalty
                done = self._own.deliver(offers.standby_price, award, None, weather, day, penalty)
                utility -= chance * (done.fuel_cost + penalty * done.shortfall)
            means.append(utility.reshape(-1, record.rounds, count, market.periods, 1).mean(axis=1))
        return market.period_hours * np.concatenate(means)


def _curves_of(market: "DSOMarket", record: Record) -> _Curves:
    bid, day = record.bids[PRICE], record.conditions.calendar_day
    offers = market.fleet.offer_energy(bid, record.bids[SHARE], day, np.nan)
    room = offers.quantity - offers.min_quantity
    order = np.lexsort((room, bid))
    price, sizes = (np.take_along_axis(each, order, axis=-1) for each in (bid, room))
    need = market.load[day, :, 0] - offers.min_quantity.sum(axis=-1)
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
    low, high = 0, prices.size
    while low < high:
        middle = (low + high) // 2
        if prices[middle] < price or (inclusive and prices[middle] == price):
            low = middle + 1
        else:
            high = middle
    has_own = own[0] < price or (inclusive and own[0] == price)
    return (supply[low - 1] if low else 0.0) - has_own * own[1]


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
