"""Why a day has no dispatch. Load can always be shed, so some output cannot be used."""

import numpy as np

from ...core.arrays import Floats
from ...errors import InputError
from .model import DayModel
from .solver import Solver
from .terms import TOLERANCE, DayOffers

_MOST_NAMED = 5


class InfeasibleDay(InputError):
    """More must be produced than can be used."""


def why_infeasible(model: DayModel, offers: DayOffers) -> str:
    for period, low in enumerate(offers.book.low):
        for place, mw in zip(model.ramps.places, model.ramps.highest(offers, period), strict=True):
            if mw < low[place] - TOLERANCE:
                return (
                    f"in period {period + 1}, {model.bidders.names[place]} must give "
                    f"{low[place]:g} MW, but its ramp up lets it reach only {mw:g} MW."
                )
    numbers, balance = model.numbers_of(offers), model.balance
    numbers.cost[:] = 0.0
    numbers.cost[balance.surplus], numbers.high[balance.surplus] = 1.0, np.inf
    optimum = Solver(model.program, numbers, model.areas.lines, balance.injection).relax(numbers)
    if optimum is None or optimum.cost <= TOLERANCE:
        return "no dispatch keeps all the units' and lines' limits, even with load shed."

    surplus = optimum.values[balance.surplus]
    period = int((surplus.sum(axis=1) > TOLERANCE).argmax())
    least, reasons = _least_outputs(model, offers, period)
    demand = offers.demand[period].sum()
    what = f"at least {least.sum():g} MW must be produced, but the demand is {demand:g} MW"
    if least.sum() <= demand + TOLERANCE:
        what = f"{surplus[period].sum():g} MW too many must be produced for the ramps and lines"
        is_there = surplus[period, model.bidders.node] > TOLERANCE
        least = least * is_there if (least * is_there > 0).any() else least
    largest = [place for place in np.argsort(-least, kind="stable") if least[place] > TOLERANCE]
    named = [
        f"{model.bidders.names[place]} gives {least[place]:g} MW because of {reasons[place]}"
        for place in largest[:_MOST_NAMED]
    ]
    if len(largest) > _MOST_NAMED:
        named.append(f"and so do {len(largest) - _MOST_NAMED} smaller ones")
    return f"in period {period + 1}, {what}{': ' if named else ''}{'; '.join(named)}."


def _least_outputs(model: DayModel, offers: DayOffers, period: int) -> tuple[Floats, list[str]]:
    """By place, with the limit that demands it."""
    least = offers.book.low[period].copy()
    reasons = ["its least output"] * least.size
    ramps = model.ramps
    for limit, reason in ((ramps.lowest, "its ramp down"), (ramps.needed, "its ramp up")):
        for place, mw in zip(ramps.places, limit(offers, period), strict=True):
            if mw > least[place]:
                least[place], reasons[place] = mw, reason
    for each in model.units:
        unit, must = each.unit, each.obligations(offers)
        if not must.on[period]:
            continue
        above = np.fmax(must.above - unit.ramp_down * (period + 1), 0.0)
        least[each.place] = unit.min_output + above
        if above > 0.0:
            reasons[each.place] = "its ramp down"
        elif unit.must_run:
            reasons[each.place] = "must_run"
        elif period < unit.min_up - offers.morning.periods_on[each.place]:
            reasons[each.place] = "its least up time"
        else:
            reasons[each.place] = "its shut-down ramp"
    return least, reasons
