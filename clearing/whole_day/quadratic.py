"""The day's quadratic programs, in Clarabel: sloped offers, and sharing among equal ones."""

import clarabel
import numpy as np
from scipy import sparse

from ...core.arrays import Floats, Ints
from .program import Numbers
from .solver import Relaxed, Solver
from .terms import TOLERANCE

_PRECISION = 1e-11
_NO_ROOM = 1e-9


def with_slopes(solver: Solver, numbers: Numbers) -> Floats | None:
    """The optimum, with integers relaxed or fixed; None if Clarabel finds none."""
    while True:
        values = _minimise(solver.matrix, *solver.row_bounds(numbers), numbers)
        if values is None or not solver.watch_overloads(values):
            return values


def shared_evenly(solver: Solver, numbers: Numbers, optimum: Relaxed, columns: Ints) -> Floats:
    """Of all optima, the one with the least sum of size times share squared over `columns`.

    A column's size is the room between its bounds. The optima are the solutions that move no
    column with a reduced cost, and no row with a dual.
    """
    ties, values = numbers.copy(), optimum.values
    is_held = (np.abs(optimum.reduced_costs) > TOLERANCE) | (numbers.slope > 0.0)
    ties.fix(np.flatnonzero(is_held), values[is_held])
    size = np.maximum(numbers.high[columns] - numbers.low[columns], TOLERANCE)
    ties.cost[:] = ties.slope[:] = 0.0
    ties.cost[columns], ties.slope[columns] = -numbers.low[columns] / size, 1 / size
    binding = np.flatnonzero(np.abs(optimum.duals) > TOLERANCE)
    activity = solver.matrix[binding] @ values
    while True:
        row_low, row_high = solver.row_bounds(ties)
        row_low[binding] = row_high[binding] = activity
        shared = _minimise(solver.matrix, row_low, row_high, ties)
        if shared is None:  # rounding has emptied the set of optima
            return values
        if not solver.watch_overloads(shared):
            is_same = np.abs(shared - values)[columns].max() <= 10 * TOLERANCE
            return values if is_same else shared


def _minimise(
    matrix: sparse.csr_array, row_low: Floats, row_high: Floats, numbers: Numbers
) -> Floats | None:
    low, high = _tightened(matrix, row_low, row_high, numbers.low, numbers.high)
    is_free = high - low > _NO_ROOM
    values = np.where(is_free, 0.0, low)
    if not is_free.any():
        return values
    free, taken = matrix[:, is_free], matrix @ values
    is_kept = np.diff(free.indptr) > 1
    rows = sparse.vstack([free[is_kept], sparse.identity(free.shape[1])], format="csr")
    least = np.concatenate([(row_low - taken)[is_kept], low[is_free]])
    most = np.concatenate([(row_high - taken)[is_kept], high[is_free]])
    is_equal = most - least <= _NO_ROOM
    has_most, has_least = np.isfinite(most) & ~is_equal, np.isfinite(least) & ~is_equal

    sides = sparse.vstack([rows[is_equal], rows[has_most], -rows[has_least]], format="csc")
    limits = np.concatenate([most[is_equal], most[has_most], -least[has_least]])
    equalities = int(is_equal.sum())
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(limits.size - equalities)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _PRECISION
    curvature = sparse.diags(numbers.slope[is_free], format="csc")
    problem = (curvature, numbers.cost[is_free], sides, limits, cones, settings)
    found = clarabel.DefaultSolver(*problem).solve()
    if str(found.status) not in ("Solved", "AlmostSolved") or found.r_prim > 100 * _NO_ROOM:
        return None
    values[is_free] = np.clip(found.x, low[is_free], high[is_free])
    return values


def _tightened(
    matrix: sparse.csr_array, row_low: Floats, row_high: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """The columns' bounds, with those from rows that have only one free column left.

    An interior-point method needs room, and with its integers fixed most of a program has none.
    """
    low, high = low.copy(), high.copy()
    row = np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr))
    while True:
        is_free = high - low > _NO_ROOM
        taken = matrix @ np.where(is_free, 0.0, low)
        is_open = is_free[matrix.indices]
        is_alone = is_open & (np.bincount(row, is_open)[row] == 1)
        own, column = row[is_alone], matrix.indices[is_alone]
        ends = (np.array([row_low[own], row_high[own]]) - taken[own]) / matrix.data[is_alone]
        np.maximum.at(low, column, ends.min(axis=0))
        np.minimum.at(high, column, ends.max(axis=0))
        if (high - low > _NO_ROOM).sum() == is_free.sum():
            return low, high
