"""The days of frozen play from which a run's prices, profits and other figures come."""

import math

import numpy as np

from ...core.arrays import Floats, Ints
from ..day_loop import DayLoop
from ..market import ExactMarket, Market
from ..outcome import Outcome, Record
from .sampling import OutsideActions, spread_over
from .verdict import Stakes


def frozen_days(market: Market, rounds: int) -> int:
    """Whole passes through the calendar, so that each of its days counts equally."""
    return market.calendar_days * math.ceil(rounds / market.calendar_days)


def measure_play(
    loop: DayLoop, rounds: int, worlds: Ints, outside: OutsideActions | None
) -> tuple[dict[str, Floats], Stakes, Record]:
    """The means of what the market measures. The record is for a market with exact gains."""
    market = loop.market
    frozen, days = loop.frozen_copy(), frozen_days(market, rounds)
    recorded = days if market.calendar_days <= rounds else rounds
    recorded_days = set(
        spread_over(days, recorded if isinstance(market, ExactMarket) else 1).tolist()
    )
    totals: dict[str, Floats] = {}
    records = []
    for day in range(days):
        outcome = frozen.step(outside(frozen) if outside else None)
        if day in recorded_days:
            records.append(Record(outcome.bids, outcome.conditions).take(worlds))
        measured = {"profit": outcome.profit, "turnover": _turnover(outcome)}
        measured |= market.measure(outcome)
        if market.traits.is_game:
            measured["truthful_price"] = _truthful_price(frozen, outcome)
        for name, values in measured.items():
            totals[name] = totals[name] + values if name in totals else values.astype(np.float64)
    means = {name: total[worlds] / days for name, total in totals.items()}
    stakes = Stakes(means["profit"].sum(axis=1), means.pop("turnover"))
    return means, stakes, Record.of_rounds(records)


def _turnover(outcome: Outcome) -> Floats:
    trades = [outcome.items[item] for item in outcome.paid_items if item != "penalty"]
    return np.abs(trades).sum(axis=0).sum(axis=1)


def _truthful_price(loop: DayLoop, outcome: Outcome) -> Floats:
    """[world, period]: the price of the same day, had every agent bid its costs."""
    market, bids = loop.market, loop.default_bids()
    for agent, form in zip(market.agents, loop.forms, strict=True):
        form.fill(bids, agent.truthful_action)
    if np.array_equal(bids, outcome.bids, equal_nan=True):
        return market.mean_price(outcome)
    return market.mean_price(market.play(bids, outcome.conditions))
