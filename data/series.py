"""Reads one series, with its times, from a CSV, Excel or Parquet file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..errors import InputError
from .settings import TableSpec
from .tables.cells import Table
from .tables.csv_numbers import is_number
from .tables.numbers import column_numbers
from .tables.reading import AS_FOUND, is_row_count, read_table, rows_where
from .tables.stamps import HOUR
from .times.table_timeline import read_timeline
from .times.time_columns import tells_time
from .times.timeline import Timeline


@dataclass(frozen=True)
class TimeSeries:
    table: Table
    column: int
    timeline: Timeline
    values: Floats  # the file's own, in the timeline's order; NaN where one is missing
    decimal_mark: str | None

    @property
    def heading(self) -> str:
        return self.table.heading(self.column)


def read_series(
    path: Path, column: str | None = None, spec: TableSpec = AS_FOUND, default_interval: int = HOUR
) -> TimeSeries:
    """`column` may be left out if only one holds numbers.

    `default_interval` is the seconds that a row lasts in a table without times. What cannot be
    read with certainty is an InputError.
    """
    return series_in(read_table(path, spec, column), column, spec, default_interval)


def series_in(
    whole: Table, column: str | None, spec: TableSpec, default_interval: int = HOUR
) -> TimeSeries:
    table = rows_where(whole, spec.where)
    index = only_series(table, spec) if column is None else table.find_column(column)
    timeline = read_timeline(table, [index], spec, default_interval)
    values, mark = column_numbers(table, index, spec.decimal, whole)
    if np.isnan(values[timeline.rows]).all():
        raise InputError(f"{table.path}: column '{table.names[index]}' is empty. Name another.")
    return TimeSeries(table, index, timeline, values[timeline.rows], mark)


def series_columns(table: Table, spec: TableSpec) -> list[int]:
    """The columns that could be meant: those with numbers that neither pick rows nor time them."""
    if len(table.names) == 1:
        return [0]
    taken = {table.find_column(name) for name in [*spec.where, *(spec.time_columns or [])]}
    return [
        column
        for column, name in enumerate(table.names)
        if column not in taken
        and not tells_time(name)
        and not is_row_count(table, column)
        and any(map(is_number, table.cells(column)))
    ]


def only_series(table: Table, spec: TableSpec) -> int:
    columns = series_columns(table, spec)
    if len(columns) == 1:
        return columns[0]
    if not columns:
        raise table.error(0, "no column holds a series of numbers. Write them without units")
    names = ", ".join(f"'{table.names[column]}'" for column in columns)
    may_be_decimals = not table.has_header and table.source.separator == ","
    raise InputError(
        f"{table.path} has several columns of numbers. Set `column` to one of {names}."
        + (" If the commas are decimal marks, add a header row." if may_be_decimals else "")
    )
