"""Synthetic hourly profiles, with the statistics of SimBench's German profiles for 2016.

Each is a daily shape varied by first-order autoregressive noise. There are no seasons or weekdays.
"""

from typing import Literal

import numpy as np
from scipy.special import betaincinv, ndtr

from ..core.arrays import Floats
from ..errors import InputError, suggest

_HOURS = 24

# The rural medium-voltage load's mean day, relative to its highest hour.
_LOAD_SHAPE = np.ravel(
    [
        [0.55, 0.47, 0.42, 0.41, 0.41, 0.43, 0.57, 0.80, 0.91, 0.96, 1.00, 1.00],
        [1.00, 0.99, 0.94, 0.90, 0.88, 0.91, 0.96, 0.93, 0.89, 0.83, 0.73, 0.63],
    ]
)
_MEAN_DAY_PEAK = 0.845  # of the load's 99th percentile, which is taken as 1
_SOLAR_NOON = 12.5
_HALF_DAYLIGHT_HOURS = 6.7
_CLEAREST_NOON = 0.63  # of installed capacity


def synthetic_profile(kind: Literal["load", "pv", "wind"], days: int, seed: int) -> Floats:
    """Values from 0 to 1, shaped [day, hour]. More days of one seed only add to the end."""
    makers = {"load": _load, "pv": _pv, "wind": _wind}
    if kind not in makers:
        raise InputError(f"There is no synthetic profile '{kind}'. {suggest(str(kind), makers)}")
    for name, value, least in (("days", days, 1), ("seed", seed, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"A profile's {name} must be a whole number from {least}: {value!r}.")
    # The kind is part of the seed, so that load and weather of one seed are independent.
    generator = np.random.default_rng([seed, list(makers).index(kind)])
    shocks = generator.standard_normal((days, 1 + _HOURS))
    return makers[kind](shocks[:, :1], shocks[:, 1:])


def _load(daily_shocks: Floats, hourly_shocks: Floats) -> Floats:
    daily = 0.06 * _persistent(daily_shocks, correlation=0.63)
    hourly = 0.10 * _persistent(hourly_shocks, correlation=0.72)
    return np.minimum(_MEAN_DAY_PEAK * _LOAD_SHAPE * np.exp(daily + hourly), 1.0)


def _pv(daily_shocks: Floats, _: Floats) -> Floats:
    from_noon = (np.arange(_HOURS) + 0.5 - _SOLAR_NOON) / _HALF_DAYLIGHT_HOURS
    bell = np.where(np.abs(from_noon) < 1, np.cos(np.pi / 2 * from_noon) ** 2, 0.0)
    clearness = _as_share(_persistent(daily_shocks, correlation=0.66), mean=0.44, deviation=0.28)
    return _CLEAREST_NOON * clearness * bell


def _wind(_: Floats, hourly_shocks: Floats) -> Floats:
    return _as_share(_persistent(hourly_shocks, correlation=0.973), mean=0.292, deviation=0.284)


def _persistent(shocks: Floats, correlation: float) -> Floats:
    """Standard normal values, each with this correlation to the one before."""
    values = shocks.ravel().tolist()
    novelty = (1 - correlation**2) ** 0.5
    for step in range(1, len(values)):
        values[step] = correlation * values[step - 1] + novelty * values[step]
    return np.reshape(values, shocks.shape)


def _as_share(normal: Floats, mean: float, deviation: float) -> Floats:
    """Maps standard normal values to the beta distribution of this mean and deviation."""
    concentration = mean * (1 - mean) / deviation**2 - 1
    return betaincinv(mean * concentration, (1 - mean) * concentration, ndtr(normal))
