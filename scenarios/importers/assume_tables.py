"""ASSUME's two kinds of table: units with a row each, and series with a column each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...data.tables.cells import Table, same_name
from ...data.tables.csv_numbers import is_missing, is_number, parse_number
from ...data.tables.files import read_bytes
from ...data.tables.numbers import column_numbers
from ...data.tables.reading import read_table
from ...data.tables.text import note_guessed_encoding
from ...errors import InputError, suggest

_NO_BLANK = re.compile(r"inf|#", re.IGNORECASE)  # which the readers take for missing numbers


@dataclass(frozen=True)
class AssumeUnit:
    """A row of a table of units."""

    name: str
    table: Table
    row: int
    numbers: dict[int, Floats]  # the columns read so far, which all its rows share

    def text(self, heading: str) -> str | None:
        """None where the column is absent or the cell is blank."""
        column = _column(self.table, heading)
        cell = "" if column is None else self.table.rows[self.row].cells[column]
        return None if is_missing(cell) else str(cell)

    def number(self, heading: str, usual: float | None = None) -> float:
        """Without a `usual` value, the cell must hold one."""
        column = self.table.find_column(heading) if usual is None else _column(self.table, heading)
        if column is not None:
            if column not in self.numbers:
                self.numbers[column] = column_numbers(self.table, column).values
            if not np.isnan(value := self.numbers[column][self.row]):
                return float(value)
            if _NO_BLANK.search(cell := self.table.rows[self.row].cells[column]):
                raise self.error(f"has '{cell}' for {heading}. Write a number, or leave it blank")
        if usual is None:
            raise self.error(f"needs a number in the column '{heading}'")
        return usual

    def states(self, heading: str) -> bool:
        """Whether the cell says more than nothing, no or 0."""
        cell = self.text(heading)
        if cell is None or cell.lower() in ("no", "false"):
            return False
        return not is_number(cell) or bool(parse_number(cell, ".") or parse_number(cell, ","))

    def error(self, problem: str) -> InputError:
        return self.table.error(self.row, f"'{self.name}' {problem}")


def read_units(path: Path | None, may_repeat: bool = False) -> list[AssumeUnit]:
    if path is None or (len(read_bytes(path).strip().splitlines()) == 1 and path.suffix == ".csv"):
        return []  # a header alone
    table = read_table(path, expected_name="name")
    if not table.has_header:
        raise table.error(0, "there is no header above this row. Add one that names the columns")
    column = _column(table, "name")
    if column is None and table.names[0].lower().startswith(("technology", "bidding_")):
        raise InputError(f"{path} has no names for its units. Add a first column 'name'.")
    names = table.cells(column or 0)
    note_guessed_encoding(path, table.source.encoding, names)
    numbers: dict[int, Floats] = {}
    units: dict[str, AssumeUnit] = {}
    for row, name in enumerate(map(str, names)):
        if not name:
            raise table.error(row, "this unit has no name. Give it one")
        if name in units and not may_repeat:
            raise table.error(row, f"there is another unit '{name}' above. Rename one of them")
        units[name] = AssumeUnit(name, table, row, numbers)
    return list(units.values())


class AssumeSeries:
    """A table of series. One of a single row holds constants."""

    def __init__(self, folder: Path, role: str, path: Path | None) -> None:
        self._folder, self._role = folder, role
        self._table = None if path is None else read_table(path)

    def has(self, heading: str) -> bool:
        return self._table is not None and _column(self._table, heading) is not None

    def other_columns(self, headings: Iterable[str]) -> list[str]:
        """Those that are neither the times nor among these."""
        if self._table is None:
            return []
        used = {0, *(_column(self._table, heading) for heading in headings)}
        return [name for column, name in enumerate(self._table.names) if column not in used]

    def values(self, heading: str) -> Floats:
        table, column = self._find(heading)
        values = column_numbers(table, column).values
        if np.isnan(values).all():
            raise InputError(f"{table.path}: column '{heading}' is empty. Fill it, or remove it.")
        return values

    def series(self, heading: str, scale: float = 1.0) -> Any:
        """As a scenario names it: a number, or a column of a file in `data_dir`."""
        table, column = self._find(heading)
        if len(table.rows) == 1:
            return scale * float(self.values(heading)[0])
        is_inside = table.path.is_relative_to(self._folder)
        file = table.path.relative_to(self._folder) if is_inside else table.path
        named = {"file": file.as_posix(), "column": table.names[column]}
        return named if scale == 1.0 else named | {"scale": scale}

    def volume(self, heading: str) -> Any:
        """A series of MW, whose sign ASSUME ignores."""
        values = self.values(heading)
        is_negative = np.nanmax(values) <= 0.0 and np.nanmin(values) < 0.0
        return self.series(heading, -1.0 if is_negative else 1.0)

    def _find(self, heading: str) -> tuple[Table, int]:
        if self._table is None:
            raise InputError(
                f"{self._folder} has no {self._role}.csv. Add one with a column '{heading}'."
            )
        column = _column(self._table, heading)
        if column is None:
            advice = suggest(heading, self._table.names[1:])
            raise InputError(f"{self._table.path} has no column '{heading}'. {advice}")
        return self._table, column


def _column(table: Table, heading: str) -> int | None:
    if heading in table.names or any(same_name(heading, name) for name in table.names):
        return table.find_column(heading)
    return None
