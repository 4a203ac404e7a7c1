"""Actions in a box: how new ones are proposed, and how a few stand for a whole range.

A fixed grid misses both an exact best price and an undercut. So the candidates that earn weight
stay, and new ones are tried beside them at all distances. Each function works on one set:
`points` is [candidate, field], and `weights` is [candidate].
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.jit import subkernel
from ...core.streams import Dice, roll

_HALVINGS = 9.0  # from the longest step to the shortest
_NEIGHBOUR_WEIGHT = 1 / 6  # of a candidate's own; a lighter neighbour does not bound its blur
_LOPSIDED = 4.0  # a blur reaches at most this many times further to one side than to the other
_HEAVY = 0.25  # a candidate with more weight is played exactly


class Box(NamedTuple):
    """[field]. The first field is the price, where there is one."""

    low: Floats
    high: Floats
    tick: Floats  # 0 where any value is legal
    blurs: Bools  # where a rival could undercut a value that is played exactly
    waits: Bools  # where it is left alone until the first field has had time to settle


@subkernel
def drawn(weights: Floats, draw: float) -> tuple[int, float]:
    """A candidate by weights that add up to one, and what is left of the draw."""
    chosen, rest = 0, 0.5
    for each in range(weights.size):
        if weights[each] > 0.0 and draw >= 0.0:
            chosen, rest = each, min(draw / weights[each], 1.0)
        draw -= weights[each]
    return chosen, rest


@subkernel
def distance(box: Box, first: Floats, second: Floats) -> float:
    total = 0.0
    for field in range(first.size):
        total += abs(first[field] - second[field]) / max(box.high[field] - box.low[field], 1e-300)
    return total


@subkernel
def write_blurred(
    box: Box, points: Floats, weights: Floats, own: int, draw: float, action: Floats
) -> None:
    """A light candidate stands for the prices half way to its neighbours."""
    is_light = 0.0 < weights[own] <= _HEAVY
    for field in range(action.size):
        action[field] = value = points[own, field]
        if not (is_light and box.blurs[field]):
            continue
        below, above = _gaps(points, weights, own, field)
        if min(below, above) == np.inf:
            continue
        below = above / _LOPSIDED if below == np.inf else below
        above = below / _LOPSIDED if above == np.inf else above
        reach_below = min(min(below, _LOPSIDED * above) / 2, value - box.low[field])
        reach_above = min(min(above, _LOPSIDED * below) / 2, box.high[field] - value)
        action[field] = value - reach_below + draw * (reach_below + reach_above)


@subkernel
def _gaps(points: Floats, weights: Floats, own: int, field: int) -> tuple[float, float]:
    below = above = np.inf
    least = _NEIGHBOUR_WEIGHT * weights[own]
    for other in range(len(points)):
        gap = points[other, field] - points[own, field]
        counts = weights[other] >= least
        above = min(above, gap if counts & (gap > 0.0) else np.inf)
        below = min(below, -gap if counts & (gap < 0.0) else np.inf)
    return below, above


@subkernel
def propose(
    box: Box,
    points: Floats,
    weights: Floats,
    home: Floats,
    is_early: bool,
    dice: Dice,
    new: Floats,
) -> None:
    """Write a variation of a weighty candidate into `new`. `home` is the truthful action."""
    parent = points[drawn(weights, roll(dice))[0]]
    for each in range(new.size):
        new[each] = parent[each]
    field = max(int(roll(dice) * (new.size + 1)) - 1, 0)  # the first is twice as likely
    if is_early and box.waits[field]:
        field = 0
    kind = roll(dice)
    if kind < 0.45:
        new[field] = _stepped(box, field, parent[field], dice)
    elif kind < 0.6:
        new[field] = _anywhere(box, field, home[field], dice)
    elif kind < 0.7:
        other = points[drawn(weights, roll(dice))[0], field]
        borrows = new.size > 1 and roll(dice) < 0.5
        new[field] = other if borrows else _legal(box, field, (parent[field] + other) / 2)
    else:
        # A higher price may pay only with another share, or another carbon price.
        for field in range(new.size):
            change = roll(dice)
            if is_early and box.waits[field]:
                continue
            if change < 0.5:
                new[field] = _anywhere(box, field, home[field], dice)
            elif field == 0 or change < 0.65:
                new[field] = _stepped(box, field, parent[field], dice)


@subkernel
def _stepped(box: Box, field: int, value: float, dice: Dice) -> float:
    """Up or down, with every order of size as likely. Values near zero get finer steps."""
    span, tick = box.high[field] - box.low[field], box.tick[field]
    if span == 0.0:
        return value
    rises = value <= box.low[field] or (value < box.high[field] and roll(dice) < 0.5)
    halvings = _HALVINGS + max(np.log2(span / (abs(value) + span * 1e-3)) - 1.0, 0.0)
    if tick > 0.0:
        halvings = min(halvings, max(np.log2(span / tick) - 1.0, 0.0))
    step = max(span / 2 * 0.5 ** (halvings * roll(dice)), tick)
    return _legal(box, field, value + step if rises else value - step)


@subkernel
def _anywhere(box: Box, field: int, home: float, dice: Dice) -> float:
    """Often the truthful value or an end of the range, where best bids tend to lie."""
    low, high, kind = box.low[field], box.high[field], roll(dice)
    if kind < 0.25:
        return home
    if kind < 0.5:
        return low if home == high else high
    if kind < 0.6:
        return low
    return _legal(box, field, low + roll(dice) * (high - low))


@subkernel
def _legal(box: Box, field: int, value: float) -> float:
    low, tick = box.low[field], box.tick[field]
    if tick > 0.0:
        value = low + tick * np.floor((value - low) / tick + 0.5)
    return min(max(value, low), box.high[field])
