"""A scenario's prices in one pass through its calendar, with no check and no tables."""

import numpy as np

from ...agents.policies.simple import Fixed, Truthful
from ...core.arrays import Floats
from ...environments.day_loop import DayLoop
from ...environments.market import Market
from ...environments.markets.nodal.market import NodalMarket

_MOST_OFFERS_AT_ONCE = 250_000  # larger arrays fall out of the processor's cache


def backtest_prices(loop: DayLoop) -> Floats:
    """[calendar day, period], from a loop that has not been stepped."""
    return prices_at_once(loop) if days_stand_apart(loop.market) else prices_day_by_day(loop)


def days_stand_apart(market: Market) -> bool:
    """Whether all days have the same bids, no chance events, and nothing left by yesterday."""
    if not isinstance(market, NodalMarket) or market.operator is not None:
        return False
    if market.assets.carrying_state or market.rules.uncertainty.enabled:
        return False
    return all(type(market.agents[team[0]].policy) in (Truthful, Fixed) for team in market.teams)


def prices_day_by_day(loop: DayLoop) -> Floats:
    """The mean of the worlds."""
    market = loop.market
    days = range(market.calendar_days)
    return np.array([market.mean_price(loop.step()).mean(axis=0) for _ in days])


def prices_at_once(loop: DayLoop) -> Floats:
    """Each calendar day is a world, with the bids of the first."""
    market, first = loop.market, loop.step()
    days_at_once = max(_MOST_OFFERS_AT_ONCE // (market.periods * market.bidders), 1)
    prices = []
    for start in range(0, market.calendar_days, days_at_once):
        days = np.arange(start, min(start + days_at_once, market.calendar_days), dtype=np.int64)
        copies = np.zeros(days.size, np.int64)
        conditions = first.conditions.take(copies)._replace(calendar_day=days)
        outcome = market.play(first.bids.take(copies, axis=1), conditions)
        prices.append(market.mean_price(outcome))
    return np.concatenate(prices)
