"""A run's tables that need more than means: by calendar day or date, and owners' market power.

A batch keeps none of these, and so does not measure them.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...agents.calendar import Calendar
from ...core.arrays import Floats
from ...environments.market import Market
from ...environments.markets.nodal.market import NodalMarket
from ...environments.markets.nodal.power import OwnersPower
from ...environments.markets.nodal.schedules import PeriodTable, period_tables
from ...environments.markets.nodal.technologies import DISPATCH, TechnologyGroups
from ...environments.measures import BY_DAY, Measure, prices_by_day, volumes_by_day
from ...environments.results import columns_of, tidy
from .metrics import real_periods

MOST_ROWS = 20_000_000  # in one table; that is about 1 GB in memory

_FIRST_COLUMNS = ("energy_price", "demand_mw", "sold_mw", "shortage_mw")


class Details:
    """`measures` are what the tables need of each frozen day. `notes` name tables left out."""

    def __init__(self, calendar: Calendar, market: Market, worlds: int) -> None:
        self._calendar, self._market, self._worlds = calendar, market, worlds
        self._is_real = real_periods(calendar, market)
        self.measures: list[Measure] = []
        self.notes: list[str] = []
        self._power: OwnersPower | None = None
        self._groups: TechnologyGroups | None = None
        self._period_tables: list[PeriodTable] = []

        is_dated = calendar.dates is not None
        self._has_dates = is_dated and self._admit("dated_markets")
        has_days = not is_dated and market.calendar_days > 1
        self._has_days = has_days and self._admit("calendar_prices")
        if self._has_dates or self._has_days:
            self.measures.append(prices_by_day)
        if self._has_dates:
            self.measures.append(volumes_by_day)
        if isinstance(market, NodalMarket):
            self._power = OwnersPower(market, self._is_real)
            self.measures.append(self._power.measure)
            for each in period_tables(market):
                if self._admit(each.name, each.things):
                    self._period_tables.append(each)
                    self.measures.append(each.measure)
        if isinstance(market, NodalMarket) and is_dated:
            groups = TechnologyGroups(market)
            if self._admit("dated_dispatch", len(groups.owners)):
                self._groups = groups
                self.measures.append(groups.measure)

    def tables(self, means: Mapping[str, Floats]) -> dict[str, pd.DataFrame]:
        tables = {}
        if self._has_days:
            days, periods = self._is_real.shape
            axes = {"day": range(1, days + 1), "period": range(1, periods + 1)}
            tables["calendar_prices"] = tidy(axes, **_columns_by_day(means))
        if self._has_dates:
            tables["dated_markets"] = self._dated_markets(means)
        if self._groups is not None:
            tables["dated_dispatch"] = self._dated_dispatch(self._groups, means[DISPATCH])
        if self._power is not None:
            tables["market_power"] = self._power.table(means)
        for each in self._period_tables:
            tables[each.name] = self._period_table(each, means)
        return tables

    def _admit(self, table: str, rows_a_period: int = 1) -> bool:
        rows = self._worlds * int(self._is_real.sum()) * rows_a_period
        if rows > MOST_ROWS:
            self.notes.append(
                f"The table {table} is left out: it would have {rows:,} rows, and the limit is "
                f"{MOST_ROWS:,}. Run fewer worlds or a shorter calendar to get it."
            )
        return rows <= MOST_ROWS

    def _dated_markets(self, means: Mapping[str, Floats]) -> pd.DataFrame:
        table = self._worlds_and_times(1)
        for name, values in _columns_by_day(means).items():
            table[name] = values[:, self._is_real].ravel()
        if (observed := self._calendar.observed) is not None:
            table["observed_price"] = np.tile(observed[self._is_real], self._worlds)
        return table

    def _dated_dispatch(self, groups: TechnologyGroups, mw: Floats) -> pd.DataFrame:
        table = self._worlds_and_times(len(groups.owners))
        repeats = self._worlds * int(self._is_real.sum())
        table["owner"] = _repeated(groups.owners, repeats)
        table["technology"] = _repeated(groups.technologies, repeats)
        table["mw"] = mw[:, self._is_real].ravel()
        return table

    def _period_table(self, kind: PeriodTable, means: Mapping[str, Floats]) -> pd.DataFrame:
        day, period = np.nonzero(self._is_real)
        if self._calendar.dates is None:
            table = pd.DataFrame({"world": np.arange(self._worlds).repeat(day.size * kind.things)})
        else:
            table = self._worlds_and_times(kind.things)
        for name, numbers in (("day", day), ("period", period)):
            table[name] = np.tile((numbers + 1).repeat(kind.things), self._worlds)
        for name, labels in kind.labels.items():
            table[name] = _repeated(labels, self._worlds * day.size)
        for name, values in columns_of(BY_DAY + kind.name, means).items():
            table[name] = values[:, self._is_real].ravel()
        return table

    def _worlds_and_times(self, rows_a_period: int) -> pd.DataFrame:
        assert self._calendar.dates is not None
        starts = self._calendar.dates.starts[self._is_real].astype("datetime64[us]")
        times = starts.repeat(rows_a_period)
        return pd.DataFrame(
            {
                "world": np.arange(self._worlds).repeat(times.size),
                "time": pd.DatetimeIndex(np.tile(times, self._worlds), tz="UTC"),
            }
        )


def _columns_by_day(means: Mapping[str, Floats]) -> dict[str, Floats]:
    """[world, calendar day, period]."""
    columns = {
        name.removeprefix(BY_DAY): values
        for name, values in means.items()
        if name.startswith(BY_DAY) and values.ndim == 3
    }
    return {name: columns[name] for name in _FIRST_COLUMNS if name in columns} | columns


def _repeated(labels: Sequence[str], repeats: int) -> pd.Categorical:
    codes, names = pd.Index(labels).factorize()
    return pd.Categorical.from_codes(np.tile(codes, repeats), names)
