"""The time that a dated scenario covers, cut into periods and days."""

from dataclasses import dataclass
from datetime import date, datetime, tzinfo

import numpy as np

from ..core.arrays import Floats, Ints
from .dates import Dates
from .tables.stamps import DAY, HOUR, MINUTE
from .times.universal import as_datetime64, stretch_text, to_utc


@dataclass(frozen=True)
class Span:
    """Times are seconds in UTC, counted as in `times.zones`. The end is excluded."""

    start: int
    end: int
    period: int  # seconds
    periods: int  # in a day
    zone: tzinfo

    @property
    def count(self) -> int:
        """Of real periods. The end may cut the last one short."""
        return -((self.start - self.end) // self.period)

    @property
    def days(self) -> int:
        return -(-self.count // self.periods)

    @property
    def text(self) -> str:
        return stretch_text(self.start, self.end, self.zone)

    def period_starts(self) -> Ints:
        return np.arange(self.start, self.end, self.period, dtype=np.int64)

    def by_day(self, values: Floats, filler: float | None = None) -> Floats:
        """[day, period], from a value for each real period. By default the last one fills up."""
        filled = np.full(self.days * self.periods, values[-1] if filler is None else filler)
        filled[: values.size] = values
        return filled.reshape(self.days, self.periods)

    def dates(self) -> Dates:
        numbers = np.arange(self.days * self.periods).reshape(self.days, self.periods)
        starts = as_datetime64(self.start + numbers * self.period)
        return Dates(starts, numbers < self.count, str(self.zone))


def parse_moment(text: str) -> date | datetime:
    """A ValueError if it is neither a date nor a date with a time, as ISO 8601 writes them."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        return datetime.fromisoformat(text)


def moment_in_utc(text: str, zone: tzinfo, *, is_end: bool) -> int:
    """As an end, a date stands for the midnight that closes it."""
    moment = parse_moment(text)
    wall = moment.toordinal() * DAY
    if isinstance(moment, datetime):
        wall += moment.hour * HOUR + moment.minute * MINUTE + moment.second
        if (offset := moment.utcoffset()) is not None:
            return wall - int(offset.total_seconds())
    elif is_end:
        wall += DAY
    return int(to_utc(np.array([wall]), zone)[0])
