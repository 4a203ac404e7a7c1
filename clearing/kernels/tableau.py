"""The linear algebra of one step of the dual active-set method (see `congestion`)."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices
from ...core.jit import subkernel
from .book import FREE, Book

PIVOT_TOLERANCE = 1e-9  # transfer factors are of order one, so this needs no scaling


class Tableau(NamedTuple):
    """Work space. Rows are the held constraints, then the one being enforced.

    Columns are the free flat entries, the free sloped ones, then an identity matrix that
    records how the rows were combined.
    """

    cells: Floats  # [row, column]
    entry: Indices  # [column] its place in the book
    move: Floats  # [column] the change in its award per unit of step
    pivot_column: Indices  # [row]

    @classmethod
    def empty(cls, rows: int, entries: int) -> "Tableau":
        return cls(
            np.zeros((rows, entries + rows)),
            np.zeros(entries, np.uint32),
            np.zeros(entries),
            np.zeros(rows, np.uint32),
        )


@subkernel
def find_direction(
    book: Book, size: int, normals: Floats, held: int, tableau: Tableau
) -> tuple[int, int, bool]:
    """How awards and multipliers move as constraint `held` is enforced and the others kept.

    Returns how many entries are free, how many of those are flat, and whether the move costs
    nothing. The awards' direction is left in `move`. If it has a cost, the step is the new
    constraint's multiplier, and the last row's identity part is the other multipliers' direction.
    """
    flat, free = _load(book, size, normals, held, tableau)
    pivots, dependent = _eliminate_flat(tableau, held, flat, free + held)
    cells, move = tableau.cells, tableau.move
    for column in range(free):
        move[column] = 0.0
    if dependent >= 0:
        move[dependent] = 1.0 / cells[held, dependent]
    elif free > flat:
        _orthogonalise_sloped(book, tableau, pivots, held, flat, free)
        for column in range(flat, free):
            if abs(cells[held, column]) > PIVOT_TOLERANCE:
                move[column] = cells[held, column] / book.slope[tableau.entry[column]]
    for row in range(pivots):
        total = cells[row, dependent] * move[dependent] if dependent >= 0 else 0.0
        for column in range(flat, free):
            total += cells[row, column] * move[column]
        move[tableau.pivot_column[row]] = -total
    return free, flat, dependent >= 0


@subkernel
def _load(book: Book, size: int, normals: Floats, held: int, tableau: Tableau) -> tuple[int, int]:
    flat = free = 0
    for entry in range(size):
        if book.state[entry] == FREE:
            tableau.entry[free] = entry
            if book.slope[entry] == 0.0:
                tableau.entry[free] = tableau.entry[flat]
                tableau.entry[flat] = entry
                flat += 1
            free += 1
    for row in range(held + 1):
        for column in range(free):
            tableau.cells[row, column] = normals[row, tableau.entry[column]]
        for other in range(held):
            tableau.cells[row, free + other] = 1.0 if other == row else 0.0
    return flat, free


@subkernel
def _eliminate_flat(tableau: Tableau, held: int, flat: int, width: int) -> tuple[int, int]:
    """Gauss-Jordan on the flat columns. Returns the pivots, and a column left without one."""
    cells = tableau.cells
    pivots, dependent = 0, -1
    for column in range(flat):
        best, largest = -1, PIVOT_TOLERANCE
        for row in range(pivots, held):
            if abs(cells[row, column]) > largest:
                best, largest = row, abs(cells[row, column])
        if best < 0:
            dependent = column
            continue
        scale = 1.0 / cells[best, column]
        for each in range(width):
            value = cells[best, each] * scale
            cells[best, each] = cells[pivots, each]
            cells[pivots, each] = value
        for row in range(held + 1):
            factor = cells[row, column]
            if row != pivots and factor != 0.0:
                for each in range(width):
                    cells[row, each] -= factor * cells[pivots, each]
        tableau.pivot_column[pivots] = column
        pivots += 1
    return pivots, dependent


@subkernel
def _orthogonalise_sloped(
    book: Book, tableau: Tableau, first_row: int, held: int, flat: int, free: int
) -> None:
    """Gram-Schmidt on the rows without a pivot, weighting each entry by 1 / slope."""
    cells = tableau.cells
    for row in range(first_row, held):
        norm = 0.0
        for later in range(row, held + 1):
            product = 0.0
            for column in range(flat, free):
                slope = book.slope[tableau.entry[column]]
                product += cells[row, column] * cells[later, column] / slope
            if later == row:
                norm = product
            else:
                for column in range(flat, free + held):
                    cells[later, column] -= product / norm * cells[row, column]
