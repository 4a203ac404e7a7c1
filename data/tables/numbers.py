"""A table's column as numbers, under the decimal mark that the file shows."""

import re
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from .cells import Table
from .csv_numbers import DECIMAL_MARKS, StoredNumber, evident_mark, is_missing, parse_number

_LARGEST = 1e30  # some programs write their largest number where they have none
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]+)?")


class Numbers(NamedTuple):
    values: Floats  # [row], NaN where a value is missing
    decimal_mark: str | None  # None if it makes no difference


def column_numbers(
    table: Table, column: int, decimal: str | None = None, whole: Table | None = None
) -> Numbers:
    """`table` may hold only some rows of `whole`, the rest of which can settle the mark."""
    cells = table.cells(column)
    if decimal != "," and _are_plain(cells):
        return Numbers(np.array(list(map(float, cells))), ".")
    readings = {
        mark: np.array([parse_number(cell, mark) for cell in cells], dtype=np.float64)
        for mark in ([decimal] if decimal else DECIMAL_MARKS)
    }
    unread = np.isnan(list(readings.values())).all(axis=0)
    for row in np.flatnonzero(unread).tolist():
        if not is_missing(cells[row]):
            raise table.error(row, _not_a_number(table.names[column], cells[row], decimal))
    if (huge := (np.abs(list(readings.values())) > _LARGEST).any(axis=0)).any():
        row = int(huge.argmax())
        raise table.error(row, f"'{cells[row]}' is too large. If it marks a gap, leave it blank")
    misfits = {mark: np.isnan(values) & ~unread for mark, values in readings.items()}
    fitting = [mark for mark in readings if not misfits[mark].any()]
    if not fitting:
        other, row = sorted(int(each.argmax()) for each in misfits.values())
        raise table.error(
            row,
            f"'{cells[row]}' and '{cells[other]}' on line {table.rows[other].line} have "
            "different decimal marks. Use the same one throughout",
        )
    if len(fitting) == 1:
        return Numbers(readings[fitting[0]], fitting[0])
    point, comma = readings["."], readings[","]
    doubtful = np.flatnonzero((point != comma) & ~unread)
    if not doubtful.size:
        return Numbers(point, None)
    present = [cells[row] for row in np.flatnonzero(~unread)]
    if mark := _decimal_mark_elsewhere(whole or table, present):
        return Numbers(readings[mark], mark)
    row = int(doubtful[0])
    raise table.error(
        row,
        f"'{cells[row]}' could be {point[row]:.12g} or {comma[row]:.12g}. Set `decimal` to the "
        "file's decimal mark, '.' or ','",
    )


def _are_plain(cells: list[str]) -> bool:
    """Whether all are bare numbers, and one shows that the point is the decimal mark."""
    if not all(map(_PLAIN_NUMBER.fullmatch, cells)):
        return False
    return any("." in cell and evident_mark(cell) == "." for cell in cells)


def _not_a_number(name: str, cell: str, decimal: str | None) -> str:
    if cell.startswith("="):
        return f"the formula '{cell}' has no stored result. Open the workbook and save it"
    condition = f" with '{decimal}' as `decimal`" if decimal else ""
    return (
        f"column '{name}' holds '{cell}', which is not a number{condition}. Write it as a plain "
        "number, or leave it blank"
    )


def _decimal_mark_elsewhere(table: Table, doubtful: list[str]) -> str | None:
    """For a column of numbers such as 1.234: the mark that the rest of the file implies."""
    separator = table.source.separator
    written = [cell for cell in doubtful if not isinstance(cell, StoredNumber)]
    if separator == "," and any("." in cell for cell in written):
        return "."
    marks = {evident_mark(cell) for row in table.rows for cell in row.cells} - {None}
    if len(marks) == 1:
        return marks.pop()
    # Thousands separators leave smaller numbers bare, and three decimals never do.
    return "." if separator != ";" and all("." in cell for cell in doubtful) else None
