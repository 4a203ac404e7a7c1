"""How much a check records and searches, and how that grows while its verdict is open.

Costs are estimated, never timed, so that a result is the same on every machine.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..market import Market
from .search import BRIEF, THOROUGH, USUAL, Effort
from .settings import EquilibriumSpec
from .verdict import Gains, Stakes

FEWEST_ROUNDS = 16  # of each day; with fewer, a bid that is seldom played could go unseen
SHORT_CALENDAR = 32  # days; a longer one is sampled

_FIRST_LOOK = 16  # days of frozen play, in a check that is not the last
_DAYS_LEARNED_FOR_A_ROUND = 4  # so that checks stay a small part of a run
_MOST_ROUNDS = 12_800
_BUDGET = 300_000.0  # of `Market.replay_cost`, for one alternative of every agent
_THOROUGH_BELOW, _BRIEF_ABOVE = 600.0, 20_000.0


class Size(NamedTuple):
    days: int  # of the calendar
    rounds: int  # of each
    sure: tuple[int, ...] | None = None  # further days, once all have been screened


def effort_for(market: Market, shape: tuple[int, int, int, int]) -> Effort:
    """Means over many rounds are smooth, so they need less searching, as well as costing more."""
    _, days, halves, rounds = shape
    cost = market.replay_cost * len(market.agents) * days * halves * rounds
    if cost * halves * rounds <= _THOROUGH_BELOW:
        return THOROUGH
    return USUAL if cost <= _BRIEF_ABOVE else BRIEF


@dataclass(frozen=True)
class Schedule:
    calendar_days: int
    first: Size
    most: int  # days of frozen play to search

    @classmethod
    def of(cls, market: Market, spec: EquilibriumSpec, day: int, is_last: bool) -> "Schedule":
        affordable = _BUDGET / (market.replay_cost * len(market.agents))
        most = max(spec.max_rounds or min(int(affordable), _MOST_ROUNDS), spec.rounds)
        played = spec.rounds
        if not is_last:
            played = min(played, _FIRST_LOOK)
            most = min(most, max(day // _DAYS_LEARNED_FOR_A_ROUND, spec.rounds))
        days = market.calendar_days
        # A battery's cycle needs days that follow one another.
        has_batteries = any(agent.batteries is not None for agent in market.agents)
        if days > SHORT_CALENDAR and not has_batteries:
            days = min(days, max(played // 4, min(played, SHORT_CALENDAR), 2))
        return cls(market.calendar_days, Size(days, math.ceil(played / days)), most)

    def with_enough_rounds(self, size: Size) -> Size:
        return size._replace(rounds=max(size.rounds, FEWEST_ROUNDS))

    def after(self, size: Size, gains: Gains, stakes: Stakes, tolerance: float) -> Size | None:
        """For one world whose verdict is open. None once the budget is spent."""
        if gains.rounds[0] < FEWEST_ROUNDS:
            return self.with_enough_rounds(size)
        high, low = gains.total_high[0], gains.total_low[0]
        room = self.most / (size.days * size.rounds)
        if room < 1.5 or high == low:
            return None
        # The gap between the estimates shrinks with the root of the sample.
        clearance = abs(tolerance * stakes.of_market[0] - low)
        needed = ((high - low) / max(clearance, 1e-300)) ** 2
        growth = min(2.0 ** np.ceil(np.log2(np.clip(1.2 * needed, 2, 8))), room)
        if gains.day_margin[0] > (high - low) / 4:
            return size._replace(days=min(int(growth * size.days), self.calendar_days))
        return size._replace(rounds=int(growth * size.rounds))
