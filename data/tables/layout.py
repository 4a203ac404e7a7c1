"""Finds the table among a file's rows: below its titles, and above its totals and notes."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from ...core.notes import note
from ...errors import InputError
from .cells import Row, Source, Table, same_name, usual_width
from .csv_numbers import DECIMAL_MARKS, is_missing, is_number, parse_number
from .files import check_table_size
from .stamps import parse_stamp

_ROWS_SAMPLED = 200
_MOST_FOOTER_ROWS = 20
_SUMMARY_LABEL = re.compile(
    r"(grand )?(totals?|summe|gesamt|sum|average|mean|min(imum)?|max(imum)?):?", re.IGNORECASE
)
_UNIT = re.compile(
    r"""
    [\[(].*[\])]
  | (\S+\s?/\s?)?[kMG]?Wh?(/h)?
  | [$€£¥%-] | EUR | USD | GBP | AUD | m/s | °C? | deg | p\.?u\.? | h | units?
  | [ydmh:./\s-]{5,} | UTC
    """,
    re.IGNORECASE | re.VERBOSE,
)


def find_table(source: Source, rows: Sequence[Row], expected_name: str | None) -> Table:
    """`expected_name`, one of the columns, helps to tell the header from titles above it."""
    kinds = _value_kinds(rows)
    header = _find_header(rows, kinds, expected_name)
    names = rows[header].cells if header is not None else [""] * usual_width(rows)
    check_table_size(source.path, len(rows), len(rows) * len(names))
    body = [
        row if len(row.cells) >= len(names) else _padded(row, len(names))
        for row in (rows if header is None else rows[header + 1 :])
        if row.cells != names or not kinds  # files that were joined repeat their header
    ]
    units = body.pop(0).cells if header is not None and body and _is_units(body[0], kinds) else []
    footer = _footer_start(body, kinds)
    if footer < len(body):
        first = next(filter(None, body[footer].cells))
        note(f"{source.place(body[footer].line)}: '{first}' and all below it is left out.")
    table = Table(
        source,
        names=[name or f"column {number}" for number, name in enumerate(names, 1)],
        rows=body[:footer],
        has_header=header is not None,
        units=units,
    )
    _check_widths(table)
    if len(names) == 1 and kinds:
        _check_single_column(source, [r for r in rows[header or 0 :] if r not in body[footer:]])
        if header and expected_name is None:
            place = source.place(rows[header].line)
            note(f"{place}, '{names[0]}', is taken as the header. Name the column to confirm it.")
    return table


def _padded(row: Row, width: int) -> Row:
    return Row(row.line, row.cells + [""] * (width - len(row.cells)))


def _kind(cell: str) -> str:
    if is_missing(cell):
        return "missing"
    return "number" if is_number(cell) else "stamp" if parse_stamp(cell) else "text"


def _value_kinds(rows: Sequence[Row]) -> dict[int, str]:
    """The columns that hold numbers or stamps, by the second half of the rows."""
    kinds: dict[int, str] = {}
    for _, cells in rows[len(rows) // 2 :][:_ROWS_SAMPLED]:
        for column, cell in enumerate(cells):
            if column not in kinds and (kind := _kind(cell)) in ("number", "stamp"):
                kinds[column] = kind
    return kinds


def _is_units(row: Row, kinds: dict[int, str]) -> bool:
    cells = [cell for column, cell in enumerate(row.cells) if column in kinds and cell]
    is_named = not all(map(is_missing, cells)) and not any(map(is_number, cells))
    return is_named and all(map(_UNIT.fullmatch, cells))


def _find_header(
    rows: Sequence[Row], kinds: dict[int, str], expected_name: str | None
) -> int | None:
    """Of the rows above the data, the one that best names the columns of numbers and stamps."""
    if not kinds:
        top = range(min(len(rows), _ROWS_SAMPLED))
        return max(top, key=lambda index: sum(map(bool, rows[index].cells)), default=None)
    first_column, last_column = min(kinds), max(kinds)

    def named(index: int) -> int:
        return sum(
            _kind(cell) == "text" for at, cell in enumerate(rows[index].cells) if at in kinds
        )

    def is_data(cells: list[str]) -> bool:
        if len(cells) <= first_column:
            return False
        if cells[0] and len(cells) == 1 == usual_width(rows[-2:]) and is_missing(cells[0]):
            return True
        return _kind(cells[first_column]) == kinds[first_column]

    def merit(index: int) -> tuple[bool, bool, int, int, bool, int]:
        cells = rows[index].cells
        expected = any(same_name(expected_name, cell) for cell in cells if expected_name)
        is_units = _is_units(rows[index], kinds) and index > 0 and named(index - 1) >= named(index)
        is_plain = not _may_be_mistyped_value(rows, index)
        return expected, not is_units, named(index), sum(map(bool, cells)), is_plain, index

    first_data = next((index for index, row in enumerate(rows) if is_data(row.cells)), 1)
    # A title such as "Year,2024" looks like data, but a fuller row of names follows it.
    for index in range(first_data + 1, min(len(rows) - 1, first_data + _ROWS_SAMPLED)):
        filled = sum(map(bool, rows[index].cells))
        if named(index) == len(kinds) and all(
            sum(map(bool, row.cells)) < filled for row in rows[:index]
        ):
            first_data = index + 1
    above = [index for index in range(first_data) if len(rows[index].cells) > last_column]
    return max(above or range(first_data), key=merit, default=None)


def _may_be_mistyped_value(rows: Sequence[Row], index: int) -> bool:
    """A cell such as "12 MW" right under another is not taken for a single column's header."""
    line, cells = rows[index]
    follows_directly = index > 0 and rows[index - 1].line == line - 1
    return follows_directly and len(cells) == 1 and bool(re.search(r"\b\d", cells[0]))


def _footer_start(body: Sequence[Row], kinds: dict[int, str]) -> int:
    start = len(body)
    while start > max(1, len(body) - _MOST_FOOTER_ROWS) and _is_footer(body[:start], kinds):
        start -= 1
    return start


def _is_footer(rows: Sequence[Row], kinds: dict[int, str]) -> bool:
    """Whether the last row is a total or a remark."""
    *above, (line, cells) = rows
    label = cells[0]
    if _kind(label) != "text":
        return False
    if _SUMMARY_LABEL.fullmatch(label) and all(row.cells[0] != label for row in above):
        # A firm may be called Total.
        return 0 in kinds or label.casefold() != "total" or _adds_up(above, cells)
    is_remark = (0 in kinds and len(cells) > 1) or (line > above[-1].line + 1 and " " in label)
    return not any(cells[1:]) and (is_remark or bool(re.match(r"#|```|\w+: ", label)))


def _adds_up(rows: Sequence[Row], totals: list[str]) -> bool:
    def total(column: int, mark: str) -> float:
        cells = (row.cells[column] for row in rows if column < len(row.cells))
        return sum(parse_number(cell, mark) or 0.0 for cell in cells)

    return len(rows) > 1 and any(
        math.isclose(stated, total(column, mark), rel_tol=1e-4)
        for column, cell in enumerate(totals)
        for mark in DECIMAL_MARKS
        if (stated := parse_number(cell, mark))
    )


def _check_widths(table: Table) -> None:
    width = len(table.names)
    for index, (_, cells) in enumerate(table.rows):
        if len(cells) > width and any(cells[width:]):
            raise table.error(
                index,
                f"the row has {len(cells)} cells, but the table has {width}. Check the header, "
                f"and put quotes around any cell that contains {table.source.separator!r}",
            )


def _check_single_column(source: Source, rows: Sequence[Row]) -> None:
    """In a single column an empty line may be a missing value, unless all lines are so spaced."""
    steps = [after.line - before.line for before, after in pairwise(rows)]
    if len(set(steps)) > 1:
        least = min(steps)
        line = next(row.line for row, step in zip(rows, steps, strict=False) if step > least)
        raise InputError(
            f"{source.place(line + 1)}: it is empty, which in a single column may be a missing "
            "value. Enter the value, or NaN for a gap, or delete it."
        )
