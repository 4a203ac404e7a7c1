"""Learning curves whose size hardly grows with the days: later points average more of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...environments.model import MarketModel
from ...environments.results import tidy


class History:
    def __init__(
        self,
        model: MarketModel,
        earlier: Mapping[str, Any] | None = None,
        points_per_doubling: int = 32,
    ) -> None:
        """`earlier` is the `progress` of the run that this one goes on from."""
        self._model, self._points_per_doubling = model, points_per_doubling
        self._days: list[int] = earlier["days"] if earlier else [0]
        self._points: list[tuple[Floats, Floats, Floats]] = []
        self._sums: list[Floats] = earlier["sums"] if earlier else []
        self._last_sums = self._sums
        if earlier:
            self._points = list(zip(*earlier["points"], strict=True))

    def record(self) -> None:
        """Call after each day. A point ends on fixed days, among them every check's."""
        model, outcome = self._model, self._model.loop.yesterday
        assert outcome is not None
        in_all = (model.market.mean_price(outcome), outcome.bid_price, outcome.profit)
        today = [values[: model.days_run.size] for values in in_all]
        if self._sums:
            self._sums[0] += today[0]
            self._sums[1] += today[1]
            self._sums[2] += today[2]
        else:
            self._sums = [values.copy() for values in today]
        self.end_point_if_due()

    def end_point_if_due(self) -> None:
        day, checks = self._model.loop.day, self._model.checks
        width = 1 << max((day // self._points_per_doubling).bit_length() - 1, 0)
        if self._sums and (day % width == 0 or (checks and checks[-1].day == day)):
            self._end_point()

    def progress(self) -> dict[str, Any]:
        """With the last point still open, as a longer run might not have ended it."""
        if self._sums:
            self._end_point()
        points = [np.array(each) for each in zip(*self._points[:-1], strict=True)]
        return {"days": self._days[:-1], "points": points, "sums": self._last_sums}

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

    def totals(self) -> pd.DataFrame:
        """`history`, with the sum of the agents' profits."""
        tables = self.tables()
        profit = tables["agent_history"].groupby(["world", "day"])["profit"].sum()
        return tables["history"].assign(total_profit=profit.to_numpy())

    def _end_point(self) -> None:
        day = self._model.loop.day
        price, bid, profit = (total / (day - self._days[-1]) for total in self._sums)
        self._points.append((price.mean(axis=1), bid.mean(axis=1), profit.sum(axis=1)))
        self._days.append(day)
        self._last_sums, self._sums = self._sums, []
