"""Wind and solar producers."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .._series_spec import Calendar, Series, WindData
from .._spec import Count, NonNegative, Positive
from ..errors import InputError
from ..learners.kernel_regression import gaussian_features, least_squares
from .portfolio import Portfolio, PortfolioAgent, RiskSpec, VariableSpec


class WindSpec(VariableSpec, RiskSpec):
    actual: Series | None = None
    data: WindData | None = None
    kernels: Count = 15
    kernel_scale: Positive = 100.0
    weight_limit: Positive = 10.0  # tau
    loss_weight: NonNegative = 1e-4  # gamma, currency per MW² of forecast error


@dataclass(frozen=True)
class Samples:
    inputs: Floats  # [sample, input], scaled to [0, 1]
    features: Floats  # [sample, feature]
    output: Floats  # [sample], MW


class WindProducer(PortfolioAgent):
    """A wind farm. It offers its forecast; in the iso market it makes that forecast itself."""

    Settings = WindSpec

    def assemble(self, spec: WindSpec, calendar: Calendar) -> list[Portfolio]:
        if spec.forecast is None:
            raise InputError("forecast: is missing. Give the MW that it expects, as a series.")
        lot = Portfolio(
            units=(),
            renewable_forecast=self.available(calendar),
            load=calendar.power(0.0),
            renewable_capacity=spec.capacity,
            renewable_actual=None if spec.actual is None else self.available(calendar, "actual"),
        )
        return [lot]

    def study(self, training: Floats, in_play: Floats) -> None:
        """Called by the market with scaled readings, [sample, column], the power first."""
        self.training, self.samples = self._as_samples(training), self._as_samples(in_play)
        self.least_squares_weights = least_squares(
            self.training.features, training[:, 0], self.spec.weight_limit
        )

    def prediction(self, weights: Floats) -> Floats:
        """From [..., feature] to MW, [..., sample], not yet clipped to the capacity."""
        # Not a matrix product, whose last digits would depend on how many worlds there are.
        return self.spec.capacity * np.einsum("...f,sf->...s", weights, self.samples.features)

    def _as_samples(self, readings: Floats) -> Samples:
        spec, inputs = self.spec, readings[:, 1:]
        features = gaussian_features(inputs, spec.kernels, spec.kernel_scale)
        return Samples(inputs, features, spec.capacity * readings[:, 0])


class SolarProducer(WindProducer):
    """A solar farm. It differs from a wind farm in its data alone."""
