"""The periods that a whole day's program looks at: the day's own, and then the look-ahead."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...clearing.offers import OfferBook
from ...clearing.whole_day.days import SolvedDays
from ...clearing.whole_day.terms import DayOffers, DayResult
from ...core.arrays import Floats
from ...errors import InputError
from ..outcome import Conditions
from .day import Day
from .offering import Offering
from .ties import Ties


class Outlook:
    """The days ahead are offered on today's bids, with the weather as forecast."""

    def __init__(self, offering: Offering, ties: Ties, look_ahead: int, is_dated: bool) -> None:
        """`look_ahead` is in periods."""
        self._offering, self._ties, self._is_dated = offering, ties, is_dated
        self.look_ahead = look_ahead

    def days(self, bids: Mapping[str, Floats], day: Day) -> list[Day]:
        """Today first. A calendar comes round, but after the last date that day is repeated."""
        if self not in day.notes:
            count = math.ceil(self.look_ahead / day.assets.periods)
            day.notes[self] = [self._later(bids, day, ahead + 1) for ahead in range(count)]
        return [day, *day.notes[self]]

    def joined(self, by_day: Sequence[Floats]) -> Floats:
        """[world, period, ...]."""
        return np.concatenate(by_day, axis=1)[:, : by_day[0].shape[1] + self.look_ahead]

    def book(self, by_day: Sequence[OfferBook]) -> OfferBook:
        books = [by_day[0], *map(self._ties.without_own_plans, by_day[1:])]
        in_full = [np.broadcast_arrays(*book) for book in books]
        return OfferBook._make(map(self.joined, zip(*in_full, strict=True)))

    def _later(self, bids: Mapping[str, Floats], day: Day, ahead: int) -> Day:
        rules, date = self._offering.rulebook, day.calendar_day + ahead
        last = rules.calendar_days - 1
        date = np.minimum(date, last) if self._is_dated else date % rules.calendar_days
        rows = date[:, None] * rules.periods + day.period
        conditions = Conditions(date, np.ones(day.weather.shape), day.given)
        later = Day(rows, conditions, day.assets, day.grid, rules.period_hours)
        self._offering.play(bids, later)
        return later


def clear_worlds(
    days: SolvedDays, offers: DayOffers, day: Day, worlds: Sequence[int], what: str
) -> list[DayResult]:
    """`offers` has a first axis for all worlds. `what` names the clearing, in an error."""
    results = []
    for world in worlds:
        try:
            results.append(days.clear(_of_world(offers, world)))
        except InputError as error:
            number = day.calendar_day[world] + 1
            raise InputError(f"Day {number} of the calendar has no {what}: {error}") from None
    return results


def _of_world(part: Any, world: int) -> Any:
    if isinstance(part, tuple):
        return type(part)(*(_of_world(each, world) for each in part))
    return None if part is None else part[world]
