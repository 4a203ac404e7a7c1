"""A convex quadratic program with a separable cost, handed to Clarabel as matrices.

The pool solves a few small programs a day, each of another size. Compiling them with cvxpy would
take longer than solving them.
"""

from typing import NamedTuple

import clarabel
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...core.arrays import Floats, Ints

_PRECISION = 1e-10
_ROUGH_PRECISION = 1e-4
_SOLVER_NOISE = 1e-7
_INFEASIBLE = ("PrimalInfeasible", "AlmostPrimalInfeasible")


class Solution(NamedTuple):
    value: Floats  # [variable]
    saving: Floats  # [row], the fall in cost for each unit that the row's bound rises


class Program:
    """Variables and rows are arrays of indices, in whatever shape suits the model."""

    def __init__(self) -> None:
        self._linear: list[Floats] = []
        self._quadratic: list[Floats] = []
        self._bounds: list[Floats] = []
        self._cones: list[object] = []
        self._terms: list[list[np.ndarray]] = []

    def variables(self, linear: Floats, quadratic: ArrayLike = 0.0) -> Ints:
        """Free variables x in the shape of `linear`, that cost `linear * x + quadratic * x**2`."""
        self._quadratic.append(np.broadcast_to(quadratic, linear.shape).ravel())
        return _append(self._linear, linear)

    def at_most(self, bound: Floats) -> Ints:
        """Rows in the shape of `bound`, whose left sides `add` fills."""
        if bound.size:
            self._cones.append(clarabel.NonnegativeConeT(bound.size))
        return _append(self._bounds, bound)

    def equal_to(self, bound: Floats) -> Ints:
        self._cones.append(clarabel.ZeroConeT(bound.size))
        return _append(self._bounds, bound)

    def add(self, rows: Ints, coefficient: ArrayLike, variables: Ints) -> None:
        """Add `coefficient * variables` to the rows. The three are broadcast together."""
        entries = np.broadcast_arrays(rows, coefficient, variables)
        self._terms.append([each.ravel() for each in entries])

    def limit(self, bound: ArrayLike, *terms: tuple[ArrayLike, Ints]) -> None:
        """Element by element, the sum of `coefficient * variables` is at most `bound`."""
        rows = self.at_most(np.broadcast_to(bound, terms[0][1].shape))
        for coefficient, variables in terms:
            self.add(rows, coefficient, variables)

    def solve(self, roughly: bool = False) -> Solution | None:
        """None if the program is infeasible."""
        linear, bounds = np.concatenate(self._linear), np.concatenate(self._bounds)
        rows, coefficients, columns = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = sparse.csc_array((coefficients, (rows, columns)), (bounds.size, linear.size))
        matrix.eliminate_zeros()
        curvature = sparse.diags(2.0 * np.concatenate(self._quadratic), format="csc")
        for careful in (False, True):
            problem = (curvature, linear, matrix, bounds, self._cones, _settings(roughly, careful))
            found = clarabel.DefaultSolver(*problem).solve()
            status = str(found.status)
            if status == "Solved" or (careful and status == "AlmostSolved"):
                return Solution(np.array(found.x), np.array(found.z))
            if status in _INFEASIBLE:
                return None
        raise RuntimeError(f"Clarabel could not solve the reserve pool's program: {status}.")


def within(value: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """An interior-point solver stops just short of a bound. This goes the rest of the way."""
    value = np.where(value > high - _SOLVER_NOISE, high, value)
    return np.where(value < low + _SOLVER_NOISE, low, value)


def _append(blocks: list[Floats], block: Floats) -> Ints:
    first = sum(each.size for each in blocks)
    blocks.append(np.asarray(block, dtype=np.float64).ravel())
    return np.arange(first, first + block.size).reshape(block.shape)


def _settings(roughly: bool, careful: bool) -> "clarabel.DefaultSettings":
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"  # one thread, so the same digits every time
    # These take half of the time, and the final residuals are checked with or without them.
    settings.iterative_refinement_enable = settings.equilibrate_enable = careful
    precision = _ROUGH_PRECISION if roughly else _PRECISION
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = precision
    return settings
