"""Reptile: learn a task from the start, then move the start part of the way to what was learned.

Nichol, Achiam and Schulman, "On First-Order Meta-Learning Algorithms". Here the start is the
tables of `tabular.py`, by name. They are [replica, ...], and the start has one replica.
"""

from collections.abc import Mapping

import numpy as np

from ..core.arrays import Floats

_WORST = "worst_reward"
_BLENDED = ("value", "policy", "average_policy", "maximin_policy", "average_strategy")


def step_size(first_step: float, task: int, tasks: int) -> float:
    """It falls evenly towards zero, so that the last tasks do not decide the start."""
    return first_step * (1 - task / tasks)


def for_training(start: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The start without its worst rewards.

    They only ever fall. If each task began with them, they would sink to those of the harshest.
    """
    tables = dict(start)
    if _WORST in tables:
        tables[_WORST] = np.full_like(tables[_WORST], np.inf)
    return tables


def moved_towards(
    start: Mapping[str, np.ndarray], learned: Mapping[str, np.ndarray], step: float
) -> dict[str, np.ndarray]:
    """start + step (learned - start), with the replicas of `learned` pooled. Counts stay."""
    moved = dict(start)
    for name in start.keys() & _BLENDED:
        moved[name] = start[name] + step * (learned[name].mean(axis=0) - start[name])
    if _WORST in start:
        moved[_WORST] = _moved_worst(start[_WORST], learned[_WORST].min(axis=0), step)
    return moved


def _moved_worst(start: Floats, learned: Floats, step: float) -> Floats:
    """Infinity marks an action that was never tried. There, the other side's figure stands."""
    origin = np.where(np.isinf(start), learned, start)
    target = np.where(np.isinf(learned), origin, learned)
    gap = np.subtract(target, origin, out=np.zeros_like(origin), where=np.isfinite(origin))
    return origin + step * gap
