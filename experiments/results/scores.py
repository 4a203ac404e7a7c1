"""How close simulated prices are to observed ones."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats

_ROUNDING = 1e-6  # a solver's zero is no negative price, and its noise is no variation


def price_scores(
    simulated: ArrayLike, observed: ArrayLike, period_hours: float = 1.0
) -> dict[str, float]:
    """Both have one shape. Only periods with an observed price count; the others have NaN.

    A score that is undefined is NaN, as is the correlation with a constant price.
    """
    simulated, observed = np.asarray(simulated, float), np.asarray(observed, float)
    if simulated.shape != observed.shape:
        raise ValueError(f"Cannot score prices of shape {simulated.shape} by {observed.shape}.")
    is_scored = ~np.isnan(observed)
    simulated, observed = simulated[is_scored], observed[is_scored]
    error = simulated - observed
    return {
        "mae": _mean(np.abs(error)),
        "rmse": math.sqrt(_mean(error**2)),
        "correlation": _correlation(simulated, observed),
        "negative_hours": period_hours * float((simulated < -_ROUNDING).sum()),
        "observed_negative_hours": period_hours * float((observed < -_ROUNDING).sum()),
        "mean_observed_price": _mean(observed),
        "scored_hours": period_hours * float(observed.size),
    }


def _mean(values: Floats) -> float:
    return float(values.mean()) if values.size else math.nan


def _correlation(first: Floats, second: Floats) -> float:
    if first.size == 0 or min(np.ptp(first), np.ptp(second)) < _ROUNDING:
        return math.nan
    return float(np.corrcoef(first, second)[0, 1])
