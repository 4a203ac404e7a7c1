"""Reads one hourly series from a CSV file."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from .._arrays import Floats
from ..errors import InputError, suggest
from .csv_numbers import DECIMAL_MARKS, evident_mark, is_missing, is_number, parse_number
from .csv_table import Table, read_table, same_name
from .csv_times import tells_time
from .hourly import in_hourly_order


def read_series(
    path: Path, column: str | None = None, where: Mapping[str, object] | None = None
) -> Floats:
    """One column's values in time order, shaped [hour].

    `column` may be left out if only one holds numbers. `where` keeps the rows that have the given
    value in each of the given columns. What cannot be read with certainty is an InputError.
    """
    return read_named_series(path, column, where)[1]


def read_named_series(
    path: Path, column: str | None, where: Mapping[str, object] | None
) -> tuple[str, Floats]:
    """The column's heading too."""
    whole = table = read_table(Path(path), column)
    for name, wanted in (where or {}).items():
        table = _filtered(table, table.find_column(str(name)), str(wanted))
    if column is None:
        filters = {table.find_column(str(name)) for name in where or {}}
        index = _only_numeric_column(table, filters)
    else:
        index = table.find_column(column)
    return table.names[index], column_values(in_hourly_order(table, index), index, whole)


def _filtered(table: Table, column: int, wanted: str) -> Table:
    cells = table.cells(column)
    labels = set(cells)
    number = parse_number(wanted, ".")
    matching = labels & {wanted} or {
        label
        for label in labels
        if same_name(wanted, label) or (number is not None and parse_number(label, ".") == number)
    }
    if not matching:
        raise InputError(
            f"{table.path}: no row has '{wanted}' in column '{table.names[column]}'. "
            + suggest(wanted, sorted(labels))
        )
    return table.with_rows(row for row, cell in enumerate(cells) if cell in matching)


def _only_numeric_column(table: Table, filters: set[int]) -> int:
    if len(table.names) == 1:
        return 0
    numeric = [
        column
        for column, name in enumerate(table.names)
        if column not in filters
        and not tells_time(name)
        and not _is_unnamed_row_count(table, column)
        and any(map(is_number, table.cells(column)))
    ]
    if len(numeric) == 1:
        return numeric[0]
    if not numeric:
        raise table.error(0, "no column holds a series of numbers. Write them without units")
    names = ", ".join(f"'{table.names[column]}'" for column in numeric)
    advice = "" if table.has_header else " If the commas are decimal marks, add a header row."
    raise InputError(
        f"{table.path} has several columns of numbers. Set `column` to one of {names}."
        + (advice if table.separator == "," else "")
    )


def _is_unnamed_row_count(table: Table, column: int) -> bool:
    """The index that pandas writes in front of a table."""
    if not table.has_header or table.names[column] != "column 1":
        return False
    return all(cell.isdigit() for cell in table.cells(column))


def column_values(table: Table, column: int, whole: Table) -> Floats:
    """`table` holds some rows of `whole`, the rest of which may settle the decimal mark."""
    if not table.rows:
        raise InputError(f"{table.path} has no values. Enter one for each hour.")
    cells = table.cells(column)
    readings = {mark: [parse_number(cell, mark) for cell in cells] for mark in DECIMAL_MARKS}
    point, comma = readings.values()
    for row, cell in enumerate(cells):
        if point[row] is None and comma[row] is None:
            found = "is blank" if not cell else f"holds '{cell}', which is not a number"
            mend = "Enter the missing value" if is_missing(cell) else "Write it as a plain number"
            raise table.error(row, f"column '{table.names[column]}' {found}. {mend}")
    if None in point and None in comma:
        row, other = sorted((point.index(None), comma.index(None)), reverse=True)
        raise table.error(
            row,
            f"'{cells[row]}' and '{cells[other]}' on line {table.rows[other].line} have "
            "different decimal marks. Use the same one throughout",
        )
    if None in point or None in comma or point == comma:
        return np.array(comma if None in point else point)
    if mark := _decimal_mark_elsewhere(whole, cells):
        return np.array(readings[mark])
    row = next(row for row in range(len(cells)) if point[row] != comma[row])
    raise table.error(
        row,
        f"'{cells[row]}' could be {point[row]:.12g} or {comma[row]:.12g}. Save the file without "
        "thousands separators, and with other than three decimals",
    )


def _decimal_mark_elsewhere(table: Table, doubtful: list[str]) -> str | None:
    """For a column of numbers such as 1.234: the mark that the rest of the file implies."""
    has_points = any("." in cell for cell in doubtful)
    if has_points and table.separator == ",":
        return "."
    marks = {evident_mark(cell) for row in table.rows for cell in row.cells} - {None}
    if len(marks) == 1:
        return marks.pop()
    # Thousands separators leave smaller numbers bare, and three decimals never do.
    return "." if table.separator != ";" and all("." in cell for cell in doubtful) else None
