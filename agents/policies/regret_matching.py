"""Regret matching as a policy: a strategy for each period and state, learned from replays."""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from ...core.arrays import Floats, Ints
from ...core.spec import Count
from ...core.streams import even_draws
from ...errors import InputError
from ...learners.regret.matching import RegretMatcher
from ...learners.regret.proposals import Box
from ..actions import ActionField
from ..observation import Observation, WhatIf
from .base import Arrays
from .optimising import Optimiser, Start
from .states import state_count, state_reader

_PERIODS_AT_ONCE = 1000  # enough to hide Python's cost


class _Lesson(NamedTuple):
    """A day that is yet to be learned from."""

    cells: Ints  # [world and period]
    draws: Floats
    turnover: Floats  # of the whole market
    what_if: WhatIf


class RegretMatching(Optimiser):
    """The agent's own optimiser, or else a mixture of the bids that it most regrets not making.

    A calendar day's tables are not needed until that day comes round again. So several days are
    replayed together, which changes no result.
    """

    def __init__(
        self,
        state: Literal["day", "scarcity", "none"] = "day",
        states: Count = 8,
        candidates: Annotated[Count, Field(ge=16)] = 64,
        start: Start = "truthful",
    ) -> None:
        super().__init__(start)
        self._state, self._states, self._candidates = state, states, candidates

    def start(self) -> None:
        super().start()
        fields, truthful = self._agent.grid.fields, self.truthful_action()
        self._columns = [each for each in range(len(fields)) if each not in self._storage_columns]
        self._cells_a_day = self.worlds * truthful.shape[1]
        if self._state == "day":
            self._states = self._agent.calendar_days
            self._days_at_once = min(max(_PERIODS_AT_ONCE // self._cells_a_day, 1), self._states)
        else:
            self._states, self._days_at_once = state_count(self._state, self._states), 1
            self._state_of = state_reader(self._state, self._states, self._agent, self.worlds)
        box = _box_of([fields[column] for column in self._columns])
        self._matcher = RegretMatcher(box, self._in_all_states(truthful), self._candidates)
        self._lessons: list[_Lesson] = []
        self._seeds: Floats | None = None

    def begin_with(self, action: Floats) -> None:
        self._matcher.begin_with(self._in_all_states(action))

    def bid(self, obs: Observation) -> Floats:
        cells = self._cells_of(obs)
        if self.frozen:
            self._catch_up()
            draws = obs.random().ravel()
        else:
            if self._seeds is None:
                self._seeds = obs.random().ravel()
            # Rivals learn from these bids, and even draws show them the mixture with less noise.
            draws = even_draws(self._seeds, self._matcher.tables.visits[cells])
        action = self.truthful_action()
        chosen = self._matcher.choose(cells, draws, on_average=self.frozen)
        action[..., self._columns] = chosen.reshape(*action.shape[:2], -1)
        return action

    def study(self, obs: Observation, next_obs: Observation) -> None:
        assert next_obs.what_if is not None
        turnover = np.abs(obs["demand"] * next_obs["last_price"]).ravel()
        cells, draws = self._cells_of(obs), obs.random().ravel()
        self._lessons.append(_Lesson(cells, draws, turnover, next_obs.what_if))
        if len(self._lessons) == self._days_at_once:
            self._catch_up()

    def stored_arrays(self) -> Arrays:
        self._catch_up()
        seeds = np.full(self._cells_a_day, np.nan) if self._seeds is None else self._seeds
        return super().stored_arrays() | self._tables() | {"seeds": seeds.reshape(self.worlds, -1)}

    def load_arrays(self, arrays: Arrays) -> None:
        super().load_arrays(arrays)
        if not 1 <= arrays["size"].min() <= arrays["size"].max() <= self._candidates:
            raise InputError("it is damaged: a count of candidates is out of range.")
        for name, table in self._tables().items():
            table[...] = arrays[name]
        self._seeds = None if np.isnan(arrays["seeds"]).any() else arrays["seeds"].ravel()

    def _tables(self) -> Arrays:
        """Views, [world, state, period, ...]. The truthful actions are the scenario's own."""
        return {
            name: table.reshape(self._states, self.worlds, -1, *table.shape[1:]).swapaxes(0, 1)
            for name, table in self._matcher.tables._asdict().items()
            if name != "home"
        }

    def _catch_up(self) -> None:
        lessons, self._lessons = self._lessons, []
        if not lessons:
            return
        cells = np.concatenate([lesson.cells for lesson in lessons])
        draws = np.concatenate([lesson.draws for lesson in lessons])
        counts, actions = self._matcher.trials(cells, draws)
        utility = np.zeros(0)
        if counts.any():
            what_if = lessons[0].what_if.followed_by([lesson.what_if for lesson in lessons[1:]])
            utility = what_if.keeping(self._storage_columns).in_periods(counts, actions)
        turnover = np.concatenate([lesson.turnover for lesson in lessons])
        self._matcher.learn(cells, counts, utility, turnover)

    def _cells_of(self, obs: Observation) -> Ints:
        """Cells are [state, world, period], flattened."""
        state = obs.day % self._states if self._state == "day" else self._state_of(obs)
        return state * self._cells_a_day + np.arange(self._cells_a_day)

    def _in_all_states(self, action: Floats) -> Floats:
        by_cell = action[..., self._columns].reshape(self._cells_a_day, -1)
        return np.ascontiguousarray(np.tile(by_cell, (self._states, 1)), np.float64)


def _box_of(fields: Sequence[ActionField]) -> Box:
    """Shares wait, so that withholding does not crowd out an equilibrium in prices alone."""
    return Box(
        low=np.array([field.low for field in fields], np.float64),
        high=np.array([field.high for field in fields], np.float64),
        tick=np.array([field.tick for field in fields], np.float64),
        blurs=np.array([field.can_be_undercut for field in fields]),
        waits=np.array([field.name == "share" for field in fields]),
    )
