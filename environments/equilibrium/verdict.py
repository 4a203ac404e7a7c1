"""From the agents' gains and stakes to a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.arrays import Bools, Floats, Ints

EQUILIBRIUM = "equilibrium"
NO_EQUILIBRIUM = "no equilibrium"
UNDECIDED = "undecided"
NOT_APPLICABLE = "not applicable"

AGENT_TOLERANCES = 5  # an agent's own test allows this many tolerances of its turnover
_MARKET_TURNOVER_SHARE = 0.1  # stands in for the profits where they are less
_LEAST_AGENT_SHARE = 0.01  # of the market's turnover, that any agent counts as having


@dataclass
class ByWorld:
    """Arrays whose first axis is the world."""

    def take(self, worlds: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[worlds] for field in fields(self)))

    def overwrite(self, worlds: Ints, newer: Self) -> None:
        """`newer` holds just those worlds."""
        for field in fields(self):
            getattr(self, field.name)[worlds] = getattr(newer, field.name)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


@dataclass
class Gains(ByWorld):
    """What bidding otherwise would add, in currency a day, estimated from above and below."""

    high: Floats  # [world, period, agent]; one period where the periods are coupled
    low: Floats  # [world, agent]
    total_low: Floats  # [world]; noise cancels in the sum, so this can exceed that of `low`
    day_margin: Floats  # [world]; the part of `high` that is there because days were sampled
    days: Ints  # [world], of the calendar that were searched
    rounds: Ints  # [world], recorded for each of those
    is_enough: Bools  # [world]: whether so much evidence can show an equilibrium

    @classmethod
    def certain(cls, gain: Floats, days: int, rounds: int) -> "Gains":
        by_agent, worlds = gain.sum(axis=1), len(gain)
        return cls(
            high=gain,
            low=by_agent,
            total_low=by_agent.sum(axis=1),
            day_margin=np.zeros(worlds),
            days=np.full(worlds, days),
            rounds=np.full(worlds, rounds),
            is_enough=np.ones(worlds, np.bool_),
        )

    @classmethod
    def unknown(cls, worlds: int, periods: int, agents: int) -> "Gains":
        """Where nothing was searched."""
        gains = cls.certain(np.full((worlds, periods, agents), np.nan), days=0, rounds=0)
        gains.is_enough[:] = False
        return gains

    @property
    def total_high(self) -> Floats:
        return self.high.sum(axis=1).sum(axis=1)

    def keep(self, earlier: "Gains", agents: Sequence[int]) -> None:
        """Add the earlier estimates of agents that were left out of this search."""
        kept = list(agents)
        self.high[..., kept], self.low[:, kept] = earlier.high[..., kept], earlier.low[:, kept]
        self.total_low += earlier.low[:, kept].sum(axis=1)

    def pooled(self) -> "Gains":
        """One world that is the mean of all."""
        return Gains(
            high=self.high.mean(axis=0, keepdims=True),
            low=self.low.mean(axis=0, keepdims=True),
            total_low=self.total_low.mean(keepdims=True),
            day_margin=self.day_margin.mean(keepdims=True),
            days=self.days.max(keepdims=True),
            rounds=self.rounds.max(keepdims=True),
            is_enough=np.array([self.is_enough.all()]),
        )


@dataclass
class Stakes(ByWorld):
    """What gains are measured against, in currency a day: [world, agent]."""

    profit: Floats
    turnover: Floats  # what it is paid and what it pays in the markets, added up

    @property
    def of_market(self) -> Floats:
        """[world]. With turnover as a floor, bids a cent above cost are not far from it."""
        turnover = _MARKET_TURNOVER_SHARE * self.turnover.sum(axis=1)
        return np.maximum(np.abs(self.profit).sum(axis=1), turnover)

    @property
    def of_agents(self) -> Floats:
        """Not profit, which a bystander's size or a constant cost would move."""
        least = _LEAST_AGENT_SHARE * self.turnover.sum(axis=1, keepdims=True)
        return np.maximum(self.turnover, least)

    def pooled(self) -> "Stakes":
        profit = np.abs(self.profit).mean(axis=0, keepdims=True)
        return Stakes(profit, self.turnover.mean(axis=0, keepdims=True))


def judge(gains: Gains, stakes: Stakes, tolerance: float) -> NDArray[np.str_]:
    """[world]. An equilibrium needs the high estimates to pass; none, the low ones to fail."""
    passes = is_within(gains.total_high, gains.high.sum(axis=1), stakes, tolerance)
    may_pass = is_within(gains.total_low, gains.low, stakes, tolerance)
    otherwise = np.where(may_pass, UNDECIDED, NO_EQUILIBRIUM)
    return np.where(passes & gains.is_enough, EQUILIBRIUM, otherwise)


def is_within(total: Floats, by_agent: Floats, stakes: Stakes, tolerance: float) -> Bools:
    """[world]: whether gains pass both the market's test and each agent's."""
    market_passes = total <= tolerance * stakes.of_market
    agents_pass = by_agent <= AGENT_TOLERANCES * tolerance * stakes.of_agents
    return market_passes & agents_pass.all(axis=1)


def share_of(gain: ArrayLike, stake: ArrayLike) -> Floats:
    """Where nothing is at stake, any gain counts as a share of one."""
    gain, stake = np.asarray(gain), np.asarray(stake)
    return np.where(stake > 0, gain / np.where(stake > 0, stake, 1.0), np.sign(gain))
