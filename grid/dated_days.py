"""Several columns of a CSV file, cut into the local days that its rows name."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._arrays import Floats, Ints
from .csv_stamps import MINUTES_PER_HOUR
from .csv_table import Table, read_table
from .csv_times import read_times
from .hourly import refuse_repeated_hours
from .readings import table_values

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


def read_days(path: Path, columns: Sequence[str]) -> DatedDays:
    """Rows go by the local clock. Without dates, they are consecutive hours from a midnight."""
    table = read_table(path, columns[0])
    values = table_values(table, columns)
    first_column = table.find_column(columns[0])
    times = read_times(table, first_column, local=True)
    if times is None or times.clock == "undated":
        padded = np.full((-(-len(values) // HOURS) * HOURS, len(columns)), np.nan)
        padded[: len(values)] = values
        return DatedDays(padded.reshape(-1, HOURS, len(columns)))

    minutes = np.round(min(times.readings, key=np.ptp))  # a wrong order of day and month scatters
    if (inside := np.flatnonzero(minutes % MINUTES_PER_HOUR)).size:
        raise table.error(inside[0], "the time is not a full hour. Resample the file to hours")
    refuse_repeated_hours(table, first_column, times, minutes)
    hours = minutes.astype(np.int64) // MINUTES_PER_HOUR - _stamps_end_hours(table, times.columns)
    ordinals, day = np.unique(hours // HOURS, return_inverse=True)
    totals, counts = np.zeros((2, ordinals.size, HOURS, len(columns)))
    np.add.at(totals, (day, hours % HOURS), np.nan_to_num(values))
    np.add.at(counts, (day, hours % HOURS), ~np.isnan(values))
    dates = [datetime.date.fromordinal(ordinal) for ordinal in ordinals]
    return DatedDays(totals / np.where(counts > 0, counts, np.nan), dates)


def actual_over_forecast(pairs: Floats) -> Floats:
    """From [..., 2], the forecast and the actual value. It is 1 where the forecast is small."""
    forecast, actual = pairs[..., 0], np.maximum(pairs[..., 1], 0.0)
    telling = forecast > _SMALL_FORECAST * max(np.nanmax(forecast, initial=0.0), 0.0)
    ratio = np.where(telling, actual / np.where(telling, forecast, 1.0), 1.0)
    return np.where(np.isnan(forecast), np.nan, ratio)


def _stamps_end_hours(table: Table, time_columns: list[int]) -> bool:
    """Hours that run up to 24, or that are called so, are named by their end."""
    column = time_columns[-1]
    last_hours = ("24", "24:00", "24:00:00", "HE24")
    name = table.names[column].casefold()
    at_24 = any(cell.rsplit(maxsplit=1)[-1] in last_hours for cell in table.cells(column))
    return at_24 or name == "he" or "end" in name.replace("calendar", "")
