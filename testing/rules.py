"""The rules that everything which users plug in must keep, and the words for breaking one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from ..core.arrays import Floats
from ..environments.day_loop import DayLoop
from ..environments.outcome import Outcome
from ..errors import InputError
from ..scenarios.building import Blueprint

DAYS = 12


class BrokenRule(InputError):
    def __init__(self, culprit: type, rule: str, fault: str) -> None:
        super().__init__(f"{culprit.__name__} breaks the rule '{rule}': {fault}")
        self.rule = rule


def are_close(first: Floats, second: Floats) -> bool:
    return np.allclose(first, second, rtol=1e-9, atol=1e-7)


def days_of(
    blueprint: Blueprint, worlds: int, after_day: Callable[[DayLoop], object] | None = None
) -> list[Outcome]:
    loop, days = blueprint.build([(0, index) for index in range(worlds)]).loop, []
    for _ in range(DAYS):
        days.append(loop.step())
        if after_day:
            after_day(loop)
    return days


@contextmanager
def well_formed(culprit: type) -> Iterator[None]:
    """The engine refuses arrays that it cannot use, and NumPy those that do not fit together."""
    try:
        yield
    except BrokenRule:
        raise
    except (ValueError, IndexError) as error:
        is_limit = any(words in str(error) for words in ("is above `high`", "is negative"))
        raise BrokenRule(culprit, "limits" if is_limit else "shapes", str(error)) from error


def check_repeatable(culprit: type, blueprint: Blueprint, mends: dict[str, str]) -> None:
    """`mends` says for each of the three rules below what to do about it."""
    with well_formed(culprit):
        alone = _first_world(days_of(blueprint, 1))
        trials = {
            "same seed": days_of(blueprint, 1),
            "separate worlds": days_of(blueprint, 3),
            "no hidden state": days_of(blueprint, 1, lambda loop: loop.frozen_copy().step()),
        }
    for rule, days in trials.items():
        if not are_close(_first_world(days), alone):
            raise BrokenRule(culprit, rule, mends[rule])


def _first_world(days: list[Outcome]) -> Floats:
    return np.array([[*day.bids[:, 0], day.utility[0], day.award[0], day.price[0]] for day in days])
