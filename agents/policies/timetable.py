"""How an optimiser runs its batteries: the best cycle against the rivals' average play."""

import numpy as np

from ...core.arrays import Floats
from ..assets.battery_plans import best_cycle
from ..bidder import Bidder
from ..observation import Observation, WhatIf
from .base import Arrays

_LEVELS = np.linspace(-1.0, 1.0, 21)
# Of the passes through the calendar: as rivals settle, there is ever less to find out.
_LOOKS_FOR_A_DOUBLING = 32
_PLANS_FOR_A_DOUBLING = 8


class Timetable:
    """A cycle through the calendar, planned anew as the passes through it add up."""

    def __init__(self, agent: Bidder, worlds: int) -> None:
        assert agent.batteries is not None
        self._batteries, self._hours = agent.batteries, agent.period_hours
        self._column, periods = agent.action_space.index("storage"), len(agent.truthful_action)
        self._wishes = np.zeros((worlds, agent.calendar_days, periods))
        self._utility = np.zeros((*self._wishes.shape, _LEVELS.size))
        self._visits, self._looks, self._next_look = np.zeros((3, agent.calendar_days), np.int64)
        self._next_plan = 1

    def fill(self, action: Floats, obs: Observation) -> None:
        action[..., self._column] = self._wishes[:, obs.day % self._visits.size]

    def stored_arrays(self) -> Arrays:
        counts = np.concatenate([self._visits, self._looks, self._next_look, [self._next_plan]])
        return {
            "timetable": self._wishes,
            "timetable_utility": self._utility,
            "timetable_counts": np.tile(counts, (len(self._wishes), 1)),
        }

    def load_arrays(self, arrays: Arrays) -> None:
        self._wishes, self._utility = arrays["timetable"], arrays["timetable_utility"]
        counts = arrays["timetable_counts"][0]
        self._visits, self._looks, self._next_look = counts[:-1].reshape(3, -1)
        self._next_plan = int(counts[-1])

    def learn(self, action: Floats, obs: Observation, what_if: WhatIf) -> None:
        day, (worlds, _, periods) = obs.day % self._visits.size, self._wishes.shape
        self._visits[day] += 1
        visits = int(self._visits[day])
        if visits < self._next_look[day]:
            return
        self._next_look[day] = visits + 1 + visits // _LOOKS_FOR_A_DOUBLING
        self._looks[day] += 1
        levels = np.broadcast_to(_LEVELS[:, None], (worlds, _LEVELS.size, periods))
        utility = what_if.unlinked().along(action, self._column, levels).transpose(0, 2, 1)
        # Later looks count more, as rivals' first bids soon say little.
        self._utility[:, day] += (utility - self._utility[:, day]) * 3 / (self._looks[day] + 2)
        passes = self._visits.min()
        if passes >= self._next_plan:
            self._next_plan = passes + max(passes // _PLANS_FOR_A_DOUBLING, 1)
            for world, by_day in enumerate(self._utility):
                self._wishes[world] = best_cycle(self._batteries, self._hours, by_day).wishes
