"""Policies with one table for each period and group of actions.

The defaults are those of Zhu et al. where the paper gives them; see docs/agents.md.
"""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ..._arrays import Floats, Ints
from ..._spec import Count, Fraction, Number, Positive
from ...learners.tabular import Rates, TabularLearner
from ..observation import Observation
from .base import Policy

Discount = Annotated[Number, Field(ge=0, lt=1)]


class _Tabular(Policy):
    """The state is yesterday's energy award, as a share of what the agent could have sold."""

    _wolf: ClassVar[bool] = False
    _maximin: ClassVar[bool] = False
    _learning_rate = _discount = _initial_value = _win_step = _lose_step = _maximin_step = 0.0
    _maximin_days, _wolf_weight = 1.0, 1.0

    def __init__(
        self, exploration: Fraction = 0.1, exploration_days: Positive = 2000, states: Count = 8
    ) -> None:
        self._exploration, self._exploration_days = exploration, exploration_days
        self._states = states

    def start(self) -> None:
        self._grid = self._agent.grid
        self._side_sales = [field.earns for field in self._grid.fields if field.earns]
        self._days_learned = 0
        self._next: tuple[Observation | None, Ints] = None, np.zeros(0, np.int64)
        self._learner = TabularLearner(
            self.worlds * len(self.action_space.low),
            self._states,
            self._grid.group_sizes,
            initial_value=self._initial_value,
            wolf=self._wolf,
            maximin=self._maximin,
        )

    def act(self, obs: Observation) -> Floats:
        day, groups = self._days_learned + 1, len(self._grid.group_sizes)
        exploration = 0.0 if self.frozen else self._exploration / (1 + day / self._exploration_days)
        self._state = self._next[1] if obs is self._next[0] else self._state_of(obs)
        self._choice = self._learner.choose(
            self._state,
            obs.random(groups).reshape(-1, groups),
            exploration,
            max(self._wolf_weight, 1 / day),
        )
        return self._grid.action_of(self._choice.reshape(self.worlds, -1, groups))

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        self._days_learned += 1
        cells, groups = self._choice.shape
        rewards = np.empty((cells, groups))
        rewards[:, 0] = reward.ravel()
        for group, sales in enumerate(self._side_sales, start=1):
            rewards[:, group] = next_obs[sales].ravel()
        maximin_step = self._maximin_step * min(1.0, self._days_learned / self._maximin_days)
        self._next = next_obs, self._state_of(next_obs)
        self._learner.learn(
            self._state,
            self._choice,
            rewards,
            self._next[1],
            obs.random(2 * groups).reshape(cells, -1),
            Rates(
                self._learning_rate, self._discount, self._win_step, self._lose_step, maximin_step
            ),
        )

    def _state_of(self, obs: Observation) -> Ints:
        level = obs["last_award_share"].ravel() * self._states
        return np.minimum(level.astype(np.int64), self._states - 1)


class QLearning(_Tabular):
    """ε-greedy Q-learning; a high initial_value makes it optimistic."""

    def __init__(
        self,
        learning_rate: Fraction = 0.01,
        discount: Discount = 0.8,
        initial_value: Number = 0.0,
        **shared: float,
    ) -> None:
        super().__init__(**shared)  # type: ignore[arg-type]
        self._learning_rate, self._discount = learning_rate, discount
        self._initial_value = initial_value


class WolfPHC(QLearning):
    """Hill climbing on Q that learns faster when it is losing (WoLF-PHC)."""

    _wolf = True

    def __init__(
        self, win_step: Fraction = 0.008, lose_step: Fraction = 0.016, **shared: float
    ) -> None:
        super().__init__(**shared)
        self._win_step, self._lose_step = win_step, lose_step


class Conservative(_Tabular):
    """Hill climbing towards the bid whose worst reward so far is highest (CPF)."""

    _maximin = True

    def __init__(
        self, maximin_step: Fraction = 0.016, maximin_days: Positive = 1000, **shared: float
    ) -> None:
        super().__init__(**shared)  # type: ignore[arg-type]
        self._maximin_step, self._maximin_days = maximin_step, maximin_days


class MixedWolfPHC(WolfPHC, Conservative):
    """A mixture of wolf_phc and cpf (MLWoLF-PHC)."""

    def __init__(self, wolf_weight: Fraction = 0.5, **shared: float) -> None:
        super().__init__(**shared)
        self._wolf_weight = wolf_weight
