"""Bayesian optimisation: a Gaussian process picks the point with the most expected improvement.

A constraint gets a second process, and the improvement is weighted by the chance of meeting it.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Bools, Floats
from .gaussian_process import GaussianProcess

_CANDIDATES = 256  # of each kind
_STEP_SIZES = (0.2, 0.05, 0.01)  # round the best point, as shares of the box
_SAME_POINT = 1e-4


class BayesianSearch:
    """Maximises a value over a box, subject to excess <= 0 if excesses are told.

    It opens with `start`, if given, and the two ends of the box's diagonal. What it suggests
    depends only on the seed and on what it was told.
    """

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        seed: int,
        start: ArrayLike | None = None,
        noisy: bool = False,
    ) -> None:
        self._low, self._high = np.array(low, float, ndmin=1), np.array(high, float, ndmin=1)
        self._free = self._high > self._low
        self._seed, self._noisy = seed, noisy
        middle = (self._low + self._high) / 2
        self._default = middle if start is None else np.clip(start, self._low, self._high)
        opening = [self._high, self._low, middle]
        self._opening = opening if start is None else [self._default, *opening]
        self._points: list[Floats] = []
        self._values: list[float] = []
        self._excesses: list[float] = []
        self._constrained = False
        self._next: Floats | None = None

    def suggest(self) -> Floats:
        if self._next is None:
            self._next = self._choose()
        return self._next.copy()

    def tell(self, point: ArrayLike, value: float, excess: float | None = None) -> None:
        if not np.isfinite([value, excess or 0.0]).all():
            raise ValueError(f"The value and the excess must be finite, not {value} and {excess}.")
        self._points.append(np.array(point, float, ndmin=1))
        self._values.append(float(value))
        self._excesses.append(excess or 0.0)
        self._constrained |= excess is not None
        self._next = None

    def best(self) -> Floats:
        """The best feasible point told, by posterior mean if noisy; else the least in excess."""
        if not self._points:
            return self._default.copy()
        values = np.array(self._values)
        if self._noisy and self._free.any():
            values = self._fit(self._values).predict(self._in_unit_box(self._points))[0]
        return self._points[self._leader(values)].copy()

    def _choose(self) -> Floats:
        if not self._points or not self._free.any():
            return self._opening[0]
        told = self._in_unit_box(self._points)
        if len(told) < len(self._opening):
            untried = _is_new(self._in_unit_box(self._opening), told)
            if untried.any():
                return self._opening[untried.argmax()]
        point = self._low.copy()
        point[self._free] += self._most_promising(told) * (self._high - self._low)[self._free]
        return np.minimum(point, self._high)

    def _most_promising(self, told: Floats) -> Floats:
        from scipy.special import log_ndtr

        process = self._fit(self._values)
        values = process.predict(told)[0] if self._noisy else np.array(self._values)
        leader = self._leader(values)
        candidates = self._candidates(told[leader])
        promise = np.zeros(len(candidates))
        if self._excesses[leader] <= 0.0:
            mean, deviation = process.predict(candidates)
            promise += _log_expected_improvement(mean - values[leader], deviation)
        if self._constrained:
            mean, deviation = self._fit(self._excesses).predict(candidates)
            promise += log_ndtr(-mean / deviation)
        if not self._noisy:
            promise[~_is_new(candidates, told)] = -np.inf
        return candidates[promise.argmax()]

    def _leader(self, values: Floats) -> int:
        return int(np.lexsort((-values, np.maximum(self._excesses, 0.0)))[0])

    def _candidates(self, leader: Floats) -> Floats:
        """Points anywhere, on the diagonal, near the leader, and beside it along the diagonal."""
        rng = np.random.default_rng([self._seed, len(self._points)])
        anywhere = rng.random((_CANDIDATES, leader.size))
        diagonal = rng.random((_CANDIDATES, 1)).repeat(leader.size, axis=1)
        step = rng.choice(_STEP_SIZES, (_CANDIDATES, 1))
        near = leader + step * rng.standard_normal(anywhere.shape)
        beside = leader + step * rng.standard_normal(step.shape)
        return np.clip(np.vstack([anywhere, diagonal, near, beside]), 0.0, 1.0)

    def _fit(self, targets: list[float]) -> GaussianProcess:
        return GaussianProcess(self._in_unit_box(self._points), np.array(targets), self._noisy)

    def _in_unit_box(self, points: list[Floats]) -> Floats:
        return (np.array(points) - self._low)[:, self._free] / (self._high - self._low)[self._free]


def _is_new(points: Floats, told: Floats) -> Bools:
    from scipy.spatial.distance import cdist

    return cdist(points, told, "chebyshev").min(axis=1) > _SAME_POINT


def _log_expected_improvement(gain: Floats, deviation: Floats) -> Floats:
    """In logarithms, so that points can still be ranked where the improvement underflows."""
    from scipy.special import erfcx

    z = gain / deviation
    far = np.minimum(np.abs(z), 1e4)
    # E[max(z + N, 0)] = max(z, 0) + density(z) * (1 - |z| * Mills ratio(|z|))
    mills_ratio = np.sqrt(np.pi / 2) * erfcx(far / np.sqrt(2))
    log_tail = np.log1p(-far * mills_ratio) - z**2 / 2 - np.log(2 * np.pi) / 2
    ahead = np.log(np.maximum(z, 1e-300) + np.exp(log_tail))
    return np.log(deviation) + np.where(z > 0.0, ahead, log_tail)
