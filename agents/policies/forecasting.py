"""The wind producer's own policies (Dvorkin, "Regression Equilibrium in Electricity Markets")."""

import numpy as np

from ...core.arrays import Floats
from ...core.spec import Positive
from ...errors import InputError
from ...learners.kernel_regression import ProjectedAscent
from ..actions import Decision
from ..observation import Observation
from .base import Arrays, Policy


class _Forecaster(Policy):
    def start(self) -> None:
        if self._agent.forecaster is None:
            raise InputError(
                f"a {self._agent.kind} has no forecast to choose here; this policy is for wind "
                "producers in the iso market only. `--set policy.name=...` leaves agents' own "
                "policies alone."
            )
        self._farm = self._agent.forecaster


class LeastSquares(_Forecaster):
    """For wind: the forecast with the least squared error."""

    def act(self, obs: Observation) -> Floats:
        return self.truthful_action()


class Oracle(_Forecaster):
    """For wind: a perfect forecast, as a benchmark."""

    def act(self, obs: Observation) -> Decision:  # type: ignore[override]
        return Decision("weight_of_truth", np.ones(1))


class Regression(_Forecaster):
    """For wind: learns its forecast, day by day, from the prices that it is paid."""

    def __init__(self, step: Positive = 0.002) -> None:
        self._step = step

    def start(self) -> None:
        super().start()
        farm, cells = self._farm, self.worlds * len(self.action_space.low)
        start = (farm.samples.features, farm.least_squares_weights, farm.weight_limit)
        self._ascents = [ProjectedAscent(*start, self._step) for _ in range(cells)]

    def act(self, obs: Observation) -> Decision:  # type: ignore[override]
        weights = np.array([ascent.weights for ascent in self._ascents])
        return Decision("weight_1", weights.reshape(self.worlds, -1, weights.shape[1]))

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        farm = self._farm
        spreads = next_obs["last_spread_by_sample"].reshape(len(self._ascents), -1)
        for ascent, spread in zip(self._ascents, spreads, strict=True):
            forecast = farm.prediction(ascent.weights)
            slope = spread - 2 * farm.loss_weight * (forecast - farm.samples.output)
            # A clipped forecast gains nothing by going further out, but may by coming back.
            has_room = np.where(slope > 0, forecast < farm.capacity, forecast > 0)
            ascent.climb(slope * has_room)

    def stored_arrays(self) -> Arrays:
        states = np.array([ascent.state() for ascent in self._ascents])
        return {"ascents": states.reshape(self.worlds, -1, states.shape[1])}

    def load_arrays(self, arrays: Arrays) -> None:
        states = arrays["ascents"].reshape(len(self._ascents), -1)
        for ascent, state in zip(self._ascents, states, strict=True):
            ascent.go_on_from(state)
