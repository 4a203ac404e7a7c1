"""Fast-forward selection (Heitsch and Römisch, "Scenario reduction algorithms in stochastic
programming"): add, one at a time, the scenario that brings the kept set closest to the whole."""

import numpy as np
from scipy.spatial.distance import cdist

from ..core.arrays import Floats, Ints


def fast_forward(points: Floats, count: int) -> tuple[Ints, Floats]:
    """Of equally likely [scenario, coordinate], the kept ones and their probabilities.

    Each dropped scenario gives its probability to the nearest kept one. Fewer than `count` are
    kept if they already match all.
    """
    distance = cdist(points, points)
    to_kept, kept = np.full(len(points), np.inf), list[int]()
    while len(kept) < count and to_kept.any():
        kept.append(int(np.minimum(distance, to_kept).sum(axis=1).argmin()))
        to_kept = np.minimum(to_kept, distance[kept[-1]])
    return np.array(kept), np.bincount(distance[kept].argmin(axis=0)) / len(points)
