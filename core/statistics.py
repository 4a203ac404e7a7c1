"""Small pieces of statistics that several layers use."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .arrays import Floats

UPPER_TAIL = 0.975


def wilson_interval(share: ArrayLike, count: int) -> tuple[Floats, Floats]:
    """The 95% interval of a share. It keeps its width when all cases end alike."""
    share, weight = np.asarray(share, np.float64), ndtri(UPPER_TAIL) ** 2 / count
    centre = (share + weight / 2) / (1 + weight)
    margin = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    # Rounding could leave a share of 0 or 1 just outside its own interval.
    return np.clip(centre - margin, 0.0, share), np.clip(centre + margin, share, 1.0)


def make_persistent(shocks: Floats, correlation: float, axis: int) -> None:
    """In place: each standard normal shock gets this correlation to the one before on `axis`."""
    steps, novelty = np.moveaxis(shocks, axis, 0), (1 - correlation**2) ** 0.5
    for step in range(1, len(steps)):
        steps[step] = correlation * steps[step - 1] + novelty * steps[step]
