"""The prices of the days before yesterday. A market holds no state, so each day hands them on."""

from collections.abc import Callable

import numpy as np

from ....core.arrays import Floats
from ...outcome import Conditions
from ...stages.day import Day
from .engine import NodalOutcome

_KEY = "earlier_prices"  # among a day's givens: [world, day, period, agent], the latest day first
_WEEK = 7


class RecentPrices:
    """At each agent's bus. While fewer days have passed, the earliest stands in for the rest."""

    def __init__(self, price_by_agent: Callable[[Day], Floats]) -> None:
        self._price_by_agent = price_by_agent

    def two_days_ago(self, yesterday: Day) -> Floats:
        return self._week_until(yesterday)[:, :2][:, -1]

    def week_ago(self, yesterday: Day) -> Floats:
        return self._week_until(yesterday)[:, -1]

    def mean_of_week(self, yesterday: Day) -> Floats:
        return self._week_until(yesterday).mean(axis=1)

    def handed_on(self, conditions: Conditions, yesterday: NodalOutcome | None) -> Conditions:
        if yesterday is None:
            return conditions
        earlier = self._week_until(yesterday.day)[:, : _WEEK - 1]
        return conditions._replace(given={**conditions.given, _KEY: earlier})

    def left_out(self, conditions: Conditions) -> Conditions:
        """No result depends on them, so replays need not copy them for each trial."""
        given = {name: values for name, values in conditions.given.items() if name != _KEY}
        return conditions._replace(given=given)

    def _week_until(self, day: Day) -> Floats:
        latest = self._price_by_agent(day)[:, None]
        if _KEY not in day.given:
            return latest
        return np.concatenate([latest, day.given[_KEY]], axis=1)
