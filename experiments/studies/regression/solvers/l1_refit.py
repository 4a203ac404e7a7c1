"""Least squares within an l1 ball, for a target that changes a little from one fit to the next."""

import numpy as np

from .....core.arrays import Floats
from .....learners.kernel_regression import minimise_in_l1_ball

_RIDGE = 1e-12  # of the largest curvature, so that features that repeat or vanish have a solution
_MOST_GUESSES = 12
_ZERO = 1e-6  # of the radius


class L1Refit:
    """On the ball's surface the weights' signs settle the fit, and they seldom change.

    So the last signs are tried and mended first, and the general solver is the fallback.
    """

    def __init__(self, features: Floats, radius: float) -> None:
        self._features, self._radius = features, radius
        curvature = features.T @ features
        self._scale = curvature.max() or 1.0
        self._curvature = curvature / self._scale + _RIDGE * np.eye(len(curvature))
        self._signs = np.zeros(len(curvature))

    def fit(self, target: Floats) -> Floats:
        pull = target @ self._features / self._scale
        weights = self._mend_signs(pull)
        if weights is None:
            weights = minimise_in_l1_ball(self._curvature, pull, self._radius)
            self._signs = np.sign(weights) * (np.abs(weights) > _ZERO * self._radius)
        return weights

    def _mend_signs(self, pull: Floats) -> Floats | None:
        """Weights that meet the conditions of optimality on the surface, if a few guesses do."""
        signs = self._signs
        for _ in range(_MOST_GUESSES):
            used = np.flatnonzero(signs)
            if used.size == 0:
                return None
            sides = np.column_stack([pull[used], signs[used]])
            free, shrinkage = np.linalg.solve(self._curvature[np.ix_(used, used)], sides).T
            multiplier = (signs[used] @ free - self._radius) / (signs[used] @ shrinkage)
            weights = np.zeros(signs.size)
            weights[used] = free - multiplier * shrinkage
            if (signs * weights).min() < 0:
                signs[np.argmin(signs * weights)] = 0.0
                continue
            slope = np.where(signs == 0, pull - self._curvature @ weights, 0.0)
            steepest = np.argmax(np.abs(slope))
            if abs(slope[steepest]) <= multiplier:
                return weights
            if multiplier < 0:
                return None
            signs[steepest] = np.sign(slope[steepest])
        return None
