"""Policies that do not learn."""

import numpy as np

from ...core.arrays import Floats
from ...core.spec import Number
from ...errors import InputError
from ..actions import Decision, Delegation
from ..observation import Observation
from .base import Policy


class Truthful(Policy):
    """Bids its marginal cost, and withholds nothing at that price."""

    def start(self) -> None:
        self._action = self.truthful_action()

    def act(self, obs: Observation) -> Floats:
        return self._action


class Fixed(Policy):
    """Bids the given values every day, and is truthful in the other fields."""

    def __init__(self, **values: Number | list[Number]) -> None:
        self._values = values

    def start(self) -> None:
        self._action = self.truthful_action()
        periods = self._action.shape[1]
        for name, given in self._values.items():
            column, values = self.action_space.index(name), np.ravel(given)
            low, high = self.action_space.low[0, column], self.action_space.high[0, column]
            if values.size not in (1, periods):
                raise InputError(f"{name} needs one value or {periods}, not {values.size}.")
            if values.min() < low or values.max() > high:
                raise InputError(f"{name} must lie between {low:g} and {high:g}, not at {given}.")
            self._action[..., column] = values

    def act(self, obs: Observation) -> Floats:
        return self._action


class Decided(Policy):
    """Makes one full decision every day."""

    def __init__(self, decision: Decision | Delegation) -> None:
        self._decision = decision

    def act(self, obs: Observation) -> Decision | Delegation:  # type: ignore[override]
        return self._decision


class Random(Policy):
    """Draws every bid uniformly from the grid."""

    def act(self, obs: Observation) -> Floats:
        grid = self._agent.grid
        draws = obs.random(len(grid.group_sizes))
        return grid.action_of((draws * grid.group_sizes).astype(np.int64))
