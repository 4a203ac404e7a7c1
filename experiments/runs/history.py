"""Learning curves whose size hardly grows with the days: later points average more of them."""

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...environments.model import MarketModel
from ...environments.results import tidy

_POINTS_PER_DOUBLING = 32


class History:
    def __init__(self, model: MarketModel) -> None:
        self._model = model
        self._days = [0]
        self._points: list[tuple[Floats, Floats, Floats]] = []
        self._sums: list[Floats] = []

    def record(self) -> None:
        """Call after each day. A point ends on fixed days, among them every check's."""
        model, outcome, day = self._model, self._model.loop.yesterday, self._model.loop.day
        assert outcome is not None
        today = (model.market.mean_price(outcome), outcome.bid_price, outcome.profit)
        if self._sums:
            self._sums[0] += today[0]
            self._sums[1] += today[1]
            self._sums[2] += today[2]
        else:
            self._sums = [values.copy() for values in today]
        width = 1 << max((day // _POINTS_PER_DOUBLING).bit_length() - 1, 0)
        if day % width == 0 or (model.checks and model.checks[-1].day == day):
            self._end_point()

    def tables(self, first_world: int = 0) -> dict[str, pd.DataFrame]:
        """`day` is the last of the days that a row averages. A world's rows end when it stopped."""
        if self._sums:
            self._end_point()
        price, bid, profit = (np.stack(each, axis=1) for each in zip(*self._points, strict=True))
        days, names = {"day": self._days[1:]}, [agent.name for agent in self._model.market.agents]
        tables = {
            "history": tidy(days, energy_price=price),
            "agent_history": tidy({**days, "agent": names}, bid_price=bid, profit=profit),
        }
        last_day = self._model.days_run
        for name, table in tables.items():
            kept = table[table["day"] <= last_day[table["world"]]]
            tables[name] = kept.assign(world=kept["world"] + first_world)
        return tables

    def _end_point(self) -> None:
        day = self._model.loop.day
        price, bid, profit = (total / (day - self._days[-1]) for total in self._sums)
        self._points.append((price.mean(axis=1), bid.mean(axis=1), profit.sum(axis=1)))
        self._days.append(day)
        self._sums = []
