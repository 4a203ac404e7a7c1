"""Moves whole columns of times between UTC and a zone's clock. Times count as in `zones`."""

from collections.abc import Callable
from datetime import date, tzinfo

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bools, Ints
from ..tables.stamps import DAY, MINUTE
from .wall_clock import occurrences
from .zones import as_datetime, offsets_at_utc, offsets_at_wall

_UNIX_EPOCH = date(1970, 1, 1).toordinal() * DAY


def to_wall(utc: Ints, zone: tzinfo) -> Ints:
    return utc + _offsets(utc, zone, lambda rows: offsets_at_utc(utc[rows], zone))


def to_utc(wall: Ints, zone: tzinfo) -> Ints:
    """A time that the clocks repeat is taken as its first occurrence."""
    return _moved(wall, np.zeros(wall.size, bool), zone)


def stamps_to_utc(wall: Ints, zone: tzinfo) -> Ints:
    """Rows that share a time which the clocks repeat are its two occurrences in turn."""
    return _moved(wall, occurrences(wall) % 2 == 1, zone)


def as_datetime64(seconds: Ints) -> NDArray[np.datetime64]:
    return (seconds - _UNIX_EPOCH).astype("datetime64[s]")


def month_numbers(wall: Ints) -> Ints:
    """Months since January 1970."""
    return as_datetime64(wall).astype("datetime64[M]").astype(np.int64)


def month_starts(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64) + _UNIX_EPOCH


def local_text(utc: int, zone: tzinfo) -> str:
    wall = int(to_wall(np.array([utc]), zone)[0])
    return as_datetime(wall).isoformat(" ", "seconds" if wall % MINUTE else "minutes")


def stretch_text(start: int, end: int, zone: tzinfo) -> str:
    return f"from {local_text(start, zone)} to {local_text(end, zone)} ({zone})"


def _moved(wall: Ints, is_second: Bools, zone: tzinfo) -> Ints:
    def offsets(rows: Bools) -> Ints:
        return offsets_at_wall(wall[rows], is_second[rows], zone)

    return wall - _offsets(wall, zone, offsets)


def _offsets(times: Ints, zone: tzinfo, exactly: Callable[[Bools], Ints]) -> Ints:
    """The zone is asked once a day, and row by row only around a clock change."""
    days, day_of_row = np.unique(times // DAY, return_inverse=True)
    before = offsets_at_utc((days - 1) * DAY, zone)
    after = offsets_at_utc((days + 2) * DAY, zone)
    offsets = before[day_of_row]
    near_a_change = (before != after)[day_of_row]
    offsets[near_a_change] = exactly(near_a_change)
    return offsets
