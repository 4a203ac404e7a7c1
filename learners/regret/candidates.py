"""One cell's candidate actions: newcomers join on probation, and the rest fade or are merged."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.jit import subkernel
from ...core.streams import Dice
from .proposals import Box, distance, propose

# What is known of a candidate: its regret and that regret's trend, its weights in the strategy
# and in the average strategy, its visits so far, and a newcomer's lead over its nearest candidate.
MARKS = 6
REGRET, TREND, PLAY, AVERAGE, AGE, LEAD = range(MARKS)
EARLY_VISITS = 15

_LONGEST_PROBATION = 10.0  # visits
_FADED = 1.5e-3  # a candidate that is out of play goes once its average weight is below this
_ROOM_FOR_PLAYED = 0.7  # of the places
_MERGE_REACH = 4  # places, in the order of the first field


class Candidates(NamedTuple):
    """The candidates fill the first places, in the order of their first field."""

    points: Floats  # [place, field]
    marks: Floats  # [mark, place]
    home: Floats  # [field]: the truthful action
    visits: int


@subkernel
def renew(box: Box, pool: Candidates, count: int, newcomers: int, dice: Dice) -> int:
    """Make room, and add up to so many newcomers. Returns the new count."""
    _retire_faded(box, pool, count)
    count = _drop_failures(pool, count)
    # A finer mixture than the visits can tell apart would only cost time.
    room = min(_ROOM_FOR_PLAYED * len(pool.points), 8 + 0.55 * np.sqrt(pool.visits))
    while _played(pool.marks, count) > room:
        count = _merge_closest(box, pool, count)
    is_early = pool.visits < EARLY_VISITS
    for _ in range(min(newcomers, len(pool.points) - count)):
        points, play = pool.points[:count], pool.marks[PLAY, :count]
        propose(box, points, play, pool.home, is_early, dice, pool.points[count])
        count = _admit_last(box, pool, count)
    return count


@subkernel
def probation_of(visits: int) -> float:
    """The visits after which a newcomer may be played, if it has kept a regret and a lead."""
    return min(visits / 8, _LONGEST_PROBATION)


@subkernel
def is_played(marks: Floats, place: int) -> bool:
    return marks[PLAY, place] + marks[AVERAGE, place] > 0.0


@subkernel
def nearest_played(
    box: Box, points: Floats, marks: Floats, own: int, start: int, end: int
) -> tuple[int, float]:
    """Among those places, and its distance; without any, the candidate itself."""
    nearest, least = own, np.inf
    for other in range(start, end):
        if other != own and is_played(marks, other):
            gap = distance(box, points[own], points[other])
            if gap < least:
                nearest, least = other, gap
    return nearest, least


@subkernel
def _played(marks: Floats, count: int) -> int:
    played = 0
    for place in range(count):
        played += is_played(marks, place)
    return played


@subkernel
def _retire_faded(box: Box, pool: Candidates, count: int) -> None:
    marks = pool.marks
    for place in range(count):
        is_out = marks[REGRET, place] == 0.0 and marks[PLAY, place] == 0.0
        if is_out and 0.0 < marks[AVERAGE, place] < _FADED:
            heir = nearest_played(box, pool.points, marks, place, 0, count)[0]
            marks[AVERAGE, heir] += marks[AVERAGE, place]
            marks[AVERAGE, place] = 0.0


@subkernel
def _drop_failures(pool: Candidates, count: int) -> int:
    marks, kept = pool.marks, 0
    for place in range(count):
        age = marks[AGE, place]
        has_hope = marks[REGRET, place] > 0.0 and (marks[LEAD, place] > 0.0 or age < 2)
        if is_played(marks, place) or (has_hope and age <= probation_of(pool.visits) + 1):
            _copy_place(pool, place, kept)
            kept += 1
    return kept


@subkernel
def _merge_closest(box: Box, pool: Candidates, count: int) -> int:
    """Of all ways to give one candidate's weight to another, take the one that moves least."""
    marks, loser, heir, least = pool.marks, -1, -1, np.inf
    for place in range(count):
        if not is_played(marks, place):
            continue
        reach = _MERGE_REACH if loser >= 0 else count  # so that some pair is always found
        start, end = max(place - reach, 0), min(place + reach + 1, count)
        nearest, gap = nearest_played(box, pool.points, marks, place, start, end)
        youth = min((pool.visits + 1.0) / (marks[AGE, place] + 1.0), 5.0)  # weight is yet to come
        moved = (marks[PLAY, place] + marks[AVERAGE, place]) * youth * gap
        if loser < 0 or moved < least:
            loser, heir, least = place, nearest, moved
    marks[PLAY, heir] += marks[PLAY, loser]
    marks[AVERAGE, heir] += marks[AVERAGE, loser]
    if marks[AGE, loser] >= pool.visits / 4:  # a young regret mostly repeats its neighbour's
        marks[REGRET, heir] += marks[REGRET, loser]
    for place in range(loser + 1, count):
        _copy_place(pool, place, place - 1)
    return count - 1


@subkernel
def _admit_last(box: Box, pool: Candidates, count: int) -> int:
    """Sort in the point after the last, unless it is there already. Returns the new count."""
    points, marks, target = pool.points, pool.marks, 0
    for place in range(count):
        if points[place, 0] <= points[count, 0]:
            target = place + 1
        is_level = points[place, 0] == points[count, 0]
        if is_level and distance(box, points[place], points[count]) == 0.0:
            return count
    for mark in range(MARKS):
        marks[mark, count] = 0.0
    for place in range(count, target, -1):
        for field in range(points.shape[1]):
            moved = points[place, field]
            points[place, field], points[place - 1, field] = points[place - 1, field], moved
        for mark in range(MARKS):
            marks[mark, place], marks[mark, place - 1] = marks[mark, place - 1], 0.0
    return count + 1


@subkernel
def _copy_place(pool: Candidates, source: int, target: int) -> None:
    for field in range(pool.points.shape[1]):
        pool.points[target, field] = pool.points[source, field]
    for mark in range(MARKS):
        pool.marks[mark, target] = pool.marks[mark, source]
