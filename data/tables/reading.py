"""Reads the table in a CSV, Excel or Parquet file. The content decides which, not the name."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

from ...errors import InputError, suggest
from ..settings import TableSpec
from .cells import Table, same_name
from .csv_numbers import is_missing, is_number, parse_number
from .csv_rows import csv_rows
from .excel_rows import excel_rows
from .files import read_bytes
from .layout import find_table
from .numbers import column_numbers
from .text import note_guessed_encoding

Cell: TypeAlias = float | str | None

AS_FOUND = TableSpec()
_NO_BLANK = re.compile(r"inf|#|none", re.IGNORECASE)


def read_table(path: Path, spec: TableSpec = AS_FOUND, expected_name: str | None = None) -> Table:
    """All rows, whatever `spec.where` says. `expected_name`, a column's, helps to find them."""
    return table_in(Path(path), read_bytes(Path(path)), spec, expected_name)


def table_in(path: Path, raw: bytes, spec: TableSpec, expected_name: str | None) -> Table:
    """As `read_table`, from the file's bytes."""
    if raw.startswith(b"PK\x03\x04"):
        table = find_table(*excel_rows(path, raw, spec.sheet, expected_name), expected_name)
    elif raw.startswith(b"PAR1\x15"):
        from .parquet_table import parquet_table

        table = parquet_table(path, raw)
    else:
        table = find_table(*csv_rows(path, raw, spec.encoding, spec.separator), expected_name)
    if not table.rows:
        raise InputError(f"{path} has no rows of data. Enter them below the header.")
    return table


def rows_where(table: Table, where: Mapping[str, str]) -> Table:
    """The rows that have the given value in each of the given columns."""
    for name, wanted in where.items():
        column = table.find_column(name)
        cells = table.cells(column)
        labels = set(cells)
        number = parse_number(wanted, ".")
        matching = labels & {wanted} or {
            label
            for label in labels
            if same_name(wanted, label)
            or (number is not None and parse_number(label, ".") == number)
        }
        if not matching:
            raise InputError(
                f"{table.path}: no row has '{wanted}' in column '{table.names[column]}'. "
                + suggest(wanted, sorted(labels))
            )
        table = table.with_rows(row for row, cell in enumerate(cells) if cell in matching)
    return table


def read_records(
    path: Path, sheet: str | None = None, spec: TableSpec = AS_FOUND
) -> list[tuple[int, dict[str, Cell]]]:
    """Each row's line number and its cells by heading.

    A cell is a float in a column of numbers, None if it is blank, and otherwise its text.
    """
    whole = read_table(
        path, spec if sheet is None else spec.model_copy(update={"sheet": str(sheet)})
    )
    if not whole.has_header:
        raise whole.error(0, "there is no header above this row. Add one that names the columns")
    table = rows_where(whole, spec.where)
    if spec.encoding is None:
        texts = (cell for row in table.rows for cell in row.cells if not is_number(cell))
        note_guessed_encoding(path, whole.source.encoding, texts)
    columns = {
        name: _typed_cells(table, table.find_column(name), spec.decimal, whole)
        for column, name in enumerate(table.names)
        if not table.is_unnamed(column)
        or (any(table.cells(column)) and not is_row_count(whole, column))
    }
    return [
        (row.line, {name: cells[index] for name, cells in columns.items()})
        for index, row in enumerate(table.rows)
    ]


def holds_numbers(table: Table, column: int) -> bool:
    """Whether there are numbers in the column, and nothing else but missing values."""
    present = [cell for cell in table.cells(column) if not is_missing(cell)]
    return bool(present) and all(map(is_number, present))


def is_row_count(table: Table, column: int) -> bool:
    """The index that pandas or R writes beside a table."""
    is_unnamed = table.has_header and table.is_unnamed(column) and len(table.names) > 1
    at_the_edge = column == 0 or table.source.format == "Parquet"
    return is_unnamed and at_the_edge and all(map(str.isdigit, table.cells(column)))


def _typed_cells(table: Table, column: int, decimal: str | None, whole: Table) -> list[Cell]:
    cells = table.cells(column)
    if not holds_numbers(table, column):
        return [str(cell) or None for cell in cells]
    values = column_numbers(table, column, decimal, whole).values.tolist()
    # A blank may mean "the default", which an infinite value or a formula's error does not.
    return [
        value if not math.isnan(value) else str(cell) if _NO_BLANK.search(cell) else None
        for cell, value in zip(cells, values, strict=True)
    ]
