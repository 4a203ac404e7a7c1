"""Finds the columns of a table that tell the time, and reads each row's time from them."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from .._arrays import Floats
from ..errors import InputWarning
from .csv_numbers import parse_number
from .csv_stamps import MINUTES_PER_DAY, MINUTES_PER_HOUR, Stamp, date_readings, parse_stamp
from .csv_table import Table

_HOUR_NAME = re.compile(
    r"(opr|local|delivery|trad(e|ing))?(hours?|hr|he|stunde|heure|hora)(end(ing)?|beginning|ofday)?"
)
_TIME_NAME = re.compile(r"(unix|utc)?(date|datum|time|datetime|timestamp|epoch)(utc|gmt|m?s)?")
_COUNTER_NAME = re.compile(r"year|month|day|minute|period|step|index|t")
_UNIVERSAL_NAME = re.compile(r"utc|gmt", re.IGNORECASE)
_ROWS_SAMPLED = 50
_HOURS_IN_A_DAY = (23, 24, 25)

# Counts of time in use: their plausible range, their zero and their unit in seconds.
_TIME_COUNTS = (
    (20_000, 80_000, datetime(1899, 12, 30), 86_400),  # spreadsheets
    (1e8, 5e9, datetime(1970, 1, 1), 1),
    (1e11, 5e12, datetime(1970, 1, 1), 1e-3),
)


@dataclass(frozen=True)
class Times:
    """Each row's time in minutes, once for every way in which the dates can be read.

    A "local" clock may change for daylight saving and a "steady" one does not; both count from
    day 0 of the calendar. An "undated" one gives only the hour, and may start again each day.
    """

    columns: list[int]
    readings: list[Floats]
    clock: Literal["local", "steady", "undated"]


def tells_time(name: str) -> bool:
    """Whether a column of this name numbers the rows, and so is not a series."""
    patterns = (_HOUR_NAME, _TIME_NAME, _COUNTER_NAME)
    return any(pattern.fullmatch(_letters(name)) for pattern in patterns)


def read_times(table: Table, value_column: int, *, local: bool = False) -> Times | None:
    """None if no column is seen to tell the time.

    A steady clock is preferred, unless `local` asks for the wall clock where the table has it.
    """
    others = [column for column in range(len(table.names)) if column != value_column]
    samples = {column: stamp for column in others if (stamp := _usual_stamp(table, column))}
    dated = [column for column, stamp in samples.items() if stamp.date]
    clocked = [column for column, stamp in samples.items() if stamp.minutes is not None]
    hours = [column for column in others if _HOUR_NAME.fullmatch(_letters(table.names[column]))]
    full = [column for column in dated if column in clocked]
    if local and set(dated) - set(full) and {*clocked, *hours} - set(full):
        dated, clocked, hours = (
            [c for c in each if c not in full] for each in (dated, clocked, hours)
        )
    elif local and full:
        column = min(
            full, key=lambda each: samples[each].utc_offset == 0 or _is_universal(table, each)
        )
        stamps = [stamp._replace(utc_offset=None) for stamp in _stamps(table, column)]
        return _dated_times(table, [column], stamps, steady=False)
    elif full:
        steady = [
            column
            for column in full
            if samples[column].utc_offset is not None or _is_universal(table, column)
        ]
        column = (steady or full)[0]
        return _dated_times(table, [column], _stamps(table, column), steady=bool(steady))

    by_name = {_letters(table.names[column]): column for column in reversed(others)}
    hour_column = (clocked or hours)[:1]
    minutes = _minutes_of_day(table, hour_column[0], by_name.get("minute")) if hour_column else []
    if dated:
        date_columns, dates = dated[:1], [stamp.date or "" for stamp in _stamps(table, dated[0])]
    elif {"year", "month", "day"} <= by_name.keys():
        date_columns = [by_name[name] for name in ("year", "month", "day")]
        dates = [" ".join(row.cells[column] for column in date_columns) for row in table.rows]
    elif hour_column:
        return Times(hour_column, [np.array(minutes)], "undated")
    else:
        return _counted_times(table, [by_name[n] for n in by_name if _TIME_NAME.fullmatch(n)])
    minutes = minutes or _minutes_by_position(table, dates)
    stamps = [Stamp(date, minute, None) for date, minute in zip(dates, minutes, strict=True)]
    columns = date_columns + hour_column
    is_steady = any(_is_universal(table, column) for column in columns)
    return _dated_times(table, columns, stamps, steady=is_steady)


def _is_universal(table: Table, column: int) -> bool:
    return bool(_UNIVERSAL_NAME.search(table.names[column]))


def _letters(name: str) -> str:
    return re.sub(r"[(\[].*|[\W_]", "", name.casefold())


def _usual_stamp(table: Table, column: int) -> Stamp | None:
    """A stamp of the column, one with a clock time if possible; None if most cells are not."""
    sample = [parse_stamp(row.cells[column]) for row in table.rows[:_ROWS_SAMPLED]]
    stamps = [stamp for stamp in sample if stamp]
    if 2 * len(stamps) < len(sample):
        return None
    return max(stamps, key=lambda stamp: stamp.minutes is not None)


def _stamps(table: Table, column: int) -> list[Stamp]:
    stamps = []
    for row, cell in enumerate(table.cells(column)):
        if (stamp := parse_stamp(cell)) is None:
            raise table.error(row, _not_a_time(cell))
        stamps.append(stamp)
    return stamps


def _not_a_time(cell: str) -> str:
    found = f"'{cell}' is not a time like the column's others" if cell else "the time is blank"
    return f"{found}. Correct it or delete the row"


def _minutes_of_day(table: Table, hour_column: int, minute_column: int | None) -> list[float]:
    """From clock times or numbered hours."""
    minutes: list[float | None] = []
    for _, cells in table.rows:
        cell = cells[hour_column]
        if stamp := parse_stamp(cell):
            minutes.append(stamp.minutes)
        elif hour := re.fullmatch(r"(?:HE?)? ?(\d+(?:[.,]\d+)?)(?: ?- ?\d+)?", cell, re.IGNORECASE):
            past = 0 if minute_column is None else parse_number(cells[minute_column], ".") or 0
            minutes.append(float(hour[1].replace(",", ".")) * MINUTES_PER_HOUR + past)
        else:
            minutes.append(None)
    known = [each for each in minutes if each is not None]
    if len(known) < len(minutes):
        row = minutes.index(None)
        raise table.error(row, _not_a_time(table.rows[row].cells[hour_column]))
    return known


def _minutes_by_position(table: Table, dates: Sequence[str]) -> list[float]:
    """With dates alone, a day's rows are taken as its hours in order."""
    rows_of = Counter(dates)
    seen: Counter[str] = Counter()
    minutes = []
    for row, date in enumerate(dates):
        is_cut_short = date == dates[-1] and rows_of[date] < 24
        if rows_of[date] not in _HOURS_IN_A_DAY and not is_cut_short:
            raise table.error(
                row,
                f"the date {date} has {rows_of[date]} rows and no hours. Give one row for each "
                "hour; if the file holds several series, choose one with `where`",
            )
        # A day of 23 or 25 hours is right only if the clocks change, in the hour from 02:00.
        shift = 24 - rows_of[date] if seen[date] >= 2 + (rows_of[date] > 24) else 0
        minutes.append(float((seen[date] + (0 if is_cut_short else shift)) * MINUTES_PER_HOUR))
        seen[date] += 1
    return minutes


def _dated_times(table: Table, columns: list[int], stamps: list[Stamp], *, steady: bool) -> Times:
    dates = [stamp.date or "" for stamp in stamps]
    day_numbers = date_readings(set(dates))
    for row, date in enumerate(dates):
        if date not in day_numbers[0]:
            raise table.error(row, _not_a_time(date or table.rows[row].cells[columns[0]]))
    minutes = np.array([(stamp.minutes or 0) - (stamp.utc_offset or 0) for stamp in stamps])
    readings = [
        np.array([days[date] for date in dates]) * float(MINUTES_PER_DAY) + minutes
        for days in day_numbers
        if len(days) == len(day_numbers[0])
    ]
    return Times(columns, readings, "steady" if steady else "local")


def _counted_times(table: Table, columns: list[int]) -> Times | None:
    """Times given as spreadsheet days, or as seconds or milliseconds since 1970."""
    for column in columns:
        cells = [cell.replace(",", ".") for cell in table.cells(column)]
        counts = np.array([parse_number(cell, ".") for cell in cells], dtype=np.float64)
        for least, most, zero, seconds in _TIME_COUNTS:
            if ((least < counts) & (counts < most)).all():
                minutes = counts * seconds / 60
                minutes += zero.toordinal() * MINUTES_PER_DAY
                return Times([column], [minutes], "local" if seconds > 1 else "steady")
        if np.isnan(counts).all():
            warnings.warn(
                f"{table.path}: times such as '{table.rows[0].cells[column]}' are not recognised, "
                "so the rows are taken as consecutive hours. Write them as 2024-01-31 23:00.",
                InputWarning,
                stacklevel=5,
            )
    return None
