"""Where each period lies in the day, the week and the year."""

from typing import NamedTuple

import numpy as np

from ....agents.calendar import Calendar
from ....core.arrays import Floats
from ....data.dates import Dates
from ....data.times.zones import zone_named

_HOUR = np.timedelta64(3600, "s")
_THURSDAY = 3  # 1 January 1970, from which NumPy counts days


class Times(NamedTuple):
    """Of each period's start, [calendar day, period]."""

    hour: Floats  # from 0 to under 24
    weekday: Floats  # from 0 to 6
    share_of_year: Floats  # that has passed


def times_of(calendar: Calendar) -> Times:
    """Without dates, weeks and years of 365 days are counted from the calendar's first day."""
    if calendar.dates is not None:
        return _local_times(calendar.dates)
    periods, period_hours, first_hour = calendar.clock
    hours_a_day = periods * period_hours if first_hour is None else 24.0
    day_starts = (first_hour or 0.0) + hours_a_day * np.arange(calendar.days)
    hours = (day_starts[:, None] + period_hours * np.arange(periods)).round(9)
    return Times(hours % 24, hours // 24 % 7, hours / (24 * 365) % 1)


def _local_times(dates: Dates) -> Times:
    import pandas as pd

    zone = zone_named(dates.time_zone, "time_zone")
    moments = pd.DatetimeIndex(dates.starts.ravel(), tz="UTC").tz_convert(zone)
    local = moments.tz_localize(None).to_numpy().reshape(dates.starts.shape)
    day, year = local.astype("datetime64[D]"), local.astype("datetime64[Y]")
    new_year, next_year = year.astype(local.dtype), (year + 1).astype(local.dtype)
    return Times(
        hour=(local - day) / _HOUR,
        weekday=(day.astype(np.int64) + _THURSDAY) % 7.0,
        share_of_year=(local - new_year) / (next_year - new_year),
    )
