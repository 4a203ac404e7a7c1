"""The largest feasible point on the diagonal of a box, found by halving."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats


class Bisection:
    """For a value and an excess that both rise from `low` to `high`. Feasible is excess <= 0.

    It tries `high`, then `low`, then the middle of what is left. It stays at an end that settles
    the matter: a feasible `high`, or an infeasible `low`.
    """

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        self._low, self._high = np.array(low, float, ndmin=1), np.array(high, float, ndmin=1)
        self._feasible: Floats | None = None
        self._infeasible: Floats | None = None

    def suggest(self) -> Floats:
        if self._infeasible is None:
            return self._high.copy()
        if self._feasible is None:
            return self._low.copy()
        return (self._feasible + self._infeasible) / 2

    def tell(self, point: ArrayLike, value: float, excess: float | None = None) -> None:
        told = np.array(point, float, ndmin=1)
        if excess is None or excess <= 0.0:
            if self._feasible is None or told.sum() > self._feasible.sum():
                self._feasible = told
        elif self._infeasible is None or told.sum() < self._infeasible.sum():
            self._infeasible = told

    def best(self) -> Floats:
        """The largest feasible point told, else the smallest one told, else the middle."""
        for point in (self._feasible, self._infeasible):
            if point is not None:
                return point.copy()
        return (self._low + self._high) / 2
