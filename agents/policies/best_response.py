"""The best bid on the grid against rivals' recent play."""

import numpy as np

from ..._arrays import Floats
from ..._spec import Count, Fraction
from ..observation import Observation
from .base import Policy


class BestResponse(Policy):
    """Best response to rivals' average play, with inertia."""

    optimiser = True

    def __init__(self, inertia: Fraction = 0.8, memory: Count = 10) -> None:
        """Each period's bid stays with probability `inertia`, so that rivals seldom move at once.

        Days fade from the average at the rate 1 / `memory`.
        """
        self._inertia, self._memory = inertia, memory

    def start(self) -> None:
        self._days_learned = 0
        self._action = self.truthful_action()
        self._scores: Floats | float = 0.0
        self._choice = self._agent.grid.nearest_choice(self._action)

    def act(self, obs: Observation) -> Floats:
        return self._action

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        assert next_obs.what_if is not None
        self._days_learned += 1
        weight = 1 / min(self._days_learned, self._memory)
        scores = self._scores = (
            1 - weight
        ) * self._scores + weight * next_obs.what_if.grid_scores()

        grid = self._agent.grid
        best = grid.best_choice(scores)
        utility = grid.utility_of(scores, self._choice)
        # Without a threshold, rounding alone would move bids between equally good ones.
        gains = grid.utility_of(scores, best) - utility > 1e-6 * (1 + np.abs(utility))
        moves = gains & (obs.random()[..., 0] >= self._inertia)
        self._choice = np.where(moves[..., None], best, self._choice)
        self._action = grid.action_of(self._choice)
