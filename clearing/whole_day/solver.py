"""One day's program in HiGHS, with the lines' limits added as they prove necessary."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ...core.arrays import Bools, Floats, Ints
from ..dispatcher import Transfers
from .program import Numbers, Program
from .terms import TOLERANCE

_NEARLY_FULL = 0.9  # of its limit. A line that is loaded so far is watched too.
_NO_EFFECT = 1e-9  # a coefficient that HiGHS drops too
_DEVEX = 1
_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)


class Relaxed(NamedTuple):
    """The optimum of a linear program. Its rows are those of `Solver.matrix` at that time."""

    cost: float
    values: Floats
    reduced_costs: Floats
    duals: Floats


class Searched(NamedTuple):
    values: Floats | None  # the best that were found
    bound: float  # infinite if there are none to find
    timed_out: bool


class Solver:
    """It starts afresh for each day, so that no result depends on the days solved before it."""

    def __init__(
        self, program: Program, numbers: Numbers, lines: Transfers | None, injection: Ints
    ) -> None:
        """`injection` holds the columns of what each bus gives to the lines, [period, bus]."""
        self.is_whole, self.matrix = program.is_whole, program.matrix(numbers)
        self._lines, self._injection = lines, injection
        self._is_watched: Bools = np.zeros((len(injection), lines.limit.size if lines else 0), bool)
        self._added_low, self._added_high = np.zeros(0), np.zeros(0)
        # Exact steepest-edge weights would take longer to set up than a warm solve does.
        self._linear = _new_highs(simplex_dual_edge_weight_strategy=_DEVEX)
        self._loaded: Numbers | None = None

    def row_bounds(self, numbers: Numbers) -> tuple[Floats, Floats]:
        """With those of the added rows."""
        low = np.concatenate([numbers.row_low, self._added_low])
        return low, np.concatenate([numbers.row_high, self._added_high])

    def add_rows(self, columns: Ints, coefficients: Floats, low: Floats, high: Floats) -> None:
        """The first two are [row, entry]."""
        count, width = columns.shape
        parts = (coefficients.ravel(), columns.ravel(), np.arange(count + 1) * width)
        rows = sparse.csr_array(parts, (count, self.matrix.shape[1]), copy=True)
        rows.data[np.abs(rows.data) <= _NO_EFFECT] = 0.0
        rows.eliminate_zeros()
        self.matrix = sparse.vstack([self.matrix, rows], format="csr")
        self._added_low = np.concatenate([self._added_low, low])
        self._added_high = np.concatenate([self._added_high, high])
        if self._loaded is not None:
            self._linear.addRows(count, low, high, rows.nnz, *_entries(rows))

    def watch_overloads(self, values: Floats) -> bool:
        """Whether any line that had no row yet is overloaded."""
        if self._lines is None:
            return False
        ptdf, limit, shift_flow = self._lines
        load = np.abs(values[self._injection] @ ptdf.T + shift_flow)
        if not (~self._is_watched & (load > limit + TOLERANCE)).any():
            return False
        period, line = np.nonzero(~self._is_watched & (load >= _NEARLY_FULL * limit))
        self._is_watched[period, line] = True
        low, high = -limit[line] - shift_flow[line], limit[line] - shift_flow[line]
        self.add_rows(self._injection[period], ptdf[line], low, high)
        return True

    def relax(self, numbers: Numbers, warm: bool = False) -> Relaxed | None:
        """Without integers and slopes; None if infeasible. `warm` starts at the last optimum."""
        highs = self._linear
        if warm and self._loaded is not None:
            _change(highs, self._loaded, numbers)
        else:
            self._load(highs, numbers, np.zeros(self.is_whole.size, bool))
        self._loaded = numbers.copy()
        while True:
            highs.run()
            if highs.getModelStatus() in _INFEASIBLE:
                return None
            _expect(highs, _STATUS.kOptimal)
            found = highs.getSolution()
            values = np.array(found.col_value)
            if not self.watch_overloads(values):
                cost = float(numbers.cost @ values)
                return Relaxed(cost, values, np.array(found.col_dual), np.array(found.row_dual))

    def search(
        self, numbers: Numbers, start: Floats | None, **options: float | bool | int
    ) -> Searched:
        """Branch and bound, with the lines that are watched so far. The options are HiGHS's."""
        highs = _new_highs(**options)
        self._load(highs, numbers, self.is_whole)
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value, solution.value_valid = start, True
            highs.setSolution(solution)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in _INFEASIBLE:
            return Searched(None, np.inf, False)
        limits = (_STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kObjectiveTarget)
        _expect(highs, _STATUS.kOptimal, *limits)
        has_values = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if has_values else None
        return Searched(values, info.mip_dual_bound, status == _STATUS.kTimeLimit)

    def _load(self, highs: highspy.Highs, numbers: Numbers, is_whole: Bools) -> None:
        matrix, (rows, columns) = self.matrix, self.matrix.shape
        form = (int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0)
        bounds = (numbers.low, numbers.high, *self.row_bounds(numbers))
        sizes, entries = (columns, rows, matrix.nnz), _entries(matrix)
        highs.passModel(*sizes, *form, numbers.cost, *bounds, *entries, is_whole.astype(np.int32))


def _change(highs: highspy.Highs, old: Numbers, new: Numbers) -> None:
    """HiGHS keeps its basis through these changes."""
    moved = np.flatnonzero((old.low != new.low) | (old.high != new.high)).astype(np.int32)
    highs.changeColsBounds(moved.size, moved, new.low[moved], new.high[moved])
    repriced = np.flatnonzero(old.cost != new.cost).astype(np.int32)
    highs.changeColsCost(repriced.size, repriced, new.cost[repriced])
    for row in np.flatnonzero((old.row_low != new.row_low) | (old.row_high != new.row_high)):
        highs.changeRowBounds(int(row), new.row_low[row], new.row_high[row])


def _entries(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, Floats]:
    return matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data


def _new_highs(**options: float | bool | int) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in options.items():
        highs.setOptionValue(name, value)  # an older HiGHS ignores those that it does not know
    return highs


def _expect(highs: highspy.Highs, *statuses: highspy.HighsModelStatus) -> None:
    if (status := highs.getModelStatus()) not in statuses:
        raise RuntimeError(f"HiGHS could not clear the day: {highs.modelStatusToString(status)}.")
