"""Shortfalls of reserve, and their worst case over a Wasserstein ball round the samples.

An error is the share of a period's reserve that is not delivered; a negative one is a surplus.
"""

from typing import Literal

import numpy as np

from ...core.arrays import Bools, Floats

_BREACH_TOLERANCE = 1e-6  # MWh
_PEAK_TOLERANCE = 1e-6  # MW
_DUAL_NORM_ORDER = {"l1": np.inf, "l2": 2}


def shortfall(errors: Floats, reserve: Floats, period_hours: float) -> Floats:
    """MWh missing over a day, net of surpluses. From [..., period] and [period] to [...]."""
    return period_hours * (np.asarray(errors) @ reserve)


def shortfalls(errors: Floats, reserve: Floats, period_hours: float) -> Floats:
    """From [microgrid, sample, period] and [period, microgrid] to [microgrid, sample]."""
    return period_hours * np.einsum("mst,tm->ms", errors, reserve)


def breaches(errors: Floats, reserve: Floats, period_hours: float, cap: float) -> Bools:
    """[sample, microgrid]: where the shortfall exceeds the cap. Arguments as in `shortfalls`."""
    return cap + _BREACH_TOLERANCE < shortfalls(errors, reserve, period_hours).T


def worst_case_cvar(
    errors: Floats,
    reserve: Floats,
    period_hours: float,
    radius: float,
    epsilon: float,
    norm: Literal["l1", "l2"] = "l1",
) -> float:
    """The mean shortfall on the worst share `epsilon` of days, in MWh, at its largest in the ball.

    `errors` is [sample, period], and `norm` the cost of moving a sample.
    """
    worst_first = np.sort(shortfall(errors, reserve, period_hours))[::-1]
    count = worst_first.size
    share_in_tail = np.clip(epsilon * count - np.arange(count), 0.0, 1.0)
    steepness = period_hours * np.linalg.norm(reserve, _DUAL_NORM_ORDER[norm])
    return float((share_in_tail @ worst_first / count + radius * steepness) / epsilon)


def robust_penalty(
    errors: Floats, reserve: Floats, period_hours: float, radius: float, lost_load_value: float
) -> float:
    """The expected penalty for shortfalls at its largest in the ball, under the l1 cost."""
    expected = np.maximum(shortfall(errors, reserve, period_hours), 0.0).mean()
    return float(lost_load_value * (expected + radius * period_hours * np.max(reserve)))


def marginal_penalty(
    errors: Floats, reserve: Floats, radius: float, lost_load_value: float
) -> Floats:
    """[period]: a subgradient of `robust_penalty`, for one MW held for an hour.

    The penalty grows in proportion to the reserve, so at these prices the reserve earns just it.
    """
    shape = reserve if reserve.any() else np.ones(reserve.size)
    falls_short = errors @ shape > 0.0
    at_peak = shape >= shape.max() - _PEAK_TOLERANCE
    return lost_load_value * (falls_short @ errors / len(errors) + radius * at_peak / at_peak.sum())
