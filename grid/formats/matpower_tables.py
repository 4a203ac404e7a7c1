"""A MATPOWER file's matrices, by column name and with the line of each row for messages."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...data.tables.text import read_text
from ...errors import InputError
from .matlab_script import Script
from .matlab_tokens import MatlabError
from .matpower_columns import CONSTANTS


@dataclass(frozen=True)
class CaseTable:
    """Some or all rows of one matrix. `row_numbers` count from 1 in the whole matrix."""

    path: Path
    name: str
    values: Floats
    lines: Ints
    row_numbers: Ints

    def __len__(self) -> int:
        return len(self.values)

    def rows(self, chosen: Bools | Ints) -> "CaseTable":
        values, lines, numbers = self.values[chosen], self.lines[chosen], self.row_numbers[chosen]
        return replace(self, values=values, lines=lines, row_numbers=numbers)

    def column(self, name: str, *, may_be_infinite: bool = False) -> Floats:
        number = CONSTANTS[name]
        if not len(self):
            return np.empty(0)
        if self.values.shape[1] < number:
            raise self.error(0, f"column {number} ({name}) is missing. Add it to every row")
        values = self.values[:, number - 1]
        unusable = np.isnan(values) if may_be_infinite else ~np.isfinite(values)
        self.refuse(unusable, values, f"column {number} ({name}) is {{}}. Enter a finite number")
        return values

    def refuse(self, faulty: Bools, values: Floats, message: str) -> None:
        """Raises for the first faulty row, with its value in place of the message's braces."""
        if faulty.any():
            row = int(faulty.argmax())
            raise self.error(row, message.format(f"{values[row]:.12g}"))

    def error(self, row: int, message: str) -> InputError:
        place = f"line {self.lines[row]} (row {self.row_numbers[row]} of {self.name})"
        return InputError(f"{self.path}, {place}: {message}.")


class Case(Protocol):
    """MATPOWER's matrices, from a file or from another tool."""

    name: str
    path: Path  # what messages call it

    def __contains__(self, field: str) -> bool: ...

    def table(self, field: str) -> CaseTable: ...


class CaseFile:
    """A case in format 2, which returns one struct, or format 1, which returns the matrices."""

    def __init__(self, path: Path) -> None:
        self.name, self.path = path.stem, path
        try:
            self._script = Script(read_text(path))
        except MatlabError as error:
            raise self._input_error(error, "the file as a MATPOWER case") from None
        outputs = self._script.outputs or ["mpc"]
        self._prefix = f"{outputs[0]}." if len(outputs) == 1 else ""

    def __contains__(self, field: str) -> bool:
        return self._prefix + field in self._script

    def table(self, field: str) -> CaseTable:
        name = self._prefix + field
        try:
            values = self._script.value(name)
        except MatlabError as error:
            raise self._input_error(error, name) from None
        if values is None:
            raise InputError(f"{self.path} does not set {name}. Add it, as in any MATPOWER case.")
        lines = np.array(self._script.row_lines(name), dtype=np.int64)
        return CaseTable(self.path, name, 1.0 * values, lines, np.arange(1, len(values) + 1))

    def _input_error(self, error: MatlabError, wanted: str) -> InputError:
        return InputError(
            f"{self.path}, line {error.line}: cannot read {wanted}, as {error.reason}. Correct "
            "the line or, if it is valid MATLAB, write the case out with MATPOWER's savecase."
        )
