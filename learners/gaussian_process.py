"""A Gaussian process on the unit box, with its smoothness and noise chosen from a short list.

A search has too few points to pin these down more finely, and scoring the list takes a small
part of the time of scikit-learn's own optimiser.
"""

import warnings

import numpy as np

from ..core.arrays import Floats

_LENGTH_SCALES = np.geomspace(0.1, 3.2, 6)  # as shares of the box's diagonal
_NOISE_SHARES = np.array([1e-4, 1e-3, 1e-2, 0.1, 0.3, 1.0, 3.0])  # of the signal's variance
_ROUGHNESS_SHARES = np.array([1e-8, 1e-6, 1e-4, 1e-3])  # an exact function may still have steps
_LEAST_VARIANCE = 1e-12


class GaussianProcess:
    """scikit-learn's, with a Matern 5/2 kernel, fitted to `points` [point, dimension]."""

    def __init__(self, points: Floats, targets: Floats, noisy: bool) -> None:
        from sklearn.gaussian_process import GaussianProcessRegressor
        from sklearn.gaussian_process.kernels import Matern

        self._centre, self._spread = targets.mean(), targets.std() or 1.0
        scaled = (targets - self._centre) / self._spread
        noise = _NOISE_SHARES if noisy else _ROUGHNESS_SHARES
        kernels = [Matern(scale, nu=2.5) for scale in _LENGTH_SCALES * np.sqrt(points.shape[1])]
        misfit, variance = _misfit(np.array([kernel(points) for kernel in kernels]), noise, scaled)
        likeliest = np.unravel_index(misfit.argmin(), misfit.shape)
        self._signal = np.sqrt(variance[likeliest])
        self._regressor = GaussianProcessRegressor(
            kernels[likeliest[0]], alpha=noise[likeliest[1]], optimizer=None
        ).fit(points, scaled)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The posterior mean and deviation of the function without its noise."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Predicted variances smaller than 0")
            mean, deviation = self._regressor.predict(points, return_std=True)
        deviation = self._signal * np.maximum(deviation, np.sqrt(_LEAST_VARIANCE))
        return self._centre + self._spread * mean, self._spread * deviation


def _misfit(correlation: Floats, noise: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """Minus twice the log likelihood, and the likeliest signal variance, each [kernel, noise]."""
    eigenvalues, eigenvectors = np.linalg.eigh(correlation)
    spectrum = np.maximum(eigenvalues, 0.0)[:, None, :] + noise[:, None]
    variance = np.mean((targets @ eigenvectors)[:, None, :] ** 2 / spectrum, axis=2)
    variance = np.maximum(variance, _LEAST_VARIANCE)
    return targets.size * np.log(variance) + np.log(spectrum).sum(axis=2), variance
