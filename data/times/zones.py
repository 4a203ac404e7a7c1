"""Time zones, and the days on which their clocks change."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from ...core.arrays import Bools, Ints
from ...errors import InputError, suggest
from ..tables.stamps import DAY, HOUR, MINUTE

# One zone for each set of daylight-saving rules that a file in local time may follow.
_USUAL_ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York",
    "America/Mexico_City", "America/Santiago", "America/Sao_Paulo", "Australia/Sydney",
    "Pacific/Auckland", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip
_FIXED_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)
_FIRST, _LAST = (datetime(year, 1, 1).toordinal() * DAY for year in (2, 9999))


class ClockChange(NamedTuple):
    """The wall-clock times from `start` to `end` are skipped, or else occur twice."""

    start: int
    shift: int  # positive where the clocks go forward

    @property
    def end(self) -> int:
        return self.start + abs(self.shift)


def as_datetime(seconds: float) -> datetime:
    """Times are counted in seconds from the midnight that starts the day with ordinal 0."""
    return datetime.min + timedelta(seconds=min(max(float(seconds), _FIRST), _LAST) - DAY)


def fixed_offset(text: str) -> int | None:
    """Of a text such as "UTC+10" or "-05:00"."""
    if not (match := _FIXED_OFFSET.fullmatch(text)):
        return None
    return (int(match[2]) * HOUR + int(match[3] or 0) * MINUTE) * (-1 if match[1] == "-" else 1)


@cache
def zone_named(name: str, setting: str) -> tzinfo:
    if (offset := fixed_offset(name)) is not None:
        return timezone(timedelta(seconds=offset))
    known = {each.casefold(): each for each in sorted(available_timezones())}
    if name.casefold() not in known:
        raise InputError(
            f"`{setting}`: '{name}' is not a time zone such as Europe/Berlin or UTC+10. "
            + suggest(name, known.values()).partition("Choose")[0]
        )
    return ZoneInfo(known[name.casefold()])


def zones_to_try(file_time_zone: str | None) -> tuple[tzinfo, ...]:
    if file_time_zone is None:
        return tuple(map(ZoneInfo, _USUAL_ZONES))
    return (zone_named(file_time_zone, "file_time_zone"),)


def changes_near(seconds: int, zones: Sequence[tzinfo]) -> list[ClockChange]:
    """Those within a day or so of this time, in the order of the zones."""
    return [change for zone in zones if (change := _change_near(int(seconds) // DAY, zone))]


@lru_cache(maxsize=10_000)
def _change_near(day: int, zone: tzinfo) -> ClockChange | None:
    first, last = (day - 1) * DAY, (day + 2) * DAY
    if _offset(zone, first) == _offset(zone, last):
        return None
    for wall in range(first, last, HOUR // 2):
        if shift := _offset(zone, wall, fold=1) - _offset(zone, wall):
            return ClockChange(wall, shift)
    return None


def offsets_at_wall(wall: Ints, is_second: Bools, zone: tzinfo) -> Ints:
    """`is_second` marks the second occurrence of a time that the clocks repeat."""
    pairs = zip(wall.tolist(), is_second.tolist(), strict=True)
    return np.array([_offset(zone, time, int(fold)) for time, fold in pairs], dtype=np.int64)


def offsets_at_utc(utc: Ints, zone: tzinfo) -> Ints:
    moments = map(as_datetime, utc.tolist())
    shifts = [
        zone.fromutc(each.replace(tzinfo=zone)).replace(tzinfo=None) - each for each in moments
    ]
    return np.array([shift.total_seconds() for shift in shifts], dtype=np.int64)


def _offset(zone: tzinfo, wall: int, fold: int = 0) -> int:
    offset = zone.utcoffset(as_datetime(wall).replace(fold=fold))
    return int(offset.total_seconds()) if offset else 0
