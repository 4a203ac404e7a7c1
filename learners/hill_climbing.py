"""Policy hill climbing: shift probability, a little at a time, to the action that looks best.

Each function works on one state's row of some flattened tables. `draw` is uniform in [0, 1). The
loops have no branches, which the processor could not predict.
"""

from typing import TypeAlias

import numpy as np

from ..core.arrays import Floats
from ..core.jit import subkernel

Row: TypeAlias = tuple[np.uint64, np.uint64]
"""Where it starts and ends. Slices would cost as much as the work on so few numbers."""


@subkernel
def highest_of(values: Floats, row: Row) -> float:
    highest = values[row[0]]
    for place in range(row[0], row[1]):
        highest = values[place] if values[place] > highest else highest
    return highest


@subkernel
def best_place(values: Floats, row: Row, draw: float) -> np.uint64:
    """That of the highest value; `draw` chooses among equals."""
    highest, best, equals = highest_of(values, row), row[0], 0
    for place in range(row[0], row[1]):
        is_highest = values[place] == highest
        best, equals = np.uint64(place) if is_highest else best, equals + is_highest
    to_pass = equals - 1 - int(draw * equals)
    while to_pass > 0:
        best -= np.uint64(1)
        to_pass -= values[best] == highest
    return best


@subkernel
def climb(policy: Floats, row: Row, target: np.uint64, step: float) -> None:
    """Every other action gives up an equal part of `step`, or all it has; `target` gains it."""
    part, gained = step / max(np.int64(row[1] - row[0]) - 1, 1), 0.0  # type: ignore[operator]
    for place in range(row[0], row[1]):
        given = policy[place] if policy[place] < part else part
        policy[place] -= given
        gained += given
    policy[target] += gained


@subkernel
def is_winning(policy: Floats, average: Floats, values: Floats, row: Row, visits: int) -> bool:
    """Update the average policy, and say whether the current one is worth more than it.

    Bowling and Veloso, "Multiagent learning using a variable learning rate".
    """
    lead, weight = 0.0, 1.0 / visits
    for place in range(row[0], row[1]):
        chance = policy[place]
        average[place] = mean = average[place] + (chance - average[place]) * weight
        lead += (chance - mean) * values[place]
    return lead > 0.0


@subkernel
def sample_mixture(
    first: Floats, second: Floats, row: Row, weight: float, draw: float
) -> np.uint64:
    """The place of an action from `weight * first + (1 - weight) * second`."""
    chosen = row[0]
    for place in range(row[0], row[1]):
        chance = weight * first[place] + (1.0 - weight) * second[place]
        chosen = np.uint64(place) if (chance > 0.0) & (draw >= 0.0) else chosen
        draw -= chance
    return chosen
