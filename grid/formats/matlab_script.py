"""Follows the assignments of a MATPOWER case file to the values that they leave.

A variable that is set in a way not understood holds the error in place of a value. So names,
cell arrays and other extras do no harm, while data that is used can never be silently stale.
"""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Ints
from .matlab_expressions import MOST_ELEMENTS, Evaluator, Matrix
from .matlab_tokens import MatlabError, Token, split_statements
from .matpower_columns import CONSTANTS, INDEX_FUNCTIONS

_UNSUPPORTED_BLOCKS = ("for", "parfor", "while", "switch", "try")
_BLOCK_PARTS = ("case", "otherwise", "catch", "break", "continue")
_BLOCK_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "endfunction")
_KEYWORDS = ("if", "elseif", "else", *_UNSUPPORTED_BLOCKS, *_BLOCK_PARTS)
_KEYWORDS_WITHOUT_CONDITION = ("else", "try", "otherwise")
_HARMLESS_COMMANDS = ("clc", "close", "disp", "format", "fprintf", "printf", "warning")


@dataclass
class _Block:
    line: int
    runs: bool
    branch_taken: bool
    doubt: MatlabError | None = None  # why it is unknown whether, or how often, the block runs


class Script:
    """The variables of a case file. `outputs` are the names that its function returns."""

    def __init__(self, source: str) -> None:
        self.outputs: list[str] = []
        self._variables: dict[str, Matrix | MatlabError] = {}
        self._row_lines: dict[str, list[int]] = {}
        self._blocks: list[_Block] = []
        self._finished = False
        for index, statement in enumerate(split_statements(source)):
            if statement[0].text == "function":
                if index:
                    break
                self.outputs = _assigned_names(statement[1 : _equals_sign(statement)])
            elif not self._finished:
                self._follow(statement)
        if self._blocks and not self._finished:
            raise MatlabError(self._blocks[-1].line, "this block has no 'end'")

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def value(self, name: str) -> Matrix | None:
        """A variable's value, None if it was never set, or a MatlabError if it is not known."""
        value = self._variables.get(name)
        if isinstance(value, MatlabError):
            raise value
        if value is None and "." in name:
            self.value(name.rpartition(".")[0])
        return value

    def row_lines(self, name: str) -> list[int]:
        """The line on which each row of a matrix was written."""
        return self._row_lines[name]

    def _follow(self, statement: list[Token]) -> None:
        word, line = statement[0].text, statement[0].line
        if word in _BLOCK_ENDS:
            del self._blocks[-1:]
        elif word in _KEYWORDS:
            self._steer(statement)
        elif not all(block.runs for block in self._blocks):
            return
        elif equals := _equals_sign(statement):
            self._assign(statement[:equals], statement[equals + 1 :])
        elif word in _HARMLESS_COMMANDS or (len(statement) == 1 and word in self):
            return
        elif self._doubt:
            raise self._doubt
        elif word == "return":
            self._finished = True
        elif word == "define_constants":
            for name, number in CONSTANTS.items():
                self._store(name, np.array([[float(number)]]), [line])
        elif word == "clear":
            names = [token.text for token in statement[1:] if token.text != "all"]
            for name in names or list(self._variables):
                self._forget(name)
        else:
            raise MatlabError(line, f"the statement that starts with '{word}' is not understood")

    def _steer(self, statement: list[Token]) -> None:
        word, line = statement[0].text, statement[0].line
        if word == "if" or word in _UNSUPPORTED_BLOCKS:
            self._blocks.append(_Block(line, runs=True, branch_taken=False))
        elif not self._blocks:
            raise MatlabError(line, f"'{word}' stands outside a block")
        block, rest = self._blocks[-1], statement[1:]
        if word in _UNSUPPORTED_BLOCKS:
            block.doubt = MatlabError(line, f"'{word}' blocks are not supported")
        if word in ("if", "elseif", "else"):
            try:
                block.runs = not block.branch_taken and (word == "else" or self._holds(statement))
                block.branch_taken |= block.runs
            except MatlabError as error:
                block.runs, block.doubt = True, error
        if rest and word in _KEYWORDS_WITHOUT_CONDITION:
            self._follow(rest)
        elif word in ("for", "parfor") and (equals := _equals_sign(rest)):
            self._follow(rest[: equals + 1])
            rest = rest[equals + 1 :]
        if word not in _KEYWORDS_WITHOUT_CONDITION and _equals_sign(rest):
            raise MatlabError(line, f"a comma or a new line must end the '{word}' part")

    def _holds(self, statement: list[Token]) -> bool:
        condition = Evaluator(statement[1:] or statement, self.value).value()
        return bool(condition.size and condition.all())

    @property
    def _doubt(self) -> MatlabError | None:
        return next((block.doubt for block in self._blocks if block.doubt), None)

    def _assign(self, target: list[Token], source: list[Token]) -> None:
        names, line = _assigned_names(target), target[0].line
        try:
            if self._doubt:
                raise self._doubt
            if not source or not names:
                raise MatlabError(line, "the assignment is incomplete")
            if target[0].text == "[":
                self._assign_column_numbers(target, source)
            elif len(target) > 1:
                self._assign_part(target, source)
            elif "".join(token.text for token in source) in ("struct", "struct()"):
                self._forget(names[0])
            else:
                evaluator = Evaluator(source, self.value)
                value = evaluator.value()
                lines = evaluator.row_lines
                self._store(names[0], value, lines if len(lines) == len(value) else [line])
        except MatlabError as error:
            for name in names:
                self._forget(name)
                self._variables[name] = error

    def _assign_column_numbers(self, target: list[Token], source: list[Token]) -> None:
        function = "".join(token.text for token in source).removesuffix("()")
        numbers = INDEX_FUNCTIONS.get(function, {}).values()
        slots = [token for token in target[1:-1] if token.text != ","]
        if len(slots) > len(numbers):
            raise MatlabError(source[0].line, f"'{source[0].text}' is not a supported function")
        for slot, number in zip(slots, numbers, strict=False):
            self._store(slot.text, np.array([[float(number)]]), [slot.line])

    def _assign_part(self, target: list[Token], source: list[Token]) -> None:
        name, line = target[0].text, target[0].line
        old = self.value(name)
        old = np.empty((0, 0)) if old is None else old
        indices = Evaluator(target[1:], self.value).indices(old)
        lines = self._row_lines.get(name, [])
        try:
            if [token.text for token in source] == ["[", "]"]:
                rows, columns = indices
                if np.array_equal(columns, np.arange(old.shape[1])):
                    new, lines = np.delete(old, rows, axis=0), np.delete(lines, rows).tolist()
                else:
                    raise MatlabError(line, "only whole rows can be deleted")
            else:
                new = _with_part(old, indices, Evaluator(source, self.value).value())
        except (ValueError, IndexError):
            raise MatlabError(line, "the two sides of the assignment do not fit") from None
        self._store(name, new, lines + [line] * (len(new) - len(lines)))

    def _store(self, name: str, value: Matrix, lines: list[int]) -> None:
        self._forget(name)
        self._variables[name] = value
        self._row_lines[name] = lines if len(lines) == len(value) else lines[:1] * len(value)

    def _forget(self, name: str) -> None:
        for each in [each for each in self._variables if f"{each}.".startswith(f"{name}.")]:
            del self._variables[each]
            self._row_lines.pop(each, None)


def _with_part(old: Matrix, indices: list[Ints], part: Matrix) -> Matrix:
    """A copy of `old` with `part` written into it, padded with zeros where it has to grow."""
    if len(indices) == 1:
        elements = old.flatten("F").astype(np.result_type(old, part))
        elements[indices[0]] = part.ravel("F")
        return elements.reshape(old.shape, order="F")
    rows, columns = indices
    shape = np.maximum(old.shape, [rows.max(initial=-1) + 1, columns.max(initial=-1) + 1])
    if shape.prod() > MOST_ELEMENTS:
        raise IndexError
    new = np.zeros(shape, np.result_type(old, part))
    new[: old.shape[0], : old.shape[1]] = old
    if part.size != 1 and 1 in (rows.size, columns.size):
        part = part.reshape(rows.size, columns.size)
    if part.size != 1 and part.shape != (rows.size, columns.size):
        raise ValueError
    new[np.ix_(rows, columns)] = part
    return new


def _equals_sign(statement: list[Token]) -> int:
    """Where an assignment's "=" stands, or 0 in any other statement."""
    depth = 0
    for index, token in enumerate(statement):
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if token.text == "=" and not depth:
            return index
    return 0


def _assigned_names(target: list[Token]) -> list[str]:
    candidates = target if target and target[0].text == "[" else target[:1]
    return [token.text for token in candidates if token.kind == "name"]
