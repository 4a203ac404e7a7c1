"""Policies with one table for each period and group of actions.

The defaults are those of Zhu et al. where the paper gives them; see docs/agents.md.
"""

import warnings
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from ...core.arrays import Floats, Ints
from ...core.spec import Count, Fraction, Number, Positive
from ...errors import InputWarning
from ...learners.tabular import Rates, TabularLearner
from ..observation import Observation
from .base import Arrays, Policy
from .states import StateName, state_count, state_reader

Discount = Annotated[Number, Field(ge=0, lt=1)]

_USUAL_STATES = 8


class Tabular(Policy):
    """Learns from its own reward alone, with a row of each table for each state."""

    _wolf: ClassVar[bool] = False
    _maximin: ClassVar[bool] = False
    _learning_rate = _discount = _initial_value = _win_step = _lose_step = _maximin_step = 0.0
    _maximin_days, _wolf_weight = 1.0, 1.0
    _learning_rate_days: float | None = None
    _step_days: float | None = None
    _conservative_days: float | None = None

    def __init__(
        self,
        exploration: Fraction = 0.1,
        exploration_days: Positive = 2000,
        states: Count = _USUAL_STATES,
        state: StateName = "award",
        average_memory: Fraction = 0.0,
    ) -> None:
        if state == "none" and states not in (1, _USUAL_STATES):
            message = "policy.states is unused while policy.state is none. Try award or scarcity."
            warnings.warn(message, InputWarning, stacklevel=1)
        if states == 1 and state not in ("award", "none"):
            message = "policy.state is unused while policy.states is 1. Raise policy.states."
            warnings.warn(message, InputWarning, stacklevel=1)
        self._exploration, self._exploration_days = exploration, exploration_days
        self._state_kind = state
        self._states = state_count(state, states)
        self._average_memory = average_memory

    def start(self) -> None:
        self._grid = self._agent.grid
        self._side_sales = [field.earns for field in self._grid.fields if field.earns]
        self._state_of = state_reader(self._state_kind, self._states, self._agent, self.worlds)
        self._days_learned = 0
        self._next: tuple[Observation | None, Ints] = None, np.zeros(0, np.int64)
        self._learner = TabularLearner(
            self.worlds * len(self.action_space.low),
            self._states,
            self._grid.group_sizes,
            initial_value=self._initial_value,
            wolf=self._wolf,
            maximin=self._maximin,
            averages=self._average_memory > 0,
        )

    def act(self, obs: Observation) -> Floats:
        day, groups = self._days_learned + 1, len(self._grid.group_sizes)
        self._state = self._next[1] if obs is self._next[0] else self._state_of(obs)
        draws = obs.random(groups).reshape(-1, groups)
        if self.frozen and self._average_memory:
            self._choice = self._learner.choose_from_average(self._state, draws)
        else:
            exploration = _shrunk(self._exploration, day, self._exploration_days)
            self._choice = self._learner.choose(
                self._state, draws, 0.0 if self.frozen else exploration, self._wolf_weight_on(day)
            )
        return self._grid.action_of(self._choice.reshape(self.worlds, -1, groups))

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        self._days_learned += 1
        day = self._days_learned
        cells, groups = self._choice.shape
        rewards = np.empty((cells, groups))
        rewards[:, 0] = reward.ravel()
        for group, sales in enumerate(self._side_sales, start=1):
            rewards[:, group] = next_obs[sales].ravel()
        self._next = next_obs, self._state_of(next_obs)
        draws = obs.random(2 * groups).reshape(cells, -1)
        rates = self._rates_on(day)
        self._learner.learn(self._state, self._choice, rewards, self._next[1], draws, rates)
        if self._average_memory:
            wolf_weight = self._wolf_weight_on(day + 1)
            self._learner.update_average(self._state, wolf_weight, self._average_memory)

    def stored_arrays(self) -> Arrays:
        return self._tables() | {"days": np.full(self.worlds, self._days_learned)}

    def load_arrays(self, arrays: Arrays) -> None:
        for name, table in self._tables().items():
            table[...] = arrays[name]
        self._days_learned = int(arrays["days"].max())

    def _tables(self) -> Arrays:
        """Views, [world, period, state, ...]."""
        tables = self._learner.learned()
        return {
            name: each.reshape(self.worlds, -1, *each.shape[1:]) for name, each in tables.items()
        }

    def _rates_on(self, day: int) -> Rates:
        return Rates(
            _shrunk(self._learning_rate, day, self._learning_rate_days),
            self._discount,
            _shrunk(self._win_step, day, self._step_days),
            _shrunk(self._lose_step, day, self._step_days),
            self._maximin_step * min(1.0, day / self._maximin_days),
        )

    def _wolf_weight_on(self, day: int) -> float:
        weight = self._wolf_weight
        if self._conservative_days is not None:
            weight = 1 - _shrunk(1 - weight, day, self._conservative_days)
        return max(weight, 1 / day)


class QLearning(Tabular):
    """ε-greedy Q-learning; a high initial_value makes it optimistic."""

    def __init__(
        self,
        learning_rate: Fraction = 0.01,
        discount: Discount = 0.8,
        initial_value: Number = 0.0,
        learning_rate_days: Positive | None = None,
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        self._learning_rate, self._discount = learning_rate, discount
        self._initial_value = initial_value
        self._learning_rate_days = learning_rate_days


class WolfPHC(QLearning):
    """Hill climbing on Q that learns faster when it is losing (WoLF-PHC)."""

    _wolf = True

    def __init__(
        self,
        win_step: Fraction = 0.008,
        lose_step: Fraction = 0.016,
        step_days: Positive | None = None,
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        self._win_step, self._lose_step = win_step, lose_step
        self._step_days = step_days


class Conservative(Tabular):
    """Hill climbing towards the bid whose worst reward so far is highest (CPF)."""

    _maximin = True

    def __init__(
        self, maximin_step: Fraction = 0.016, maximin_days: Positive = 1000, **shared: Any
    ) -> None:
        super().__init__(**shared)
        self._maximin_step, self._maximin_days = maximin_step, maximin_days


class MixedWolfPHC(WolfPHC, Conservative):
    """A mixture of wolf_phc and cpf (MLWoLF-PHC)."""

    def __init__(
        self, wolf_weight: Fraction = 0.5, conservative_days: Positive | None = None, **shared: Any
    ) -> None:
        super().__init__(**shared)
        self._wolf_weight = wolf_weight
        self._conservative_days = conservative_days


def _shrunk(start: float, day: int, halving_days: float | None) -> float:
    """Half after `halving_days`, a third after twice as many, and so on."""
    return start if halving_days is None else start / (1 + day / halving_days)
