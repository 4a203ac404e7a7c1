"""From the seeds that RL libraries give to the worlds that they stand for."""

import secrets
import warnings
from collections.abc import Sequence
from typing import TypeAlias
from weakref import WeakValueDictionary

import numpy as np

from ...errors import InputError, InputWarning
from ..day_loop import DayLoop

Seeds: TypeAlias = int | Sequence[int | None] | None


def new_seed() -> int:
    return secrets.randbits(63)


def is_unseeded(seed: Seeds, worlds: int) -> bool:
    if isinstance(seed, list | tuple):
        return len(seed) == worlds and all(each is None for each in seed)
    return seed is None


def worlds_of(seed: Seeds, worlds: int) -> list[tuple[int, int]]:
    """Each world's seed and index. A None in a list is drawn."""
    if isinstance(seed, int | np.integer):
        return [(_checked(seed), index) for index in range(worlds)]
    if isinstance(seed, str) or not isinstance(seed, Sequence | np.ndarray):
        raise InputError(f"A seed is a whole number from 0 up, not {seed!r}.")
    if len(seed) != worlds:
        raise InputError(f"Give one seed, or one for each of the {worlds} worlds.")
    return [(new_seed() if each is None else _checked(each), 0) for each in seed]


def _checked(seed: object) -> int:
    if not isinstance(seed, int | float | np.integer | np.floating) or seed < 0 or seed % 1 != 0:
        raise InputError(f"A seed is a whole number from 0 up, not {seed!r}.")
    return int(seed)


class SeedOption:
    """The option `seed`, which libraries hand unchanged to every copy of an environment.

    A copy cannot take another world in its place: it must go on like its original, and it cannot
    count its siblings in other processes. So it only warns if one starts beside it.
    """

    def __init__(self, seed: int, agents: Sequence[str], controlled: Sequence[str]) -> None:
        self.seed = seed
        self._likeness = (seed, tuple(agents), tuple(controlled))
        self._start: tuple[DayLoop, int] | None = None  # and its day then

    def note_start(self, loop: DayLoop) -> None:
        twin = _last_started.get(self._likeness)
        if twin is not None and twin._is_waiting():
            message = (
                f"Several environments start from the option seed={self.seed}, so they all have "
                "the same weather. Leave the option out, and call reset(seed=...) on the vector "
                "environment, which gives each copy a seed of its own."
            )
            warnings.warn(message, InputWarning, stacklevel=1)
        self._start = loop, loop.day
        _last_started[self._likeness] = self

    def _is_waiting(self) -> bool:
        """Vector environments reset all their copies before they step any."""
        assert self._start is not None
        loop, first_day = self._start
        return loop.day == first_day


_last_started: WeakValueDictionary[object, SeedOption] = WeakValueDictionary()
