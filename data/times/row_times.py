"""Reads each row's time, as it is written, from the columns that tell it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ...core.arrays import Ints
from ..settings import TableSpec
from ..tables.cells import Table
from ..tables.csv_numbers import parse_number
from ..tables.stamps import DAY, HOUR, Stamp, has_year, parse_stamp
from .date_order import days_of_dates
from .time_columns import TimeColumns, letters, offset_in_name, says_end
from .times_of_day import (
    TimesOfDay,
    by_place_in_day,
    clock_times,
    not_a_time,
    numbered_hours,
    with_late_midnights,
)
from .zones import changes_near, zones_to_try

# Counts of time in use: their plausible range, their zero and their unit in seconds.
_TIME_COUNTS = (
    (20_000, 80_000, date(1899, 12, 30), DAY),  # spreadsheets
    *((1e8 / unit, 5e9 / unit, date(1970, 1, 1), unit) for unit in (1, 1e-3, 1e-6, 1e-9)),
)


@dataclass(frozen=True)
class RowTimes:
    columns: list[int]
    seconds: Ints  # [row], on the file's clock; see `zones.as_datetime`
    utc_offsets: Ints | None  # [row], if the file gives them
    says_end: bool | None  # whether the file says that its times end their intervals
    step: int | None = None  # of numbered hours or periods, whose `seconds` are always starts
    is_dated: bool = True
    date_order: str | None = None


def read_row_times(table: Table, columns: TimeColumns, spec: TableSpec) -> RowTimes | None:
    """None if the columns turn out to hold no times."""
    stamps = {
        column: _stamps(table, column)
        for column in {*columns.date[:1], columns.clock}
        if column is not None
    }
    named = [offset_in_name(table.heading(column)) for column in columns.all]
    offset = next((each for each in named if each is not None), None)
    dates = _dates(table, columns, stamps)
    order, midnights = None, np.zeros(len(table.rows), np.int64)
    if columns.count is not None:
        if (counted := _counted(table, columns.count)) is None:
            return None
        midnights, offset = counted[0], 0 if counted[1] else offset
    elif dates:
        midnights, order = _midnights(table, columns, dates, spec)

    if columns.count is not None and (midnights % DAY).any():
        times = TimesOfDay(np.zeros_like(midnights), says_end(table.names[columns.count]))
    elif columns.clock is None:
        times = by_place_in_day(table, columns, midnights, spec)
    elif any(stamp and stamp.seconds is not None for stamp in stamps[columns.clock]):
        times = clock_times(table, columns.clock, stamps[columns.clock])
        times = with_late_midnights(times, midnights) if dates else times
    else:
        times = numbered_hours(table, columns, spec)

    is_dated = bool(columns.count is not None or (dates and has_year(dates[0])))
    seconds = midnights + times.seconds
    if times.step and is_dated and offset is None:
        seconds = _on_the_wall_clock(table, columns, midnights, times, spec)
    elif not dates and columns.count is None:
        seconds = _unwound(times.seconds)
    offsets = times.utc_offsets
    if offsets is None and offset is not None:
        offsets = np.full_like(seconds, offset)
    return RowTimes(columns.all, seconds, offsets, times.says_end, times.step, is_dated, order)


def read_daily_times(table: Table, columns: TimeColumns, spec: TableSpec) -> RowTimes | None:
    """None unless the rows have a date alone, and at most a few of them share one."""
    if not columns.date or columns != TimeColumns(columns.date) or spec.interval_minutes:
        return None
    dates = _dates(table, columns, {column: _stamps(table, column) for column in columns.date[:1]})
    if 2 * len(set(dates)) < len(dates) or not has_year(dates[0]):
        return None
    midnights, order = _midnights(table, columns, dates, spec)
    offset = offset_in_name(table.heading(columns.date[0]))
    offsets = None if offset is None else np.full_like(midnights, offset)
    return RowTimes(columns.all, midnights, offsets, False, DAY, True, order)


def _stamps(table: Table, column: int) -> list[Stamp | None]:
    cells = table.cells(column)
    parsed = {cell: parse_stamp(cell, compact=True) for cell in set(cells)}
    return [parsed[cell] for cell in cells]


def _dates(table: Table, columns: TimeColumns, stamps: dict[int, list[Stamp | None]]) -> list[str]:
    if len(columns.date) != 1:
        parts = [[cell.removesuffix(".0") for cell in table.cells(c)] for c in columns.date]
        return [" ".join(each) for each in zip(*parts, strict=True)]
    column = columns.date[0]
    dates: list[str] = []
    for row, stamp in enumerate(stamps[column]):
        if stamp and stamp.date:
            dates.append(stamp.date)
        elif dates and column != columns.clock and not table.rows[row].cells[column]:
            dates.append(dates[-1])  # a date is often written only beside its day's first row
        else:
            raise not_a_time(table, row, column)
    return dates


def _midnights(
    table: Table, columns: TimeColumns, dates: list[str], spec: TableSpec
) -> tuple[Ints, str | None]:
    """The start of each row's day, and the order of day and month if the dates depend on one."""
    if len(columns.date) > 1:
        order = "mdy" if len(columns.date) == 2 else "ymd"
        return days_of_dates(table, dates, order, is_daily=False)[0] * DAY, None
    is_daily = columns.clock is None and len(set(dates)) == len(dates)
    days, found = days_of_dates(table, dates, spec.date_order, is_daily=is_daily)
    return days * DAY, found


def _counted(table: Table, column: int) -> tuple[Ints, bool] | None:
    """From spreadsheet days or a count since 1970; and whether it is the latter, in UTC."""
    cells = [cell.replace(",", ".") for cell in table.cells(column)]
    counts = np.array([parse_number(cell, ".") for cell in cells], dtype=np.float64)
    for least, most, zero, unit in _TIME_COUNTS:
        fits = (least < counts) & (counts < most)
        if fits.all():
            return np.round(counts * unit).astype(np.int64) + zero.toordinal() * DAY, unit < DAY
        if fits.mean() > 0.9 and np.isnan(counts[~fits]).all():
            raise not_a_time(table, int(fits.argmin()), column)
    return None


def _on_the_wall_clock(
    table: Table, columns: TimeColumns, midnights: Ints, times: TimesOfDay, spec: TableSpec
) -> Ints:
    """Periods that are numbered straight through a day of 23 or 25 hours get their clock times."""
    assert times.step
    seconds = midnights + times.seconds
    days, day_of_row = np.unique(midnights, return_inverse=True)
    lengths = np.zeros_like(days)
    np.maximum.at(lengths, day_of_row, times.seconds + times.step)
    # CAISO keeps the other hours' numbers, and calls the repeated one 25.
    is_caiso = columns.clock is not None and letters(table.names[columns.clock]) == "oprhr"
    for day in np.flatnonzero(np.abs(lengths - DAY) == HOUR):
        rows = day_of_row == day
        for change in changes_near(days[day], zones_to_try(spec.file_time_zone)):
            if change.shift != DAY - lengths[day] or change.start // DAY * DAY != days[day]:
                continue
            if is_caiso:
                seconds[rows & (times.seconds >= DAY)] += change.start - days[day] - DAY
            elif change.shift < 0:
                seconds[rows & (seconds >= change.end)] += change.shift
            elif (seconds[rows] == change.start).any():
                seconds[rows & (seconds >= change.start)] += change.shift
            break
    return seconds


def _unwound(times_of_day: Ints) -> Ints:
    """Without dates, a time that has occurred before means that the times go round and round."""
    steps = np.diff(times_of_day, prepend=times_of_day[0])
    goes_round = np.unique(times_of_day).size < times_of_day.size
    crosses_midnight = (
        np.unique(steps[1:] % DAY).size == 1 and (steps > 0).sum() > (steps < 0).sum()
    )
    if not goes_round and not crosses_midnight:
        return times_of_day
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    turns = np.cumsum(direction * steps < -HOUR) * direction
    return times_of_day + (turns - turns.min()) * DAY
