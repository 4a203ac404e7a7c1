"""Each row's time of day, from clock times, numbered hours or its place among the rows."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...errors import InputError
from ..settings import TableSpec
from ..tables.cells import Table
from ..tables.stamps import DAY, HOUR, MINUTE, Stamp
from .time_columns import TimeColumns, says_end

_NUMBERED = re.compile(r"(?:HE?)? ?(\d{1,7}(?:[.,]\d+)?)[ABX*h]?( ?- ?\d+)?", re.IGNORECASE)
_PARTS_OF_AN_HOUR = (2, 4, 6, 12)
_PARTS_OF_A_DAY = (24, 48, 96, 144, 288)


@dataclass(frozen=True)
class TimesOfDay:
    seconds: Ints
    says_end: bool | None
    step: int | None = None
    utc_offsets: Ints | None = None


def not_a_time(table: Table, row: int, column: int) -> InputError:
    cell = table.rows[row].cells[column]
    found = f"'{cell}' is not a time like the column's others" if cell else "the time is blank"
    return table.error(row, f"{found}. Correct it or delete the row")


def clock_times(table: Table, column: int, given: list[Stamp | None]) -> TimesOfDay:
    stamps = [stamp for stamp in given if stamp]
    if len(stamps) < len(given):
        raise not_a_time(table, given.index(None), column)
    seconds = np.array([stamp.seconds or 0 for stamp in stamps], dtype=np.int64)
    ends = False if stamps[0].is_range else says_end(table.names[column])
    if ends is None and seconds.max() == DAY and seconds.min() > 0:
        ends = True
    offsets = [stamp.utc_offset for stamp in stamps]
    if all(offset is None for offset in offsets):
        return TimesOfDay(seconds, ends)
    if None in offsets:
        raise table.error(
            offsets.index(None), "this time has no offset from UTC, and others have. Add it"
        )
    return TimesOfDay(seconds, ends, utc_offsets=np.array(offsets, dtype=np.int64))


def with_late_midnights(times: TimesOfDay, midnights: Ints) -> TimesOfDay:
    """Some meters close each date with 00:00, meaning 24:00."""
    moved = np.where(times.seconds == 0, DAY, times.seconds)
    as_written, as_moved = np.diff(midnights + times.seconds), np.diff(midnights + moved)
    if (as_written < -DAY / 2).any() and (as_moved >= -HOUR).all() and np.median(as_moved) <= HOUR:
        return replace(times, seconds=moved, says_end=True)
    return times


def _numbers(table: Table, column: int) -> Floats:
    matches = [_NUMBERED.fullmatch(cell) for cell in table.cells(column)]
    if None in matches:
        raise not_a_time(table, matches.index(None), column)
    return np.array([float(match[1].replace(",", ".")) for match in matches if match])


def numbered_hours(table: Table, columns: TimeColumns, spec: TableSpec) -> TimesOfDay:
    assert columns.clock is not None
    hours, ends = _numbers(table, columns.clock), says_end(table.names[columns.clock])
    if ends is None and hours.min() >= 1 and (hours.max() >= 24 or hours.min() == 1):
        ends = True
    minutes = np.zeros(1) if columns.minute is None else _numbers(table, columns.minute)
    if np.ptp(minutes) or (hours % 1).any():
        from_one = bool(np.ptp(minutes) and hours.min() >= 1 and hours.max() == 24)
        seconds = np.round((hours - from_one) * HOUR + minutes * MINUTE).astype(np.int64)
        return TimesOfDay(seconds, True if seconds.min() > 0 and seconds.max() == DAY else None)
    ends = spec.stamps == "end" if spec.stamps else bool(ends)
    seconds, step = (hours.astype(np.int64) - ends) * HOUR, HOUR
    if columns.date and hours.max() > 25:  # counted through the year
        seconds %= DAY
    if columns.period is not None:
        labels = set(table.cells(columns.period))
        if len(labels) in _PARTS_OF_AN_HOUR and labels == set(map(str, range(1, len(labels) + 1))):
            step = HOUR // len(labels)
            seconds += (_numbers(table, columns.period).astype(np.int64) - 1) * step
    return TimesOfDay(seconds, ends, step)


def by_place_in_day(
    table: Table, columns: TimeColumns, midnights: Ints, spec: TableSpec
) -> TimesOfDay:
    """From the number of each row's period, or else from its place among its date's rows."""
    is_numbered = columns.period is not None and all(
        map(str.isdecimal, table.cells(columns.period))
    )
    counts: Counter[int] = Counter()
    if is_numbered and columns.period is not None:
        places = _numbers(table, columns.period).astype(np.int64)
        places -= min(places.min(), 1)
        for midnight, place in zip(midnights.tolist(), places.tolist(), strict=True):
            counts[midnight] = max(counts[midnight], place + 1)
    else:
        places = np.zeros_like(midnights)
        for row, midnight in enumerate(midnights.tolist()):
            places[row] = counts[midnight]
            counts[midnight] += 1

    usual = max(Counter(counts.values()).items(), key=lambda pair: pair[::-1])[0]
    if spec.interval_minutes:
        step = round(spec.interval_minutes * MINUTE)
    elif is_numbered:
        step = DAY // min(_PARTS_OF_A_DAY, key=lambda parts: abs(parts - usual))
    else:
        step = DAY if usual == 1 else HOUR
    whole_days = (DAY - HOUR, DAY, DAY + HOUR)
    checked = [] if is_numbered else [m for m in counts if m != midnights[-1] or counts[m] > usual]
    for midnight in [*checked, *([] if usual * step in whole_days else [midnights[0]])]:
        if counts[midnight] * step not in whole_days:
            raise table.error(
                int((midnights == midnight).argmax()),
                f"this date has {counts[midnight]} rows and no clock times, which is not a day of "
                f"{step / MINUTE:g}-minute values. Add the times, or set `interval_minutes`; if "
                "the file holds several series, choose one with `where`",
            )
    return TimesOfDay(places * step, False, step)
