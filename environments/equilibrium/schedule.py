"""How much a check records and searches, and how that grows while its verdict is open.

Costs are estimated, never timed, so that a result is the same on every machine.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ..market import Market
from .search import BRIEF, THOROUGH, USUAL, Effort
from .settings import EquilibriumSpec
from .verdict import AGENT_TOLERANCES, Gains, Stakes

FEWEST_ROUNDS = 16  # of each day; with fewer, a bid that is seldom played could go unseen
SHORT_CALENDAR = 32  # days; a longer one is sampled

_FIRST_LOOK = 16  # days of frozen play, in a check that is not the last
_DAYS_LEARNED_FOR_A_ROUND = 20  # so that checks stay a small part of a run
_CHECKS_IN_HAND = 2  # of `rounds` each, at the start
_NEGLIGIBLE = 0.1  # of what the market's test allows
_LONG_SHOT = 2.0  # a check is left if it seems to need this many times the rounds that it has
_FEWEST_DAYS = 48  # of a long calendar
_MOST_ROUNDS = 12_800
_BUDGET = 300_000.0  # of `Market.replay_cost`, for one alternative of every agent
_THOROUGH_BELOW, _BRIEF_ABOVE = 600.0, 20_000.0


class Size(NamedTuple):
    days: int  # of the calendar
    rounds: int  # of each
    sure: tuple[int, ...] | None = None  # further days, once all have been screened
    settled: tuple[int, ...] = ()  # agents with so little to gain that their estimates stand

    def cost(self, agents: int) -> float:
        """In days of frozen play that are searched for all agents."""
        return self.days * self.rounds * max(agents - len(self.settled), 1) / agents


def effort_for(market: Market, shape: tuple[int, int, int, int]) -> Effort:
    """Means over many rounds are smooth, so they need less searching, as well as costing more."""
    _, days, halves, rounds = shape
    cost = market.replay_cost * len(market.agents) * days * halves * rounds
    if cost * halves * rounds <= _THOROUGH_BELOW:
        return THOROUGH
    return USUAL if cost <= _BRIEF_ABOVE else BRIEF


class Allowance:
    """Each world earns rounds for its checks as it learns, and may save them for a larger one."""

    def __init__(self, worlds: int, spec: EquilibriumSpec) -> None:
        self.spent = np.full(worlds, -_CHECKS_IN_HAND * spec.rounds, np.float64)

    def left(self, world: int, day: int) -> float:
        return day / _DAYS_LEARNED_FOR_A_ROUND - float(self.spent[world])

    def spend(self, worlds: Ints, rounds: float) -> None:
        self.spent[worlds] += rounds


@dataclass(frozen=True)
class SearchSchedule:
    calendar_days: int
    first: Size
    fewest_days: int  # on which a verdict of equilibrium may rest
    most: int  # days of frozen play to search

    @classmethod
    def of(cls, market: Market, spec: EquilibriumSpec, is_last: bool) -> "SearchSchedule":
        affordable = _BUDGET / (market.replay_cost * len(market.agents))
        most = max(spec.max_rounds or min(int(affordable), _MOST_ROUNDS), spec.rounds)
        played = spec.rounds if is_last else min(spec.rounds, _FIRST_LOOK)
        days = market.calendar_days
        # A battery's cycle needs days that follow one another.
        has_batteries = any(agent.batteries is not None for agent in market.agents)
        if days > SHORT_CALENDAR and not has_batteries:
            days = min(days, max(played // 4, min(played, SHORT_CALENDAR), 2))
        first = Size(days, math.ceil(played / days))
        return cls(market.calendar_days, first, max(_FEWEST_DAYS, spec.rounds // 4), most)

    def needs_screening(self, size: Size) -> bool:
        return size.sure is None and size.days < self.calendar_days

    def after(
        self, size: Size, gains: Gains, stakes: Stakes, tolerance: float, saved: float | None
    ) -> Size | None:
        """For one world whose verdict is open, with `saved` rounds unless the check is its last.

        None once there are too few to decide it.
        """
        high, low, agents = gains.total_high[0], gains.total_low[0], gains.low.shape[1]
        if gains.rounds[0] < FEWEST_ROUNDS or self.needs_screening(size):
            days = min(max(size.days, self.fewest_days), self.calendar_days)
            enough = size._replace(days=days, rounds=max(size.rounds, FEWEST_ROUNDS))
            cost = enough.cost(agents) + self.needs_screening(enough) * self.calendar_days
            seems_to_pass = high <= tolerance * stakes.of_market[0]
            return enough if saved is None or saved >= cost or seems_to_pass else None
        size = size._replace(settled=_settled(gains, stakes, tolerance))
        room = self.most / (size.days * size.rounds)
        if saved is not None:
            room = min(room, saved / size.cost(agents))
        if room < 1.5 or high == low:
            return None
        # The gap between the estimates shrinks with the root of the sample.
        clearance = abs(tolerance * stakes.of_market[0] - low)
        needed = ((high - low) / max(clearance, 1e-300)) ** 2
        if saved is not None and needed > _LONG_SHOT * room:
            return None
        growth = min(2.0 ** np.ceil(np.log2(np.clip(1.2 * needed, 2, 8))), room)
        if gains.day_margin[0] > (high - low) / 4:
            return size._replace(days=min(int(growth * size.days), self.calendar_days))
        return size._replace(rounds=int(growth * size.rounds))


def _settled(gains: Gains, stakes: Stakes, tolerance: float) -> tuple[int, ...]:
    """The agents of one world that pass their own tests with ease, and hardly count in the sum."""
    high = gains.high[0].sum(axis=0)
    passing = np.flatnonzero(high <= AGENT_TOLERANCES * tolerance * stakes.of_agents[0] / 2)
    rising = passing[np.argsort(high[passing], kind="stable")]
    is_negligible = high[rising].cumsum() <= _NEGLIGIBLE * tolerance * stakes.of_market[0]
    return tuple(sorted(rising[is_negligible].tolist()))
