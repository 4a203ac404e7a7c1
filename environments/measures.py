"""What is measured of frozen play beside a market's own figures, and how days are added up.

A measurement is an array [world, ...], and the start of its name says what becomes of it. With
`BY_DAY`, it is averaged for each calendar day apart, into [world, calendar day, ...]. With
`LOWEST`, the least is kept. Any other is averaged over all days.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from .outcome import Outcome

BY_DAY = "by_day/"
LOWEST = "lowest/"


class MeasuredDay(NamedTuple):
    outcome: Outcome
    truthful: Outcome | None  # had every agent bid its costs; none against given prices
    measured: Mapping[str, Floats]  # the market's own figures


Measure = Callable[[MeasuredDay], dict[str, Floats]]


class Totals:
    """Its size does not grow with the passes through the calendar."""

    def __init__(self, calendar_days: int) -> None:
        self._calendar_days, self._days = calendar_days, 0
        self._totals: dict[str, Floats] = {}

    def add(self, calendar_day: int, measured: Mapping[str, Floats]) -> None:
        self._days += 1
        totals = self._totals
        for name, values in measured.items():
            if name.startswith(BY_DAY):
                if name not in totals:
                    totals[name] = np.zeros((len(values), self._calendar_days, *values.shape[1:]))
                totals[name][:, calendar_day] += values
            elif name not in totals:
                totals[name] = values.astype(np.float64)
            elif name.startswith(LOWEST):
                totals[name] = np.fmin(totals[name], values)
            else:
                totals[name] = totals[name] + values

    def means(self, worlds: Ints) -> dict[str, Floats]:
        """After whole passes through the calendar."""
        means = {name: total[worlds] for name, total in self._totals.items()}
        for name, values in means.items():
            if name.startswith(BY_DAY):
                values /= self._days // self._calendar_days
            elif not name.startswith(LOWEST):
                values /= self._days
        return means


def prices_by_day(day: MeasuredDay) -> dict[str, Floats]:
    """Those of all markets, and the energy price under truthful bids."""
    prices = {
        BY_DAY + name.removeprefix("markets/"): values
        for name, values in day.measured.items()
        if name.startswith("markets/") and name.endswith("_price")
    }
    if "truthful_price" in day.measured:
        prices[f"{BY_DAY}truthful_price"] = day.measured["truthful_price"]
    return prices


def volumes_by_day(day: MeasuredDay) -> dict[str, Floats]:
    return {
        f"{BY_DAY}demand_mw": day.measured["markets/demand_mw"],
        f"{BY_DAY}sold_mw": day.measured["sold_mw"].sum(axis=-1),
        f"{BY_DAY}shortage_mw": day.measured["prices/shortage_mw"].sum(axis=-1),
    }
