"""Rows that stand for days, weeks, months or years, whose lengths only a calendar knows."""

import re
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ..settings import TableSpec
from ..tables.cells import Table
from ..tables.stamps import DAY, day_numbers
from .time_columns import letters
from .times_of_day import not_a_time
from .universal import month_numbers, month_starts

_WEEK = 7 * DAY
_YEAR = r"(?:19|20)\d\d"
_MONTH_FIRST = re.compile(rf"(?P<month>\d\d?|[^\W\d]{{3,}})[-/. ]+(?P<year>{_YEAR})")
_YEAR_FIRST = re.compile(rf"(?P<year>{_YEAR})(?:[-/ ]+|-?M)(?P<month>\d\d?|[^\W\d]{{3,}})")
_SHORT_YEAR = re.compile(r"(?P<month>[^\W\d]{3,})[- ](?P<year>\d\d)")  # as spreadsheets show it
_COMPACT = re.compile(rf"(?P<year>{_YEAR})\.?(?P<month>\d\d)")
_MONTH_NAME = re.compile(r"(year)?month|monat|mois|mese?|date|datum|time|period")
_WITHOUT_ACCENTS = str.maketrans("äéû", "aeu")
_YEAR_NAME = re.compile(r"year|jahr")


class WallSpans(NamedTuple):
    """[row], on the clock of the stamps."""

    starts: Ints
    ends: Ints


def calendar_spans(wall: Ints, stamps_end: bool, holds: bool) -> WallSpans | None:
    """None unless all stamps have the same time of day, so that rows are whole days apart."""
    times = np.unique(wall)
    time_of_day = times[0] % DAY
    if (times % DAY != time_of_day).any():
        return None
    # A month is stamped with its first day, or with its last. A row that holds starts at its stamp.
    shifts = (0,) if holds else (0, DAY)
    for shift in shifts if times.size > 1 else ():
        bounds = wall - time_of_day + shift
        months = month_numbers(bounds)
        if (month_starts(months) == bounds).all():
            spans = _months_from(months, stamps_end or shift > 0)
            return WallSpans(spans.starts + time_of_day, spans.ends + time_of_day)
    is_weekly = times.size > 1 and np.gcd.reduce(np.diff(times)) == _WEEK
    length = _WEEK if is_weekly else DAY
    return WallSpans(wall - length, wall) if stamps_end else WallSpans(wall, wall + length)


def written_months(table: Table, value_column: int, spec: TableSpec) -> WallSpans | None:
    """From cells such as 2019-01 or Jan 2019, or columns of years and months; else None."""
    columns = [column for column in range(len(table.names)) if column != value_column]
    if spec.time_columns is not None:
        columns = [table.find_column(name) for name in spec.time_columns]
    names = {column: letters(table.names[column]) for column in columns}
    for column in columns:
        is_named = bool(spec.time_columns or _MONTH_NAME.fullmatch(names[column]))
        cells = table.cells(column)
        sample = cells[0] or cells[-1]
        if _first_day(sample, is_named) and (is_named or "." not in sample):
            return _months_from(_months(table, column, cells, is_named), False)
    year = next((column for column in columns if _YEAR_NAME.fullmatch(names[column])), None)
    month = next((column for column in columns if _MONTH_NAME.fullmatch(names[column])), None)
    if year is None:
        return None
    years = [cell.removesuffix(".0") for cell in table.cells(year)]
    if month is None:
        januaries = _months(table, year, [f"{each}-01" for each in years], True)
        return WallSpans(month_starts(januaries), month_starts(januaries + 12))
    pairs = zip(years, table.cells(month), strict=True)
    cells = [f"{each}-{name.removesuffix('.0')}" for each, name in pairs]
    return _months_from(_months(table, month, cells, True), False)


def _months_from(months: Ints, stamps_end: bool) -> WallSpans:
    """Rows are quarters or years if they all lie so far apart, and otherwise single months."""
    step = int(np.gcd.reduce(np.diff(np.unique(months))))
    length = step if step in (3, 12) else 1
    first = months - length if stamps_end else months
    return WallSpans(month_starts(first), month_starts(first + length))


def _months(table: Table, column: int, cells: list[str], is_named: bool) -> Ints:
    days = [_first_day(cell, is_named) for cell in cells]
    if None in days:
        raise not_a_time(table, days.index(None), column)
    return month_numbers(np.array(days, np.int64) * DAY)


def _first_day(cell: str, is_named: bool) -> int | None:
    """The ordinal. Only a column's name tells 201901 from a number."""
    forms = (_MONTH_FIRST, _YEAR_FIRST, _SHORT_YEAR, *([_COMPACT] if is_named else []))
    match = next(filter(None, (form.fullmatch(cell) for form in forms)), None)
    if match is None:
        return None
    text = f"1 {match['month'].translate(_WITHOUT_ACCENTS)} {match['year']}"
    return day_numbers([text], "dmy").get(text)
