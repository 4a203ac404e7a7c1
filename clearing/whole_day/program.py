"""A sparse program whose shape is laid out once, and whose numbers are filled in for each day."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...core.arrays import Bools, Floats, Ints

ABSENT = -1  # in place of a column, such as the one before the first period's


@dataclass
class Numbers:
    """Minimise `cost` · x + `slope` · x² / 2 within the bounds of the columns and the rows."""

    cost: Floats  # [column]
    slope: Floats
    low: Floats
    high: Floats
    row_low: Floats  # [row]
    row_high: Floats
    coefficients: Floats  # [entry]

    def copy(self) -> "Numbers":
        return Numbers(*(each.copy() for each in vars(self).values()))

    def fix(self, columns: Ints, values: Floats | float) -> None:
        self.low[columns] = self.high[columns] = values

    def equate(self, rows: Ints, values: Floats | float) -> None:
        self.row_low[rows] = self.row_high[rows] = values


class Layout:
    """Hands out columns and rows as arrays of their numbers."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []  # each is [cost, low, high and integrality, column]
        self._rows: list[Floats] = [np.zeros((2, 0))]
        self._places: list[Ints] = []  # each is [row and column, entry]
        self._coefficients: list[Floats] = []
        self._column_count = self._row_count = self._entry_count = 0

    def columns(
        self,
        shape: int | tuple[int, ...],
        cost: ArrayLike = 0.0,
        low: ArrayLike = 0.0,
        high: ArrayLike = np.inf,
        whole: bool = False,
    ) -> Ints:
        numbers = _numbered(self._column_count, shape)
        self._columns.append(_spread(numbers.shape, cost, low, high, whole))
        self._column_count += numbers.size
        return numbers

    def rows(
        self, shape: int | tuple[int, ...], low: ArrayLike = -np.inf, high: ArrayLike = np.inf
    ) -> Ints:
        numbers = _numbered(self._row_count, shape)
        self._rows.append(_spread(numbers.shape, low, high))
        self._row_count += numbers.size
        return numbers

    def add(self, rows: ArrayLike, coefficient: ArrayLike, columns: ArrayLike) -> Ints:
        """The three broadcast. Returns the entries' numbers, which leave out absent columns."""
        row, value, column = np.broadcast_arrays(rows, coefficient, columns)
        is_there = column != ABSENT
        self._places.append(np.array([row[is_there], column[is_there]], np.int64))
        self._coefficients.append(value[is_there].astype(np.float64))
        entries = _numbered(self._entry_count, int(is_there.sum()))
        self._entry_count += entries.size
        return entries

    def constrain(
        self, *terms: tuple[ArrayLike, Ints], low: ArrayLike = -np.inf, high: ArrayLike = np.inf
    ) -> Ints:
        """New rows, shaped as the first term's columns. A term is a coefficient and columns."""
        rows = self.rows(terms[0][1].shape, low, high)
        for coefficient, columns in terms:
            self.add(rows, coefficient, columns)
        return rows

    def finish(self) -> "Program":
        cost, low, high, whole = np.hstack(self._columns)
        row_low, row_high = np.hstack(self._rows)
        coefficients = np.concatenate(self._coefficients)
        usual = Numbers(cost, np.zeros(cost.size), low, high, row_low, row_high, coefficients)
        row, column = np.hstack(self._places)
        return Program(usual, whole > 0, row, column)


@dataclass(frozen=True)
class Program:
    usual: Numbers  # a day changes a copy
    is_whole: Bools  # [column]
    entry_row: Ints
    entry_column: Ints

    def matrix(self, numbers: Numbers) -> sparse.csr_array:
        shape = (numbers.row_low.size, numbers.cost.size)
        places = (self.entry_row, self.entry_column)
        matrix = sparse.csr_array((numbers.coefficients, places), shape)
        matrix.eliminate_zeros()
        return matrix


def earlier(columns: Ints, periods: int = 1) -> Ints:
    """For each period on the first axis, the columns so many before it; or after, if negative."""
    moved = np.full(columns.shape, ABSENT)
    source = np.arange(len(columns)) - periods
    is_inside = (source >= 0) & (source < len(columns))
    moved[is_inside] = columns[source[is_inside]]
    return moved


def _numbered(first: int, shape: int | tuple[int, ...]) -> Ints:
    size = shape if isinstance(shape, int) else math.prod(shape)
    return np.arange(first, first + size, dtype=np.int64).reshape(shape)


def _spread(shape: tuple[int, ...], *values: ArrayLike) -> Floats:
    return np.array([np.broadcast_to(each, shape).ravel() for each in values], np.float64)
