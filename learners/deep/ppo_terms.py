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
    hindsight: int  # further features, which only the critic gets
    rewards: int


class Settings(NamedTuple):
    hidden: tuple[int, ...]
    batch: int  # samples of a member, for an update
    epochs: int
    minibatches: int  # of a batch
    clip: float
    discount: float
    learning_rate: float
    entropy: float
    halving_updates: float
    pull: float
    memory: float  # the share of the updates that the average reaches back over
    lr_half: float = 1000
    cap: float = 1e9
    local: float = 0.0
    hot: float = 3.0
    betas: tuple[float, float] = (0.9, 0.999)

    def learning_rate_after(self, updates: int) -> float:
        return self.learning_rate / (1 + updates / self.lr_half)

    def entropy_after(self, updates: int) -> float:
        return self.entropy / (1 + updates / self.halving_updates)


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
