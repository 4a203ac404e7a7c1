"""How a microgrid's load, sun and wind differ from their forecasts.

Load is normal, irradiance Beta, and wind speed Weibull through a power curve, each with the
forecast as its mean. Or the ratios of actual to forecast on a past day are used.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

from ....core.arrays import Floats, Ints
from ....core.statistics import make_persistent
from ....data.dated_days import actual_over_forecast
from ....errors import InputError
from ....learners.scenario_reduction import fast_forward
from ...calendar import Calendar
from .site import Site, Weather
from .spec import UncertaintySpec

DRAWS = 4  # uniform numbers a period: for load, sun, wind, and the choice of a past day
_CUT_IN, _RATED, _CUT_OUT = 3.0, 12.0, 25.0  # m/s
_EDGE = 1e-9


class Scenarios(NamedTuple):
    weather: Weather  # [scenario, ...]
    probability: Floats

    @classmethod
    def certain(cls, weather: Weather) -> "Scenarios":
        return cls(Weather(weather.load[None], weather.available[None]), np.ones(1))


class Uncertainty:
    def __init__(self, site: Site, spec: UncertaintySpec, calendar: Calendar) -> None:
        self._site, self._spec = site, spec
        self._past: dict[str, Floats] = {}  # actual over forecast, [past day, period]
        if history := spec.history:
            past = calendar.table(history).complete(np.arange(site.periods)).values
            if not len(past):
                raise InputError(f"uncertainty.history: {history.file} has no day without a gap.")
            for place, kind in enumerate(history.pairs):
                self._past[kind] = actual_over_forecast(past[..., 2 * place : 2 * place + 2])

    @property
    def peak_load(self) -> float:
        """More than any day's load is likely to reach."""
        most = (
            self._past["load"].max() if "load" in self._past else 1 + 6 * self._spec.load_deviation
        )
        return float(max(most, 1.0) * self._site.forecast.load.max())

    def scenarios(self, day: int) -> Scenarios:
        """For planning. They do not depend on the world, whose real day is drawn apart."""
        spec, shape = self._spec, (self._spec.drawn, self._site.periods, DRAWS)
        draws = np.random.default_rng([spec.seed, day]).random(shape)
        draws[:, 0, -1] = (np.arange(spec.drawn) + 0.5) / spec.drawn  # all past days alike
        load, available = self.weather(np.full(spec.drawn, day), draws)
        points = np.hstack([load, available.reshape(spec.drawn, -1)])
        kept, probability = fast_forward(points, spec.kept)
        return Scenarios(Weather(load[kept], available[kept]), probability)

    def weather(self, day: Ints, draws: Floats) -> Weather:
        """From uniform numbers, [world, period, DRAWS]. The whole site has one sun and one wind."""
        spec, plants = self._spec, self._site.renewables
        load, forecast = self._site.forecast_of(day)
        shocks = ndtri(draws[..., :-1].clip(_EDGE, 1 - _EDGE))
        make_persistent(shocks, spec.persistence, axis=1)
        past = {k: r[(draws[:, 0, -1] * len(r)).astype(int)] for k, r in self._past.items()}
        load = load * past.get("load", np.maximum(1 + spec.load_deviation * shocks[..., 0], 0.0))
        share = forecast / np.maximum(plants.capacity, _EDGE)
        for kind, of_kind in (("pv", ~plants.is_wind), ("wind", plants.is_wind)):
            if kind in past:
                share[..., of_kind] *= past[kind][..., None]
            elif kind == "pv":
                share[..., of_kind] = _sun(share[..., of_kind], shocks[..., 1:2], spec.pv_deviation)
            else:
                share[..., of_kind] = _wind(share[..., of_kind], shocks[..., 2:], spec.wind_shape)
        return Weather(load, np.minimum(share, 1.0) * plants.capacity)


def power_curve(speed: Floats) -> Floats:
    """Output as a share of capacity."""
    rising = (speed**3 - _CUT_IN**3) / (_RATED**3 - _CUT_IN**3)
    return np.where(speed < _CUT_OUT, rising.clip(0.0, 1.0), 0.0)


def _sun(mean: Floats, shock: Floats, deviation: float) -> Floats:
    """Near full output the deviation shrinks, as no Beta distribution could have it."""
    drawn, varies = mean.copy(), (mean > 1e-6) & (mean < 1 - 1e-6) & (deviation > 0)
    mean, quantile = mean[varies], np.broadcast_to(ndtr(shock), varies.shape)[varies]
    concentration = np.maximum((1 - mean) / (mean * deviation**2) - 1, 2.0)
    drawn[varies] = betaincinv(mean * concentration, (1 - mean) * concentration, quantile)
    return drawn


def _wind(mean: Floats, shock: Floats, shape: float) -> Floats:
    scale = np.interp(mean, *_scale_by_mean_output(shape))
    return power_curve(scale * (-np.log(ndtr(-shock))) ** (1 / shape)) * (mean > 0)


@cache
def _scale_by_mean_output(shape: float) -> tuple[Floats, Floats]:
    """Mean outputs, as far as they rise, and the Weibull scales that give them."""
    scales = np.linspace(0.5, _CUT_OUT, 400)
    speeds = (-np.log((np.arange(500) + 0.5) / 500)) ** (1 / shape)
    means = power_curve(scales[:, None] * speeds).mean(axis=1)
    return means[: means.argmax() + 1], scales[: means.argmax() + 1]
