"""Linear models on Gaussian kernels, with weights inside an l1 ball."""

import numpy as np

from ..core.arrays import Floats


def gaussian_features(inputs: Floats, kernels: int, scale: float) -> Floats:
    """exp(-scale * (x - centre)**2) for evenly spaced centres on [0, 1], input by input.

    From [sample, input] to [sample, feature]. With no inputs there is one constant feature.
    """
    if inputs.shape[1] == 0:
        return np.ones((len(inputs), 1))
    distance = inputs[:, :, None] - np.linspace(0.0, 1.0, kernels)
    return np.exp(-scale * distance**2).reshape(len(inputs), -1)


def minimise_in_l1_ball(curvature: Floats, pull: Floats, radius: float) -> Floats:
    """The weights w that minimise `w @ curvature @ w / 2 - pull @ w`, with |w|_1 <= radius."""
    free = np.linalg.lstsq(curvature, pull)[0].astype(np.float64)
    if np.abs(free).sum() <= radius:
        return free
    import clarabel
    from scipy import sparse

    # w is the difference of two non-negative parts.
    size, settings = pull.size, clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = 1e-12
    scale = 1.0 / np.abs(curvature).max()
    both = sparse.csc_array(
        np.triu(scale * np.block([[curvature, -curvature], [-curvature, curvature]]))
    )
    bounds = sparse.csc_array(np.vstack([np.ones(2 * size), -np.eye(2 * size)]))
    room = np.concatenate([[radius], np.zeros(2 * size)])
    cones = [clarabel.NonnegativeConeT(room.size)]
    linear = scale * np.concatenate([-pull, pull])
    parts = np.array(clarabel.DefaultSolver(both, linear, bounds, room, cones, settings).solve().x)
    return parts[:size] - parts[size:]


def least_squares(features: Floats, target: Floats, radius: float) -> Floats:
    return minimise_in_l1_ball(features.T @ features, features.T @ target, radius)


class ProjectedAscent:
    """Gradient steps in the metric of the features, projected back into the l1 ball.

    The objective has kinks, where no fixed step settles. So the step grows while successive
    gradients agree, and is halved when they turn round.
    """

    def __init__(self, features: Floats, weights: Floats, radius: float, step: float) -> None:
        self.weights, self._features, self._radius = weights, features, radius
        self._step = self._first_step = step
        self._metric = features.T @ features / len(features) + 0.01 * np.eye(weights.size)
        self._last_move = np.zeros(weights.size)

    def state(self) -> Floats:
        return np.concatenate([self.weights, self._last_move, [self._step]])

    def go_on_from(self, state: Floats) -> None:
        self.weights, self._last_move = state[:-1].reshape(2, -1)
        self._step = float(state[-1])

    def climb(self, slope: Floats) -> None:
        """`slope` is the objective's derivative in each sample's prediction."""
        gradient = slope @ self._features / len(slope)
        agreement = gradient @ self._last_move
        factor = 1.0 if agreement == 0 else 1.2 if agreement > 0 else 0.5
        self._step = float(
            np.clip(factor * self._step, 1e-4 * self._first_step, 10 * self._first_step)
        )
        pull = self._metric @ self.weights + self._step * gradient
        weights = minimise_in_l1_ball(self._metric, pull, self._radius)
        self._last_move, self.weights = weights - self.weights, weights
