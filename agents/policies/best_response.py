"""Fictitious play on the grid: the best bid against rivals' average play."""

from typing import Literal

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.spec import Fraction
from ..actions import ActionGrid
from ..observation import Observation
from .base import Arrays
from .optimising import Optimiser, Start

_KEPT_CHOICES = 128


class BestResponse(Optimiser):
    """The agent's own optimiser, or else the best bid against rivals' average play.

    Some hours have no equilibrium in pure bids, and there the bids keep circling while their
    frequencies settle. So the frozen policy draws from its own recent bids.
    """

    def __init__(
        self,
        inertia: Fraction = 0.5,
        memory: Fraction = 0.5,
        state: Literal["day", "none"] = "day",
        start: Start = "truthful",
    ) -> None:
        """A period's bid stays with probability `inertia`, so that rivals seldom move at once.

        The average reaches back over about the share `memory` of the days so far; with 0, it is
        yesterday alone.
        """
        super().__init__(start)
        self._inertia, self._memory, self._state = inertia, memory, state

    def start(self) -> None:
        super().start()
        self._grid = self._agent.grid
        self._days = self._agent.calendar_days if self._state == "day" else 1
        self._by_day: dict[int, _Responses] = {}
        self._for_new_days = self._responses_from(self.truthful_action())

    def begin_with(self, action: Floats) -> None:
        self._for_new_days = self._responses_from(action)

    def bid(self, obs: Observation) -> Floats:
        responses = self._by_day.get(obs.day % self._days, self._for_new_days)
        choice = responses.recent(obs.random()) if self.frozen else responses.choice
        return self._grid.action_of(choice)

    def study(self, obs: Observation, next_obs: Observation) -> None:
        scores, day = self.replay_of(next_obs).grid_scores(), obs.day % self._days
        may_move = obs.random()[..., 0] >= self._inertia
        if day not in self._by_day:
            # Until the calendar comes round, all days so far are the best guide to the next.
            self._by_day[day] = self._for_new_days.afresh()
            self._for_new_days.learn(scores, may_move)
        self._by_day[day].learn(scores, may_move)

    def stored_arrays(self) -> Arrays:
        """[world, day, ...]. The last day is the one for new days; others may have no visits."""
        unvisited = self._for_new_days.afresh()
        days = [self._by_day.get(day, unvisited) for day in range(self._days)]
        parts = [each.arrays() for each in (*days, self._for_new_days)]
        stacked = {name: np.stack([part[name] for part in parts], axis=1) for name in parts[0]}
        return super().stored_arrays() | stacked

    def load_arrays(self, arrays: Arrays) -> None:
        super().load_arrays(arrays)
        visited = np.flatnonzero(arrays["counts"][0, :-1, 0]).tolist()
        self._by_day = {day: self._for_new_days.afresh() for day in visited}
        for day, responses in (*self._by_day.items(), (-1, self._for_new_days)):
            responses.load({name: arrays[name][:, day] for name in responses.arrays()})

    def _responses_from(self, action: Floats) -> "_Responses":
        return _Responses(self._grid, self._grid.nearest_choice(action), self._memory)


class _Responses:
    """What has been learned for one calendar day. A choice is [world, period, group]."""

    def __init__(self, grid: ActionGrid, choice: Ints, memory: float) -> None:
        self._grid, self._memory, self.choice = grid, memory, choice
        self._scores: Floats | float = 0.0
        # A ring of past choices, thinned out as the days go by: [world, period, slot, group].
        self._kept = np.repeat(choice[:, :, None].astype(np.int32), _KEPT_CHOICES, axis=2)
        self._visits = self._newest = 0

    def afresh(self) -> "_Responses":
        return _Responses(self._grid, self.choice, self._memory)

    def arrays(self) -> Arrays:
        (worlds, periods, _), (main, *sides) = self.choice.shape, self._grid.group_sizes
        return {
            "choice": self.choice,
            "scores": np.broadcast_to(self._scores, (worlds, main, periods, 1 + sum(sides))),
            "kept": self._kept,
            "counts": np.tile([self._visits, self._newest], (worlds, 1)),
        }

    def load(self, arrays: Arrays) -> None:
        self.choice, self._scores, self._kept = arrays["choice"], arrays["scores"], arrays["kept"]
        self._visits, self._newest = arrays["counts"][0].tolist()

    def recent(self, draws: Floats) -> Ints:
        age = (draws * min(self._window(), _KEPT_CHOICES)).astype(np.int64)
        slot = (self._newest - age[..., None]) % _KEPT_CHOICES
        return np.take_along_axis(self._kept, slot, axis=2)[:, :, 0].astype(np.int64)

    def learn(self, latest: Floats, may_move: Bools) -> None:
        self._visits += 1
        grid, weight = self._grid, 1 / self._window()
        scores = self._scores = (1 - weight) * self._scores + weight * latest

        best, utility = grid.best_choice(scores), grid.utility_of(scores, self.choice)
        # Without a threshold, rounding alone would move bids between equally good ones.
        gains = grid.utility_of(scores, best) - utility > 1e-6 * (1 + np.abs(utility))
        self.choice = np.where((gains & may_move)[..., None], best, self.choice)

        if self._visits % (1 + int(self._window()) // _KEPT_CHOICES) == 0:
            self._newest = (self._newest + 1) % _KEPT_CHOICES
            self._kept[:, :, self._newest] = self.choice

    def _window(self) -> float:
        return max(1.0, self._memory * self._visits)
