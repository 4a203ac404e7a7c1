"""Several columns of a table, cut into the local days that its rows name."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.arrays import Floats, Ints
from .readings import table_values
from .resampling import period_means
from .settings import TableSpec
from .tables.reading import AS_FOUND, read_table, rows_where
from .tables.stamps import DAY, HOUR
from .times.table_timeline import read_timeline
from .times.zones import as_datetime

HOURS = 24
_SMALL_FORECAST = 0.05  # of its peak


@dataclass(frozen=True)
class DatedDays:
    values: Floats  # [day, hour, column], NaN where a value or its row is missing
    dates: list[datetime.date] | None = None

    def complete(self, hours: Ints) -> "DatedDays":
        """Those hours of the days that have all of them."""
        values = self.values[:, hours]
        kept = np.flatnonzero(~np.isnan(values).any(axis=(1, 2)))
        return DatedDays(values[kept], self.dates and [self.dates[day] for day in kept])


def read_days(path: Path, columns: Sequence[str], spec: TableSpec = AS_FOUND) -> DatedDays:
    """The mean in each hour of the local clock, on the days that have rows. Nothing is filled.

    Without times, the rows are consecutive hours from a midnight.
    """
    whole = read_table(path, spec, columns[0])
    table = rows_where(whole, spec.where)
    timeline = read_timeline(table, [table.find_column(name) for name in columns], spec)
    values = table_values(table, columns, spec.decimal, whole)[timeline.rows]
    starts, lengths = timeline.starts, timeline.lengths
    days = np.union1d(starts // DAY, (starts + lengths - 1) // DAY)
    hours = days[:, None] * DAY + np.arange(HOURS) * HOUR
    means = np.stack([period_means(starts, lengths, each, hours, HOUR) for each in values.T], -1)
    dates = [as_datetime(day * DAY).date() for day in days] if timeline.is_dated else None
    return DatedDays(means, dates)


def actual_over_forecast(pairs: Floats) -> Floats:
    """From [..., 2], the forecast and the actual value. It is 1 where the forecast is small."""
    forecast, actual = pairs[..., 0], np.maximum(pairs[..., 1], 0.0)
    telling = forecast > _SMALL_FORECAST * max(np.nanmax(forecast, initial=0.0), 0.0)
    ratio = np.where(telling, actual / np.where(telling, forecast, 1.0), 1.0)
    return np.where(np.isnan(forecast), np.nan, ratio)
