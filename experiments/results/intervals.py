"""The 95% confidence interval of a mean."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from ...core.statistics import UPPER_TAIL


class Interval(NamedTuple):
    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, sample: ArrayLike) -> "Interval":
        """Student's t interval. A single value has none, and its ends are NaN."""
        values, margin = np.asarray(sample, np.float64), np.nan
        if values.size > 1:
            margin = stdtrit(values.size - 1, UPPER_TAIL) * values.std(ddof=1) / values.size**0.5
        return cls(values.mean(), values.mean() - margin, values.mean() + margin)

    def __str__(self) -> str:
        ends = "" if np.isnan(self.low) else f" ({self.low:+.1f} to {self.high:+.1f})"
        return f"{self.mean:+.1f}{ends}"
