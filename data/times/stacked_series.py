"""Notices a column that holds several series, and names the columns that tell them apart."""

import re
from collections import Counter
from itertools import product

from ...core.arrays import Ints
from ...errors import InputError
from ..tables.cells import Table
from ..tables.csv_numbers import is_number
from ..tables.stamps import parse_stamp
from .time_columns import tells_time

_CALENDAR_NAME = re.compile(r"day|week|month|season|quarter|date|time", re.IGNORECASE)
_MOST_LABELS_LISTED = 6
# Shares of rows that can be told apart from all others.
_MOSTLY = 0.75
_ALL_BUT_CLOCK_CHANGES = 0.95


def refuse_shared_times(table: Table, value_column: int, seconds: Ints) -> None:
    """Raises if rows share their times because the table holds several series."""
    keys: list[tuple[object, ...]] = [(each,) for each in seconds.tolist()]
    if len(set(keys)) > _MOSTLY * len(keys):
        return
    separating = []
    for column in _label_columns(table, value_column):
        longer = [(*key, cell) for key, cell in zip(keys, table.cells(column), strict=True)]
        if len(set(longer)) > len(set(keys)):
            keys = longer
            separating.append(column)
        if len(set(keys)) > _ALL_BUT_CLOCK_CHANGES * len(keys):
            raise _several_series_error(table, value_column, separating)


def refuse_stacked_series(table: Table, value_column: int, times_of_day: Ints | None) -> None:
    """Without dates, several series show only in a text label whose values are equally common."""
    times = None if times_of_day is None else times_of_day.tolist()
    for column in _label_columns(table, value_column):
        labels = table.cells(column)
        if _CALENDAR_NAME.search(table.names[column]) or is_number(labels[0]):
            continue
        if len(set(Counter(labels).values())) == 1 and (
            times is None
            or set(zip(times, labels, strict=True)) == set(product(set(times), set(labels)))
        ):
            raise _several_series_error(table, value_column, [column])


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
