"""Fictitious play on the grid: the best bid against rivals' average play."""

import numpy as np

from ..._arrays import Floats
from ..._spec import Fraction
from ..observation import Observation
from .base import Policy

_KEPT_CHOICES = 128


class BestResponse(Policy):
    """The agent's own optimiser, or else the best bid against rivals' average play.

    Some hours have no equilibrium in pure bids, and there the bids keep circling while their
    frequencies settle. So the frozen policy draws from its own recent bids.
    """

    optimiser = True
    _defers_to_own_optimiser = True

    def __init__(self, inertia: Fraction = 0.5, memory: Fraction = 0.5) -> None:
        """A period's bid stays with probability `inertia`, so that rivals seldom move at once.

        The average reaches back over about the share `memory` of the days so far; with 0, it is
        yesterday alone.
        """
        self._inertia, self._memory = inertia, memory

    def start(self) -> None:
        self._grid, self._days_learned = self._agent.grid, 0
        self._scores: Floats | float = 0.0
        self._choice = self._grid.nearest_choice(self.truthful_action())
        # A ring of past choices, thinned out as the days go by: [world, period, slot, group].
        self._kept = np.repeat(self._choice[:, :, None].astype(np.int32), _KEPT_CHOICES, axis=2)
        self._newest = 0

    def act(self, obs: Observation) -> Floats:
        if not self.frozen:
            return self._grid.action_of(self._choice)
        age = (obs.random() * min(self._window(), _KEPT_CHOICES)).astype(np.int64)
        slot = (self._newest - age[..., None]) % _KEPT_CHOICES
        drawn = np.take_along_axis(self._kept, slot, axis=2)[:, :, 0]
        return self._grid.action_of(drawn.astype(np.int64))

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        assert next_obs.what_if is not None
        self._days_learned += 1
        grid, weight = self._grid, 1 / self._window()
        scores = (1 - weight) * self._scores + weight * next_obs.what_if.grid_scores()
        self._scores = scores

        best, utility = grid.best_choice(scores), grid.utility_of(scores, self._choice)
        # Without a threshold, rounding alone would move bids between equally good ones.
        gains = grid.utility_of(scores, best) - utility > 1e-6 * (1 + np.abs(utility))
        moves = gains & (obs.random()[..., 0] >= self._inertia)
        self._choice = np.where(moves[..., None], best, self._choice)

        if self._days_learned % (1 + int(self._window()) // _KEPT_CHOICES) == 0:
            self._newest = (self._newest + 1) % _KEPT_CHOICES
            self._kept[:, :, self._newest] = self._choice

    def _window(self) -> float:
        return max(1.0, self._memory * self._days_learned)
