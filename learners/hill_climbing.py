"""Policy hill climbing: shift probability, a little at a time, to the action that looks best.

Each function works on one state's row of a table. `draw` is uniform in [0, 1).
"""

from .._arrays import Floats
from .._jit import subkernel


@subkernel
def best_action(values: Floats, draw: float) -> int:
    """The action of highest value; `draw` chooses among equals."""
    # Without branches, which the processor could not predict.
    highest, equals = values[0], 0
    for action in range(values.size):
        highest = max(highest, values[action])
    for action in range(values.size):
        equals += values[action] == highest
    to_skip, passed, chosen = int(draw * equals), 0, 0
    for action in range(values.size):
        passed += values[action] == highest
        chosen += passed <= to_skip
    return min(chosen, values.size - 1)


@subkernel
def climb(policy: Floats, target: int, step: float) -> None:
    """Every other action gives up an equal part of `step`, or all it has; `target` gains it."""
    part, gained = step / max(policy.size - 1, 1), 0.0
    for action in range(policy.size):
        given = min(policy[action], part)
        policy[action] -= given
        gained += given
    policy[target] += gained


@subkernel
def is_winning(policy: Floats, average: Floats, values: Floats, visits: int) -> bool:
    """Update the average policy, and say whether the current one is worth more than it.

    Bowling and Veloso, "Multiagent learning using a variable learning rate".
    """
    lead, weight = 0.0, 1.0 / visits
    for action in range(policy.size):
        average[action] += (policy[action] - average[action]) * weight
        lead += (policy[action] - average[action]) * values[action]
    return lead > 0.0


@subkernel
def sample_mixture(first: Floats, second: Floats, weight: float, draw: float) -> int:
    """An action from `weight * first + (1 - weight) * second`."""
    chosen = 0
    for action in range(first.size):
        chance = weight * first[action] + (1.0 - weight) * second[action]
        chosen = action if (chance > 0.0) & (draw >= 0.0) else chosen
        draw -= chance
    return chosen
