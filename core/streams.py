"""Counter-based random numbers: a draw depends on its stream, day and position, nothing else.

So a world's numbers are the same however many worlds run beside it. The mixing function is
that of Steele, Lea and Flood, "Fast splittable pseudorandom number generators".
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from hashlib import blake2b
from itertools import product
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints
from .jit import kernel, subkernel

Dice: TypeAlias = NDArray[np.uint64]
"""One number of state, from which a kernel can `roll` as many draws as it needs."""

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


def _hash(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), "little")


@dataclass(frozen=True)
class Streams:
    """Independent streams side by side, one for each key."""

    keys: NDArray[np.uint64]

    @classmethod
    def of_worlds(cls, worlds: Iterable[tuple[int, int]]) -> "Streams":
        """One stream for each pair of a seed and a world's index."""
        return cls(np.array([_hash(f"{seed}/{index}") for seed, index in worlds], np.uint64))

    def child(self, name: str) -> Self:
        return replace(self, keys=self.keys * _GOLDEN_RATIO + np.uint64(_hash(name)))

    def children(self, names: Iterable[str]) -> Self:
        """Adds an axis: each stream has one child for each name."""
        return replace(self, keys=np.stack([self.child(name).keys for name in names], axis=-1))

    def stratified(self, first_day: int, cycle: int, strata: int) -> "StratifiedStreams":
        return StratifiedStreams(self.keys, first_day, cycle, strata)

    def uniform(self, day: int, count: int, start: int = 0) -> Floats:
        """The day's draws from position `start` on, in [0, 1): [*keys.shape, count]."""
        draws = np.empty((*self.keys.shape, count))
        _fill_uniform(self.keys.ravel(), day, start, draws.reshape(self.keys.size, count))
        return draws

    def choose(self, day: int, count: int, values: Floats, chances: Floats) -> Floats:
        """For keys [world, agent]: the day's draws from `values`, [world, count, agent]."""
        chosen = np.empty((len(self.keys), count, self.keys.shape[1]))
        _look_up(self.uniform(day, count), values, chances, chosen)
        return chosen


@dataclass(frozen=True)
class StratifiedStreams(Streams):
    """Latin hypercube sampling: means over these draws have less noise, and no bias.

    Over `strata` cycles of days, each position of each day of the cycle has one draw in each of as
    many equal parts of [0, 1). Every position goes through the parts in an order of its own.
    """

    first_day: int
    cycle: int
    strata: int

    def uniform(self, day: int, count: int, start: int = 0) -> Floats:
        draws = super().uniform(day, count, start)
        cycles, day_of_cycle = divmod(day - self.first_day, self.cycle)
        block, turn = divmod(cycles, self.strata)
        order, by_stream = block * self.cycle + day_of_cycle, draws.reshape(self.keys.size, count)
        _stratify(self.keys.ravel(), order, start, turn, self.strata, by_stream)
        return draws


def even_draws(seeds: Floats, turn: Ints) -> Floats:
    """The `turn`-th number of each seed's sequence, which fills [0, 1) more evenly than chance.

    Each sequence steps round the circle by a share that no fraction comes near, and two sequences
    seldom have the same step.
    """
    steps = _even_steps()
    place, start = np.divmod(seeds * steps.size, 1.0)
    return (start + turn * steps[place.astype(np.int64)]) % 1.0


@cache
def _even_steps() -> Floats:
    """Continued fractions of ones and twos."""
    terms = np.array(list(product((1, 2), repeat=7)))
    steps = np.full(len(terms), 0.618)
    for term in np.tile(terms, 3).T[::-1]:
        steps = 1 / (term + steps)
    return steps


@subkernel
def dice_from(draw: float, dice: Dice) -> None:
    dice[0] = np.uint64(draw * 2.0**53)


@subkernel
def roll(dice: Dice) -> float:
    dice[0] += _GOLDEN_RATIO
    return np.int64(_mix(dice[0]) >> np.uint64(11)) * 2.0**-53  # type: ignore[return-value]


@kernel
def _look_up(draws: Floats, values: Floats, chances: Floats, chosen: Floats) -> None:
    worlds, count, agents = chosen.shape
    for world in range(worlds):
        for agent in range(agents):
            for position in range(count):
                place, end = np.uint32(0), 0.0
                for each in range(values.size - 1):
                    end += chances[each]
                    place = np.uint32(place + np.uint32(draws[world, agent, position] >= end))
                chosen[world, position, agent] = values[place]


@subkernel
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _fill_uniform(keys: NDArray[np.uint64], day: int, start: int, draws: Floats) -> None:
    for stream in range(keys.size):
        today = _mix(_mix(keys[stream]) + np.uint64(day) * _GOLDEN_RATIO)
        for position in range(draws.shape[1]):
            bits = _mix(today + np.uint64(start + position + 1) * _GOLDEN_RATIO)
            draws[stream, position] = np.int64(bits >> np.uint64(11)) * 2.0**-53


@kernel
def _stratify(
    keys: NDArray[np.uint64], order: int, start: int, turn: int, strata: int, draws: Floats
) -> None:
    for stream in range(keys.size):
        today = _mix(_mix(~keys[stream]) + np.uint64(order) * _GOLDEN_RATIO)
        for position in range(draws.shape[1]):
            key = _mix(today + np.uint64(start + position + 1) * _GOLDEN_RATIO)
            draw = (_shuffled(turn, strata, key) + draws[stream, position]) / strata
            draws[stream, position] = min(draw, 1.0 - 2.0**-53)


@subkernel
def _shuffled(place: int, count: int, key: np.uint64) -> int:
    """A place's number in the key's order of `count` things: a Feistel network, walked in range."""
    half = np.uint64(1)
    while np.uint64(1) << (half + half) < np.uint64(count):
        half += np.uint64(1)
    mask, number = (np.uint64(1) << half) - np.uint64(1), np.uint64(place)
    while True:
        left, right = number >> half, number & mask
        for step in range(4):
            scrambled = _mix(key + (right * np.uint64(4) + np.uint64(step)) * _GOLDEN_RATIO)
            left, right = right, left ^ (scrambled & mask)
        number = (left << half) | right
        if number < np.uint64(count):
            # The turn of the wheel makes every number exactly as likely.
            return np.int64((number + (key >> np.uint64(8))) % np.uint64(count))  # type: ignore[return-value]
