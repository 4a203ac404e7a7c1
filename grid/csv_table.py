"""Finds the table in a CSV file: its separator, its header and its rows."""

import csv
import io
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, InputWarning, suggest
from .csv_numbers import is_missing, is_number
from .csv_stamps import parse_stamp
from .text import read_text

_ROWS_SAMPLED = 200
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[ \t,;]*(?=\n)', re.IGNORECASE)
_SUMMARY_LABEL = re.compile(r"(grand )?(totals?|summe|sum|average|mean):?", re.IGNORECASE)
_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gbk")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Rows of trimmed text, all as wide as `names`. Unnamed columns are called "column 1", ..."""

    path: Path
    separator: str
    names: list[str]
    rows: list[Row]
    has_header: bool

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def with_rows(self, indices: Iterable[int]) -> "Table":
        return replace(self, rows=[self.rows[index] for index in indices])

    def find_column(self, name: str) -> int:
        found = [index for index, each in enumerate(self.names) if each == name]
        found = found or [index for index, each in enumerate(self.names) if same_name(name, each)]
        if len(found) > 1:
            raise InputError(f"{self.path} has {len(found)} columns '{name}'. Rename all but one.")
        if found:
            return found[0]
        advice = suggest(name, self.names)
        if not self.has_header:
            advice = f"It has no header row: add one, or name a column by its place. {advice}"
        raise InputError(f"{self.path} has no column '{name}'. {advice}")

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.rows[row].line}: {message}.")


def same_name(wanted: str, found: str) -> bool:
    """Equal but for letter case, spacing, or the code page that the file was saved in."""
    spellings = {wanted}
    for code_page in () if wanted.isascii() else _OTHER_CODE_PAGES:
        with suppress(UnicodeError):
            spellings.add(wanted.encode(code_page).decode("cp1252"))
        with suppress(UnicodeError):
            spellings.add(wanted.encode(code_page).decode("latin-1"))
    return _folded(found) in map(_folded, spellings)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def read_table(path: Path, expected_name: str | None = None) -> Table:
    """`expected_name`, one of the columns, helps to tell the header from titles above it."""
    text = read_text(path)
    hint = _SEPARATOR_HINT.match(text)
    text = text[hint.end() :] if hint else text
    try:
        separator = hint[1] if hint else _detect_separator(text)
        rows = list(_split(text, separator))
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV file ({error}). Check its quotes.") from None
    header = _find_header(rows, expected_name)
    body = rows if header is None else rows[header + 1 :]
    if not body:
        raise InputError(f"{path} has no rows of data. Enter one value for each hour.")
    names = rows[header].cells if header is not None else [""] * _usual_width(rows)
    table = Table(
        path,
        separator,
        names=[name or f"column {number}" for number, name in enumerate(names, 1)],
        rows=[Row(line, cells + [""] * (len(names) - len(cells))) for line, cells in body],
        has_header=header is not None,
    )
    _check_rows(table)
    if len(names) == 1:
        _check_single_column(table, rows[header or 0 :])
        if header and expected_name is None:
            message = f"{path}: line {rows[header].line}, '{names[0]}', is taken as the header."
            warnings.warn(f"{message} Name the column to confirm it.", InputWarning, stacklevel=3)
    return table


def _split(text: str, separator: str) -> Iterable[Row]:
    """The rows that are not empty."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    has_quoted_blank = '\n""\n' in text  # how a single column's missing value is written
    line = 1
    for cells in reader:
        trimmed = [cell.strip().strip("\ufeff\u200b") for cell in cells]
        if any(trimmed) or (cells == [""] and has_quoted_blank):
            yield Row(line, trimmed)
        line = reader.line_num + 1


def _detect_separator(text: str) -> str:
    for separator in "\t;|":
        if _usual_width(list(islice(_split(text, separator), _ROWS_SAMPLED))) > 1:
            return separator
    # Commas are decimal marks if they stand only in numbers, under a header of one name.
    lines = [cells[0] for _, cells in _split(text, "\t")]
    first = next((index for index, line in enumerate(lines) if is_number(line)), 0)
    if first and "," not in lines[first - 1] and is_number(lines[-1]):
        return "\t"
    return ","


def _usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(row.cells) for row in reversed(rows))
    return widths.most_common(1)[0][0] if rows else 0


def _kind(cell: str) -> str:
    if is_missing(cell):
        return "missing"
    return "number" if is_number(cell) else "stamp" if parse_stamp(cell) else "text"


def _find_header(rows: Sequence[Row], expected_name: str | None) -> int | None:
    """Of the rows above the data, the one that best names the columns of numbers and stamps."""
    value_kinds: dict[int, str] = {}
    for _, cells in rows[len(rows) // 2 :][:_ROWS_SAMPLED]:
        for column, cell in enumerate(cells):
            if column not in value_kinds and (kind := _kind(cell)) in ("number", "stamp"):
                value_kinds[column] = kind
    if not value_kinds:
        return 0 if rows else None

    def is_data(cells: list[str]) -> bool:
        if len(cells) <= max(value_kinds):
            return False
        column = min(value_kinds)
        if cells[column] and len(cells) == 1 and is_missing(cells[column]):
            return True
        return _kind(cells[column]) == value_kinds[column]

    def merit(index: int) -> tuple[bool, int, bool, int]:
        cells = rows[index].cells
        expected = any(same_name(expected_name, cell) for cell in cells if expected_name)
        named = sum(_kind(cell) == "text" for at, cell in enumerate(cells) if at in value_kinds)
        return expected, named, not _may_be_mistyped_value(rows, index), index

    first_data = next((index for index, row in enumerate(rows) if is_data(row.cells)), 1)
    above = [index for index in range(first_data) if len(rows[index].cells) > max(value_kinds)]
    return max(above or range(first_data), key=merit, default=None)


def _may_be_mistyped_value(rows: Sequence[Row], index: int) -> bool:
    """A cell such as "12 MW" right under another is not taken for a single column's header."""
    line, cells = rows[index]
    follows_directly = index > 0 and rows[index - 1].line == line - 1
    return follows_directly and len(cells) == 1 and bool(re.search(r"\b\d", cells[0]))


def _check_rows(table: Table) -> None:
    width = len(table.names)
    for index, (_, cells) in enumerate(table.rows):
        if any(cells[width:]):
            raise table.error(
                index,
                f"the row has {len(cells)} cells, but the table has {width}. Check the header, "
                f"and put quotes around any cell that contains {table.separator!r}",
            )
    if _SUMMARY_LABEL.fullmatch(label := table.rows[-1].cells[0]):
        raise table.error(-1, f"the row '{label}' is not an hour. Delete it")


def _check_single_column(table: Table, rows: Sequence[Row]) -> None:
    """In a single column an empty line may be a missing hour, unless all lines are so spaced."""
    steps = [after.line - before.line for before, after in pairwise(rows)]
    if len(set(steps)) > 1:
        line = next(row.line for row, step in zip(rows, steps, strict=False) if step > min(steps))
        raise InputError(
            f"{table.path}, line {line + 1}: the line is empty, which in a single column may be "
            "a missing value. Enter the value or delete the line."
        )
