"""What the bundled optimisers share: their first bids, and a timetable for any batteries."""

from typing import Literal, TypeAlias

import numpy as np

from ...core.arrays import Floats
from ..observation import Observation, WhatIf
from .base import Arrays, Policy
from .timetable import Timetable

Start: TypeAlias = Literal["truthful", "random"]


class Optimiser(Policy):
    """Learns from what other bids would have earned. Subclasses choose all fields but storage."""

    optimiser = True
    _defers_to_own_optimiser = True

    def __init__(self, start: Start = "truthful") -> None:
        self._has_begun = start == "truthful"

    def start(self) -> None:
        has_batteries = self._agent.batteries is not None
        self._timetable = Timetable(self._agent, self.worlds) if has_batteries else None
        self._storage_columns = [self.action_space.index("storage")] if has_batteries else []

    def act(self, obs: Observation) -> Floats:
        if not self._has_begun:
            grid = self._agent.grid
            choice = obs.random(len(grid.group_sizes)) * grid.group_sizes
            self.begin_with(grid.action_of(choice.astype(np.int64)))
            self._has_begun = True
        action = self.bid(obs)
        if self._timetable:
            self._timetable.fill(action, obs)
        return action

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        self.study(obs, next_obs)
        if self._timetable:
            assert next_obs.what_if is not None
            self._timetable.learn(action, obs, next_obs.what_if)

    def stored_arrays(self) -> Arrays:
        return self._timetable.stored_arrays() if self._timetable else {}

    def load_arrays(self, arrays: Arrays) -> None:
        self._has_begun = True
        if self._timetable:
            self._timetable.load_arrays(arrays)

    def replay_of(self, next_obs: Observation) -> WhatIf:
        """The day just played, with the batteries moving as they did."""
        assert next_obs.what_if is not None
        return next_obs.what_if.keeping(self._storage_columns)

    def begin_with(self, action: Floats) -> None:
        """Take that, [world, period, field], as the first action in every state."""
        raise NotImplementedError

    def bid(self, obs: Observation) -> Floats:
        """A new array, as from `act`."""
        raise NotImplementedError

    def study(self, obs: Observation, next_obs: Observation) -> None:
        raise NotImplementedError
