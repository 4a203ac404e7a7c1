"""A table as rows of text, whichever format it came from."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Literal, NamedTuple

from ...errors import InputError, suggest
from .csv_numbers import StoredNumber

_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gbk")
_WORKBOOK_DAY_ONE = datetime(1900, 1, 1)  # a time of 24:00 is stored as this date


class Row(NamedTuple):
    line: int
    cells: list[str]


class Source(NamedTuple):
    path: Path
    format: Literal["CSV", "Excel", "Parquet"]
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None

    def place(self, line: int) -> str:
        sheet = f", sheet '{self.sheet}'" if self.sheet else ""
        return f"{self.path}{sheet}, {'line' if self.format == 'CSV' else 'row'} {line}"


@dataclass(frozen=True)
class Table:
    """Rows of trimmed text, all as wide as `names`. Unnamed columns are called "column 1", ..."""

    source: Source
    names: list[str]
    rows: list[Row]
    has_header: bool = True
    units: Sequence[str] = ()  # from a row of them under the header

    @property
    def path(self) -> Path:
        return self.source.path

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def heading(self, column: int) -> str:
        unit = self.units[column].strip("[]()") if self.units else ""
        return f"{self.names[column]} [{unit}]" if unit else self.names[column]

    def is_unnamed(self, column: int) -> bool:
        return self.names[column] == f"column {column + 1}"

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
        return InputError(f"{self.source.place(self.rows[row].line)}: {message}.")


def same_name(wanted: str, found: str) -> bool:
    """Equal but for letter case, spaces and underscores, or the file's code page."""
    spellings = {wanted}
    if not wanted.isascii():
        for written_as, read_as in product(_OTHER_CODE_PAGES, ("cp1252", "latin-1")):
            with suppress(UnicodeError):
                spellings.add(wanted.encode(written_as).decode(read_as))
    return _folded(found) in map(_folded, spellings)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(row.cells) for row in reversed(rows))
    return widths.most_common(1)[0][0] if rows else 0


def as_cell(value: object) -> str:
    """A workbook's or a Parquet file's value, as the text that the readers of cells expect."""
    if value is None:
        return ""
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return StoredNumber(value)
    if value == _WORKBOOK_DAY_ONE:
        return "24:00"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return trimmed(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def trimmed(cell: str) -> str:
    return cell.strip() if cell.isascii() else cell.replace("\u200b", "").strip()
