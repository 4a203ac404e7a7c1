"""A family of tasks: the settings that vary, and seeded draws of them."""

import math
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from ...core.streams import Streams
from ...errors import InputError
from ...scenarios.yaml_files import plain

Task: TypeAlias = dict[str, Any]
"""Overrides, by dotted key."""

_OF_THE_TRAINING = ("seed", "worlds", "days", "start_from", "store_policies", "equilibrium")


class _Range(NamedTuple):
    low: float
    high: float

    def at(self, draw: float) -> float:
        return self.low + draw * (self.high - self.low)


class _Choices(NamedTuple):
    values: Sequence[Any]

    def at(self, draw: float) -> Any:
        return self.values[int(draw * len(self.values))]


class Family:
    """Each key varies by itself: evenly over a tuple `(low, high)`, or among a list's values."""

    def __init__(self, vary: Mapping[str, Any], fixed_keys: Collection[str] = ()) -> None:
        if not isinstance(vary, Mapping):
            raise InputError("vary: must map keys to ranges or lists, as in {'demand': (5, 6)}.")
        if not vary:
            raise InputError("There is nothing to vary. Name a setting, as in --vary demand=5:6.")
        self._spreads = {str(key): _spread(str(key), given) for key, given in vary.items()}
        for key in self._spreads:
            if key in fixed_keys:
                raise InputError(f"{key} is both set and varied. Keep one of the two.")
            if key.partition(".")[0] in _OF_THE_TRAINING:
                raise InputError(f"{key} cannot be varied: it is no part of a task's market.")

    def draw(self, count: int, seed: int) -> list[Task]:
        """A key's values depend on neither the other keys nor the number of tasks."""
        streams = Streams.of_worlds([(seed, 0)]).child("tasks")
        tasks: list[Task] = [{} for _ in range(count)]
        for key, spread in self._spreads.items():
            draws = streams.child(key).uniform(0, count)[0]
            for task, draw in zip(tasks, draws.tolist(), strict=True):
                task[key] = spread.at(draw)
        return tasks


def _spread(key: str, given: Any) -> _Range | _Choices:
    if isinstance(given, tuple):
        return _range(key, given)
    if not isinstance(given, list) or not given:
        raise InputError(
            f"{key}: must vary over a tuple (low, high) or a list of values, not {given!r}."
        )
    return _Choices(plain(given, key))


def _range(key: str, ends: tuple[Any, ...]) -> _Range:
    are_numbers = all(isinstance(end, Real) and not isinstance(end, bool) for end in ends)
    if len(ends) != 2 or not are_numbers:
        raise InputError(f"{key}: a range is two numbers, not {ends!r}. Put choices in a list.")
    low, high = map(float, ends)
    if not (math.isfinite(high - low) and low < high):
        raise InputError(f"{key}: the ends of its range must be finite, with the lower one first.")
    return _Range(low, high)
