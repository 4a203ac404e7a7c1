"""The folder of RTS-GMLC: the tables of SourceData, and their pointers to time series."""

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ...core.arrays import Floats
from ...data.tables.cells import Table, same_name
from ...data.tables.files import read_bytes
from ...data.tables.reading import read_table
from ...errors import InputError, suggest
from .assume_tables import AssumeUnit

SIMULATION = "DAY_AHEAD"
POINTERS = "timeseries_pointers.csv"

_SOURCE_DATA = "SourceData"
_PLACES = (_SOURCE_DATA, f"RTS_Data/{_SOURCE_DATA}")


class SourceRow(AssumeUnit):
    """A row of one of the tables. Unlike in ASSUME's, every column that is read must be there."""

    def label(self, heading: str) -> str:
        self.table.find_column(heading)
        if (text := self.text(heading)) is None:
            raise self.error(f"needs a value in the column '{heading}'")
        return text

    def amount(self, heading: str, most: float = math.inf) -> float:
        value = self.number(heading)
        if not 0.0 <= value <= most:
            allowed = "may not be negative" if value < 0.0 else f"may be at most {most:g}"
            raise self.error(f"has {value:g} in the column '{heading}', which {allowed}")
        return value

    def whole_number(self, heading: str) -> int:
        value = self.number(heading)
        if not value.is_integer():
            raise self.error(f"has {value:g} in the column '{heading}', which needs a whole number")
        return int(value)

    def bus(self, heading: str, buses: Collection[int]) -> int:
        bus = self.whole_number(heading)
        if bus not in buses:
            raise self.error(f"has {bus} in the column '{heading}', but bus.csv has no such bus")
        return bus

    def alone(self) -> "SourceRow":
        """For a table whose columns hold numbers in some rows, and text in others."""
        return SourceRow(self.name, self.table.with_rows([self.row]), 0, {})


def named_rows(table: Table, key: str, may_repeat: bool = False) -> list[SourceRow]:
    """The column `key` holds their names."""
    numbers: dict[int, Floats] = {}
    rows, seen = [], set()
    for row, name in enumerate(map(str, table.cells(table.find_column(key)))):
        if not name:
            raise table.error(row, f"the column '{key}' is blank. Fill it in")
        if name in seen and not may_repeat:
            raise table.error(row, f"the column '{key}' has '{name}' above too. Rename one of them")
        seen.add(name)
        rows.append(SourceRow(name, table, row, numbers))
    return rows


class SourceFolder:
    def __init__(self, given: Path) -> None:
        self.tables = _source_data_in(given).resolve()
        self.root = self.tables.parent  # which also holds the series
        self._pointers: dict[tuple[str, str, str], SourceRow] = {}
        self._unused: dict[tuple[str, str, str], str] = {}
        self.other_simulations: list[str] = []
        for row in self.rows(POINTERS, "Object", may_repeat=True):
            self._add_pointer(row)

    def has(self, name: str) -> bool:
        return _in_any_case(self.tables, name).is_file()

    def rows(self, name: str, key: str, may_repeat: bool = False) -> list[SourceRow]:
        if not self.has(name):
            raise InputError(f"{self.tables} has no {name}. Copy it from RTS-GMLC's SourceData.")
        path = _in_any_case(self.tables, name)
        lines = read_bytes(path).strip().splitlines()
        if len(lines) == 1 and key.encode() in lines[0]:
            return []  # a header alone
        return named_rows(read_table(path, expected_name=key), key, may_repeat)

    def file_of(self, category: str, name: str, parameter: str) -> Path | None:
        """The file with the day-ahead series of that object's parameter, if it has one."""
        key = (category.lower(), name, parameter.lower())
        if (pointer := self._pointers.get(key)) is None:
            return None
        self._unused.pop(key, None)
        written = pointer.label("Data File")
        path = _in_any_case(self.tables, written)
        if not path.is_file():
            raise pointer.error(
                f"has '{written}' in the column 'Data File', but there is no {path}"
            )
        return path

    def series(self, path: Path, column: str) -> dict[str, Any]:
        """As a scenario names it, whose `data_dir` is the root."""
        file = path.relative_to(self.root) if path.is_relative_to(self.root) else path
        return {"file": file.as_posix(), "column": column}

    def no_pointer(self, category: str, name: str, parameter: str) -> InputError:
        return InputError(
            f"{self.tables / POINTERS} has no row for the '{parameter}' of {category.lower()} "
            f"'{name}'. Add one that starts {SIMULATION},{category},{name},{parameter}."
        )

    def pass_over(self, category: str, name: str) -> None:
        """For an object that is listed as left out, so that its series are not listed too."""
        for key in [key for key in self._unused if key[:2] == (category.lower(), name)]:
            del self._unused[key]

    def unused_pointers(self) -> list[str]:
        return list(self._unused.values())

    def setting(self, name: str) -> float:
        """Of the day-ahead simulation."""
        return self._setting_row(name).amount(SIMULATION)

    def listed(self, name: str) -> list[str]:
        """A setting that is written like (Flex_Up, Spin_Up)."""
        row = self._setting_row(name)
        row.table.find_column(SIMULATION)
        return [each.strip() for each in (row.text(SIMULATION) or "").strip("()").split(",")]

    def _setting_row(self, name: str) -> SourceRow:
        rows = self.rows("simulation_objects.csv", "Simulation_Parameters")
        for row in rows:
            if same_name(name, row.name):
                return row.alone()
        advice = suggest(name, [row.name for row in rows])
        raise InputError(f"{self.tables / 'simulation_objects.csv'} has no row '{name}'. {advice}")

    def _add_pointer(self, row: SourceRow) -> None:
        simulation = row.label("Simulation")
        if not same_name(SIMULATION, simulation):
            self.other_simulations.append(simulation)
            return
        parameter = row.label("Parameter")
        key = (row.label("Category").lower(), row.name, parameter.lower())
        if key in self._pointers:
            raise row.error(f"has '{parameter}' in the column 'Parameter' above too. Remove one")
        self._pointers[key] = row
        self._unused[key] = f"{parameter} of {row.name}"


def _source_data_in(folder: Path) -> Path:
    advice = f"Name the RTS-GMLC repository, or its RTS_Data or {_SOURCE_DATA}."
    if not folder.is_dir():
        raise InputError(
            f"{folder} {'is a file' if folder.exists() else 'does not exist'}. {advice}"
        )
    for place in _PLACES:
        if (found := _in_any_case(folder, place)).is_dir():
            return found
    if any(_in_any_case(folder, name).is_file() for name in ("bus.csv", "gen.csv", POINTERS)):
        return folder
    raise InputError(f"{folder} has neither a folder {_SOURCE_DATA} nor a gen.csv. {advice}")


def _in_any_case(folder: Path, relative: str) -> Path:
    """The published pointers say HYDRO for the folder Hydro, which only some systems forgive."""
    path = folder
    for part in Path(relative.replace("\\", "/")).parts:
        if part == "..":
            path = path.parent
        elif (path / part).exists() or not path.is_dir():
            path = path / part
        else:
            alike = (each for each in sorted(path.iterdir()) if each.name.lower() == part.lower())
            path = next(alike, path / part)
    return path
