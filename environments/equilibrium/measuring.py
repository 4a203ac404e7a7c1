"""The days of frozen play from which a run's prices, profits and other figures come."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from ..day_loop import DayLoop
from ..market import ExactMarket, Market
from ..measures import BY_DAY, Measure, MeasuredDay, Totals
from ..outcome import Outcome, Record
from .sampling import OutsideActions, spread_over
from .verdict import Stakes


def frozen_days(market: Market, rounds: int) -> int:
    """Whole passes through the calendar, so that each of its days counts equally."""
    return market.calendar_days * math.ceil(rounds / market.calendar_days)


def measure_play(
    loop: DayLoop,
    rounds: int,
    worlds: Ints,
    outside: OutsideActions | None,
    further: Sequence[Measure] = (),
) -> tuple[dict[str, Floats], Stakes, Record]:
    """The means of the market's and of `further` measures. The record is for exact gains."""
    market = loop.market
    frozen, days = loop.frozen_copy(), frozen_days(market, rounds)
    recorded = days if market.calendar_days <= rounds else rounds
    recorded_days = set(
        spread_over(days, recorded if isinstance(market, ExactMarket) else 1).tolist()
    )
    totals = Totals(market.calendar_days)
    records = []
    for day in range(days):
        outcome = frozen.step(outside(frozen) if outside else None)
        if day in recorded_days:
            records.append(Record(outcome.bids, outcome.conditions).take(worlds))
        totals.add(int(outcome.conditions.calendar_day[0]), _measure_day(frozen, outcome, further))
    means = totals.means(worlds)
    stakes = Stakes(means["profit"].sum(axis=1), means.pop("turnover"))
    return means, stakes, Record.of_rounds(records)


def _measure_day(loop: DayLoop, outcome: Outcome, further: Sequence[Measure]) -> dict[str, Floats]:
    market, truthful = loop.market, None
    measured = {"profit": outcome.profit, "turnover": _turnover(outcome)}
    measured |= market.measure(outcome)
    measured[f"{BY_DAY}energy_price"] = measured["markets/energy_price"]
    if market.traits.is_game:
        truthful = _truthful_play(loop, outcome)
        measured["truthful_price"] = market.mean_price(truthful)
    for measure in further:
        measured |= measure(MeasuredDay(outcome, truthful, measured))
    return measured


def _turnover(outcome: Outcome) -> Floats:
    trades = [outcome.items[item] for item in outcome.paid_items if item != "penalty"]
    return np.abs(trades).sum(axis=0).sum(axis=1)


def _truthful_play(loop: DayLoop, outcome: Outcome) -> Outcome:
    """The same day, had every agent bid its costs."""
    market, bids = loop.market, loop.default_bids()
    for agent, form in zip(market.agents, loop.forms, strict=True):
        form.fill(bids, agent.truthful_action)
    if np.array_equal(bids, outcome.bids, equal_nan=True):
        return outcome
    return market.play(bids, outcome.conditions)
