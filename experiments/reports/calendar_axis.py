"""The calendar along a figure's width, for tables with a row for each of its periods."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.ticker import MaxNLocator

from ...core.arrays import Floats
from ..results.run import RunFigures
from .dated_figures import label_dates
from .figures import label_hours
from .run_figures import period_name

_MOST_STEPS = 840  # each then has a pixel
_MOST_DAYS_IN_DETAIL = 35
_MOST_DATES = 9  # names and a legend leave the axis narrow


class CalendarAxis:
    """It has a step for each period, or in a long calendar for several periods or days."""

    def __init__(self, result: RunFigures, table: pd.DataFrame) -> None:
        self._result, self._table = result, table
        self._days, self._periods_a_day = int(table["day"].max()), int(table["period"].max())
        self._period = (table["day"] - 1) * self._periods_a_day + table["period"] - 1
        self._periods = int(self._period.max()) + 1
        self._periods_a_step = math.ceil(self._periods / _MOST_STEPS)
        if self._periods_a_step > 1 and self._days > _MOST_DAYS_IN_DETAIL:
            self._periods_a_step = self._periods_a_day * math.ceil(self._days / _MOST_STEPS)

    @property
    def edges(self) -> Floats:
        """Where each step starts, and where the last one ends."""
        periods = np.append(np.arange(0.0, self._periods, self._periods_a_step), self._periods)
        if "time" in self._table:
            hours = self._result.scenario.get("period_hours", 1.0)
            return float(date2num(self._table["time"].min())) + periods * hours / 24
        return 0.5 + (periods if self._days == 1 else periods / self._periods_a_day)

    def means(self, column: str, key: str) -> pd.DataFrame:
        """[step, key], over the worlds. The keys keep the scenario's order."""
        step = self._period // self._periods_a_step
        means = self._table[column].groupby([step, self._table[key]], observed=True).mean()
        return means.unstack()[list(self._table[key].unique())]

    def title(self, subject: str) -> str:
        days, periods = divmod(self._periods_a_step, self._periods_a_day)
        if self._periods_a_step == 1:
            return subject
        if periods:
            return f"{subject}, means of {self._periods_a_step} periods"
        return f"{subject}, daily means" if days == 1 else f"{subject}, means of {days} days"

    def label(self, axes: Axes) -> None:
        edges = self.edges
        if "time" in self._table:
            label_dates(axes, self._result, _MOST_DATES)
        elif self._days == 1:
            label_hours(axes, self._periods, period_name(self._result))
        else:
            self._label_days(axes)
        axes.set_xlim(edges[0], edges[-1])

    def _label_days(self, axes: Axes) -> None:
        """A day's number stands at its noon, and lines mark the midnights."""
        axes.set_xlabel("Calendar day")
        axes.xaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))
        if self._days <= _MOST_DAYS_IN_DETAIL:
            axes.set_xticks(np.arange(self._days + 1) + 0.5, minor=True)
            axes.tick_params(axis="x", which="major", length=0, pad=7, grid_linewidth=0)
            axes.grid(True, axis="x", which="minor", alpha=0.6)
