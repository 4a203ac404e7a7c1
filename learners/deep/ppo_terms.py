"""What goes into the PPO learner, and what comes out. It needs no torch.

A step has several *parts*, each with an action and a reward of its own. Arrays are
[world, part, ...].
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Ints

Singles: TypeAlias = NDArray[np.float32]


class Member(NamedTuple):
    has_field: tuple[bool, ...]
    reward_of: tuple[int, ...]  # by field: the reward that it answers for
    parts_are_tied: bool  # whether an action in one part changes the first reward of others


class Layout(NamedTuple):
    members: tuple[Member, ...]
    levels: tuple[int, ...]  # by field
    is_continuous: tuple[bool, ...]
    parts: int
    features: int
    fine_features: tuple[int, ...]  # those with which the best action may change abruptly
    hindsight: int  # further features, which only the critic gets
    rewards: int


class Rates(NamedTuple):
    """The last two are weights beside an advantage of one standard deviation."""

    learning_rate: float
    exploration: float
    pull: float


class Settings(NamedTuple):
    hidden: tuple[int, ...]
    batch: int  # samples of a member, for an update
    epochs: int
    minibatches: int  # of a batch
    clip: float
    discount: float
    learning_rate: float
    exploration: float
    pull: float
    settling_updates: float
    memory: float  # the share of the updates that the average reaches back over

    def rates_after(self, updates: int) -> Rates:
        """A strong pull from the start would keep the policy near its first, random one."""
        age = updates / self.settling_updates
        return Rates(
            learning_rate=self.learning_rate / (1 + age / 2),
            exploration=self.exploration / (1 + age),
            pull=self.pull * age / (age + 5),
        )


class Choice(NamedTuple):
    """[world, part, field]."""

    level: Ints
    offset: Singles
    log_density: Singles


class Experience(NamedTuple):
    features: Singles
    hindsight: Singles
    level: Ints
    offset: Singles
    log_density: Singles
    reward: Singles
    next_features: Singles
