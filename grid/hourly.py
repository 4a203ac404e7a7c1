"""Puts a table's rows in time order, and checks that they are one series of consecutive hours."""

import re
from collections import Counter
from datetime import datetime, timedelta
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np

from .._arrays import Floats, Ints
from ..errors import InputError
from .csv_numbers import is_missing, is_number
from .csv_stamps import MINUTES_PER_DAY, MINUTES_PER_HOUR, parse_stamp
from .csv_table import Table
from .csv_times import Times, read_times, tells_time

# One zone for each set of daylight-saving rules that a file in local time may follow.
_ZONES = (
    *("Europe/London", "Europe/Berlin", "Europe/Helsinki", "America/New_York"),
    *("America/Mexico_City", "America/Santiago", "America/Sao_Paulo", "Australia/Sydney"),
    *("Pacific/Auckland", "Asia/Jerusalem", "Africa/Cairo"),
)
_CALENDAR_NAME = re.compile(r"day|week|month|season|quarter|date|time", re.IGNORECASE)
_MOST_LABELS_LISTED = 6
# Shares of rows that can be told apart from all others.
_MOSTLY = 0.75
_ALL_BUT_CLOCK_CHANGES = 0.95


def in_hourly_order(table: Table, value_column: int) -> Table:
    """The table with its rows sorted by time; an InputError unless they follow hour by hour."""
    times = read_times(table, value_column)
    if times is None or times.clock == "undated":
        _refuse_stacked_series(table, value_column, times)
    if times is None:
        return table
    readings = [np.round(reading) for reading in times.readings]
    attempts = [(minutes, *_order_and_faults(minutes, times.clock)) for minutes in readings]
    minutes, order, faults = min(attempts, key=lambda attempt: attempt[2].size)
    if faults.size:
        _refuse_shared_times(table, value_column, times, minutes)
        raise _spacing_error(table.with_rows(order), times, minutes[order], faults[0])
    # Some publishers keep an empty row for the hour that the clocks skip.
    return table.with_rows(
        row
        for row in order
        if not is_missing(table.rows[row].cells[value_column])
        or times.clock != "local"
        or _clock_change(minutes[row]) != "skipped"
    )


def refuse_repeated_hours(table: Table, value_column: int, times: Times, minutes: Floats) -> None:
    """For rows that may have gaps. Only the hour that the clocks repeat may stand twice."""
    _refuse_shared_times(table, value_column, times, minutes)
    order = np.argsort(minutes, kind="stable")
    for fault in np.flatnonzero(np.diff(minutes[order]) == 0):
        if not _is_clock_change(minutes[order[fault]], 0):
            raise _spacing_error(table.with_rows(order), times, minutes[order], fault)


def _order_and_faults(minutes: Floats, clock: str) -> tuple[Ints, Ints]:
    """The rows in time order, and the places in that order after which the step is wrong."""
    rows = np.arange(minutes.size)
    if clock == "undated":
        faults = np.flatnonzero(np.diff(minutes) % MINUTES_PER_DAY != MINUTES_PER_HOUR)
        if not faults.size or np.unique(minutes).size < minutes.size:
            return rows, faults
    # In a file that runs backwards, the two rows of a repeated hour are reversed as well.
    order = np.lexsort((-rows if (np.diff(minutes) <= 0).all() else rows, minutes))
    ordered = minutes[order]
    steps = np.diff(ordered)
    faults = np.flatnonzero(steps != MINUTES_PER_HOUR)
    if clock != "local":
        return order, faults
    unexplained = []
    last_change = -np.inf
    for fault in faults:
        start = ordered[fault]
        if start - last_change > MINUTES_PER_DAY and _is_clock_change(start, steps[fault]):
            last_change = start
        else:
            unexplained.append(fault)
    return order, np.array(unexplained, dtype=np.int64)


def _is_clock_change(start: float, step: float) -> bool:
    """Whether the clocks explain this step, for stamps that either start or end their hour."""
    if step == 2 * MINUTES_PER_HOUR:
        return "skipped" in (_clock_change(start + MINUTES_PER_HOUR), _clock_change(start))
    hour_before = start - MINUTES_PER_HOUR
    return step == 0 and "repeated" in (_clock_change(start), _clock_change(hour_before))


def _clock_change(minutes: float) -> str | None:
    """Whether this wall-clock time is "skipped" or "repeated" in any of the known zones."""
    try:
        wall = datetime.min + timedelta(minutes=minutes - MINUTES_PER_DAY)
    except OverflowError:
        return None
    for zone in map(ZoneInfo, _ZONES):
        before, after = (zone.utcoffset(wall.replace(fold=fold)) for fold in (0, 1))
        if before is not None and after is not None and before != after:
            return "skipped" if before < after else "repeated"
    return None


def _spacing_error(ordered: Table, times: Times, minutes: Floats, fault: int) -> InputError:
    before, after = (
        " ".join(row.cells[column] for column in times.columns)
        for row in ordered.rows[fault : fault + 2]
    )
    steps = np.diff(minutes)
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else MINUTES_PER_HOUR
    if usual != MINUTES_PER_HOUR:
        problem = f"the rows are {usual:g} minutes apart, but each must be one hour"
        mend = "Resample the series to hours"
    elif steps[fault] == 0:
        problem = f"the time '{after}' is also on line {ordered.rows[fault].line}"
        mend = "Keep one row for each hour"
    else:
        problem = f"the rows are not consecutive hours: '{after}' comes next after '{before}'"
        mend = "Fill the gap, or cut the file to a stretch without one"
    return ordered.error(fault + 1, f"{problem}. {mend}")


def _label_columns(table: Table, value_column: int) -> list[int]:
    """Columns whose few values could each name a series. Text comes before numbers."""
    columns = [
        column
        for column, name in enumerate(table.names)
        if column != value_column
        and not tells_time(name)
        and not parse_stamp(table.rows[0].cells[column])
        and 1 < len(set(table.cells(column))) <= len(table.rows) / 2
    ]
    return sorted(columns, key=lambda column: is_number(table.rows[0].cells[column]))


def _refuse_shared_times(table: Table, value_column: int, times: Times, minutes: Floats) -> None:
    """Raises if rows share their times because the table holds several series."""
    keys: list[tuple[object, ...]] = [(minute,) for minute in minutes.tolist()]
    if times.clock == "undated" or len(set(keys)) > _MOSTLY * len(keys):
        return
    separating = []
    for column in _label_columns(table, value_column):
        longer = [(*key, cell) for key, cell in zip(keys, table.cells(column), strict=True)]
        if len(set(longer)) > len(set(keys)):
            keys = longer
            separating.append(column)
        if len(set(keys)) > _ALL_BUT_CLOCK_CHANGES * len(keys):
            raise _several_series_error(table, value_column, separating)


def _refuse_stacked_series(table: Table, value_column: int, times: Times | None) -> None:
    """Without dates, several series show only in a text label whose values are equally common."""
    hours = times.readings[0].tolist() if times else None
    for column in _label_columns(table, value_column):
        labels = table.cells(column)
        if _CALENDAR_NAME.search(table.names[column]) or is_number(labels[0]):
            continue
        if len(set(Counter(labels).values())) == 1 and (
            hours is None
            or set(zip(hours, labels, strict=True)) == set(product(set(hours), set(labels)))
        ):
            raise _several_series_error(table, value_column, [column])


def _several_series_error(table: Table, value_column: int, columns: list[int]) -> InputError:
    choices = []
    for column in columns:
        labels = sorted(set(table.cells(column)))
        rest = ", ..." if len(labels) > _MOST_LABELS_LISTED else ""
        choices.append(f"'{table.names[column]}' ({', '.join(labels[:_MOST_LABELS_LISTED])}{rest})")
    first = table.cells(columns[0])
    return table.error(
        next(row for row, label in enumerate(first) if label != first[0]),
        f"column '{table.names[value_column]}' holds several series. Choose one with `where`, "
        f"by a value of {' and of '.join(choices)}",
    )
