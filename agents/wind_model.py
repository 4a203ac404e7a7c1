"""A wind farm's own forecast: a linear model on Gaussian kernels of its readings."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..learners.kernel_regression import gaussian_features, least_squares


@dataclass(frozen=True)
class Samples:
    inputs: Floats  # [sample, input], scaled to [0, 1]
    features: Floats  # [sample, feature]
    output: Floats  # [sample], MW


@dataclass
class WindModel:
    capacity: float
    kernels: int
    kernel_scale: float
    weight_limit: float
    loss_weight: float

    def fit(self, training: Floats, in_play: Floats) -> None:
        """From scaled readings, [sample, column], with the power first."""
        self.training = self._as_samples(training)
        self.samples = self._as_samples(in_play)
        self.least_squares_weights = least_squares(
            self.training.features, training[:, 0], self.weight_limit
        )

    def prediction(self, weights: Floats) -> Floats:
        """From [..., feature] to MW, [..., sample], not yet clipped to the capacity."""
        # Not a matrix product, whose last digits would depend on how many worlds there are.
        return self.capacity * np.einsum("...f,sf->...s", weights, self.samples.features)

    def _as_samples(self, readings: Floats) -> Samples:
        inputs = readings[:, 1:]
        features = gaussian_features(inputs, self.kernels, self.kernel_scale)
        return Samples(inputs, features, self.capacity * readings[:, 0])
