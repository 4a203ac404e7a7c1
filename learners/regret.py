"""Regret matching+ over candidate actions that refine themselves, in many cells side by side.

A *cell* is one independent learning problem. At each *visit* it is told what each of its
candidates would have earned. A candidate's *regret* is what it earned above the strategy played,
added up over the visits and never below zero. The strategy is in proportion to the regrets, and
its weighted average is what comes near an equilibrium. See Tammelin, "Solving large imperfect
information games using CFR+".
"""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._jit import kernel, subkernel
from .candidates import Box, distance, drawn, propose, write_blurred
from .streams import dice_from

_REGRET, _TREND, _PLAY, _AVERAGE, _AGE, _LEAD = range(6)
_GOLDEN_SECTION = 0.6180339887498949
_MERGE_REACH = 4  # places in the order of prices


class Tuning(NamedTuple):
    regret_power: float = 2.0  # visit t counts as t to this power in the regrets ...
    average_power: float = 3.0  # ... and to this one in the average strategy
    optimism: float = 30.0  # visits for which a regret's trend is taken to go on; it damps cycles
    trend_weight: float = 0.1  # of the latest visit
    sharpness: float = 1.0  # play is in proportion to the regrets to this power ...
    early_sharpness: float = 2.0  # ... plus this at first, so that pure strategies show soon
    early_visits: float = 15.0
    tilt: float = 2e-4  # towards the truthful action, as a share of the spread in utility
    probation: float = 10.0  # the most visits for which a newcomer must keep a regret
    faded: float = 1.5e-3  # an unplayed candidate goes once its average weight is below this
    fewest_newcomers: float = 2.0  # at a visit
    most_newcomers: float = 10.0
    unrest_share: float = 0.05  # of utility; with such gains in sight, it tries the most
    calming: float = 0.8
    halvings: float = 9.0
    halvings_growth: float = 0.0
    patience: float = 2.0
    hurdle: float = 1e-3
    foresight: float = 0.0
    trend_speed: float = 1e9
    floor: float = 0.0


class Tables(NamedTuple):
    """A cell's candidates fill its first places, in the order of their first field."""

    points: Floats  # [cell, place, field]
    marks: Floats  # [cell, mark, place]: regret, trend, weight in play, average weight, age
    home: Floats  # [cell, field]: the truthful action
    count: Ints  # [cell]
    visits: Ints
    unrest: Floats  # [cell], from 0 to 1: how much there lately was to gain


class RegretMatcher:
    def __init__(self, box: Box, home: Floats, places: int, tuning: Tuning) -> None:
        """`home` is the truthful action, [cell, field], from which it starts."""
        cells = len(home)
        points, marks = np.zeros((cells, places, box.low.size)), np.zeros((cells, 6, places))
        points[:, 0] = home
        marks[:, _PLAY, 0] = marks[:, _AVERAGE, 0] = 1.0
        count, visits = np.ones(cells, np.int64), np.zeros(cells, np.int64)
        self.tables = Tables(points, marks, home, count, visits, np.ones(cells))
        self._box, self._tuning = box, tuning

    def begin_with(self, action: Floats) -> None:
        """Start from other actions, [cell, field]."""
        self.tables.points[:, 0] = action

    def choose(self, cells: Ints, draws: Floats, on_average: bool) -> Floats:
        """An action for each of the cells, [cell, field], from one uniform draw each."""
        actions = np.empty((cells.size, self._box.low.size))
        _choose(self._box, self.tables, _AVERAGE if on_average else _PLAY, cells, draws, actions)
        return actions

    def trials(self, cells: Ints, draws: Floats) -> tuple[Ints, Floats]:
        """Renew the candidates of distinct cells. Returns how many each has, and their actions."""
        _renew(self._box, self.tables, self._tuning, cells, draws, np.zeros(1, np.uint64))
        counts = self.tables.count[cells]
        actions = np.empty((counts.sum(), self._box.low.size))
        _list_actions(self._box, self.tables, cells, actions)
        return counts, actions

    def learn(self, cells: Ints, utility: Floats) -> None:
        """`utility` is that of each action from `trials`. It is overwritten."""
        _learn(self._box, self.tables, self._tuning, cells, utility)


@kernel
def _choose(
    box: Box, tables: Tables, mark: int, cells: Ints, draws: Floats, actions: Floats
) -> None:
    for index in range(cells.size):
        cell = cells[index]
        count = tables.count[cell]
        weights = tables.marks[cell, mark, :count]
        place, rest = drawn(weights, draws[index])
        write_blurred(box, tables.points[cell, :count], weights, place, rest, actions[index])


@kernel
def _list_actions(box: Box, tables: Tables, cells: Ints, actions: Floats) -> None:
    row = 0
    for cell in cells:
        count = tables.count[cell]
        points, play = tables.points[cell, :count], tables.marks[cell, _PLAY, :count]
        within_blur = _GOLDEN_SECTION * tables.visits[cell] % 1.0
        for place in range(count):
            write_blurred(box, points, play, place, within_blur, actions[row])
            row += 1


@kernel
def _renew(
    box: Box, tables: Tables, tuning: Tuning, cells: Ints, draws: Floats, dice: np.ndarray
) -> None:
    for index in range(cells.size):
        cell = cells[index]
        points, marks, visits = tables.points[cell], tables.marks[cell], tables.visits[cell]
        count = _drop_failures(box, points, marks, tables.count[cell], visits, tuning)
        newcomers = int(max(tuning.most_newcomers * tables.unrest[cell], tuning.fewest_newcomers))
        while _played(marks, count) > 0.7 * len(points):
            count = _merge_closest(box, points, marks, count, visits)
        dice_from(draws[index], dice)
        is_early = visits < tuning.early_visits
        halvings = min(tuning.halvings + tuning.halvings_growth * np.log2(visits + 1.0), 12.0)
        for _ in range(min(newcomers, len(points) - count)):
            play, home = marks[_PLAY, :count], tables.home[cell]
            propose(box, points[:count], play, home, is_early, halvings, dice, points[count])
            count = _admit_last(box, points, marks, count)
        tables.count[cell] = count


@subkernel
def _probation(visits: int, tuning: Tuning) -> float:
    return min(visits / 8, tuning.probation)


@subkernel
def _played(marks: Floats, count: int) -> int:
    played = 0
    for place in range(count):
        played += marks[_PLAY, place] + marks[_AVERAGE, place] > 0.0
    return played


@subkernel
def _drop_failures(
    box: Box, points: Floats, marks: Floats, count: int, visits: int, tuning: Tuning
) -> int:
    """Newcomers without a regret go, and so do candidates that have long been out of play."""
    for place in range(count):
        is_out = marks[_REGRET, place] == 0.0 and marks[_PLAY, place] == 0.0
        if is_out and 0.0 < marks[_AVERAGE, place] < tuning.faded:
            heir = _nearest_played(box, points, marks, place, 0, count)[0]
            marks[_AVERAGE, heir] += marks[_AVERAGE, place]
            marks[_AVERAGE, place] = 0.0
    kept, longest = 0, _probation(visits, tuning) + 1
    for place in range(count):
        age = marks[_AGE, place]
        has_hope = marks[_LEAD, place] > 0.0 or age < tuning.patience
        is_on_trial = marks[_REGRET, place] > 0.0 and age <= longest and has_hope
        if is_on_trial or marks[_PLAY, place] + marks[_AVERAGE, place] > 0.0:
            _copy_place(points, marks, place, kept)
            kept += 1
    return kept


@subkernel
def _nearest_played(
    box: Box, points: Floats, marks: Floats, own: int, start: int, end: int
) -> tuple[int, float]:
    nearest, least = own, np.inf
    for other in range(start, end):
        if other != own and marks[_PLAY, other] + marks[_AVERAGE, other] > 0.0:
            gap = distance(box, points[own], points[other])
            if gap < least:
                nearest, least = other, gap
    return nearest, least


@subkernel
def _merge_closest(box: Box, points: Floats, marks: Floats, count: int, visits: int) -> int:
    """Of all ways to give one candidate's weight to another, take the one that moves least."""
    loser, heir, least = -1, -1, np.inf
    for place in range(count):
        weight = marks[_PLAY, place] + marks[_AVERAGE, place]
        if weight == 0.0:
            continue
        start, end = max(place - _MERGE_REACH, 0), min(place + _MERGE_REACH + 1, count)
        nearest, gap = _nearest_played(box, points, marks, place, start, end)
        youth = min((visits + 1.0) / (marks[_AGE, place] + 1.0), 5.0)  # its weight is yet to come
        if weight * youth * gap < least:
            loser, heir, least = place, nearest, weight * youth * gap
    marks[_PLAY, heir] += marks[_PLAY, loser]
    marks[_AVERAGE, heir] += marks[_AVERAGE, loser]
    if marks[_AGE, loser] >= visits / 4:  # a young regret mostly repeats its neighbour's
        marks[_REGRET, heir] += marks[_REGRET, loser]
    for place in range(loser + 1, count):
        _copy_place(points, marks, place, place - 1)
    return count - 1


@subkernel
def _admit_last(box: Box, points: Floats, marks: Floats, count: int) -> int:
    """Sort in the point after the last, unless it is there already. Returns the new count."""
    target = 0
    for place in range(count):
        if points[place, 0] <= points[count, 0]:
            target = place + 1
        if points[place, 0] == points[count, 0]:
            if distance(box, points[place], points[count]) == 0.0:
                return count
    for mark in range(len(marks)):
        marks[mark, count] = 0.0
    for place in range(count, target, -1):
        for field in range(points.shape[1]):
            moved = points[place, field]
            points[place, field], points[place - 1, field] = points[place - 1, field], moved
        for mark in range(len(marks)):
            marks[mark, place], marks[mark, place - 1] = marks[mark, place - 1], 0.0
    return count + 1


@subkernel
def _copy_place(points: Floats, marks: Floats, source: int, target: int) -> None:
    for field in range(points.shape[1]):
        points[target, field] = points[source, field]
    for mark in range(len(marks)):
        marks[mark, target] = marks[mark, source]


@kernel
def _learn(box: Box, tables: Tables, tuning: Tuning, cells: Ints, utility: Floats) -> None:
    row = 0
    for cell in cells:
        count, marks = tables.count[cell], tables.marks[cell]
        visits = tables.visits[cell] = tables.visits[cell] + 1
        values = utility[row : row + count]
        row += count
        spread = _tilt(box, tables.points[cell], tables.home[cell], tuning, values)
        own = best = 0.0
        for place in range(count):
            own += marks[_PLAY, place] * values[place]
        for place in range(count):
            values[place] -= own
            best = max(best, values[place])
        in_sight = best / (tuning.unrest_share * (abs(own) + 0.1 * spread) + 1e-12)
        tables.unrest[cell] = max(tuning.calming * tables.unrest[cell], min(in_sight, 1.0))
        _add_leads(box, tables.points[cell], marks, values, tuning.hurdle * abs(own))
        _add_regrets(marks, values, own, visits, tuning)
        _match(marks, values, own, visits, tuning)


@subkernel
def _tilt(box: Box, points: Floats, home: Floats, tuning: Tuning, values: Floats) -> float:
    """Among equally good actions, the truthful one wins. Returns the spread of the values."""
    lowest = highest = values[0]
    for value in values:
        lowest, highest = min(lowest, value), max(highest, value)
    tilt = tuning.tilt * (highest - lowest + 1e-3 * abs(highest))
    for place in range(values.size):
        values[place] -= tilt * distance(box, points[place], home)
    return highest - lowest


@subkernel
def _add_leads(box: Box, points: Floats, marks: Floats, gains: Floats, hurdle: float) -> None:
    """A newcomer must beat the nearest candidate, or near copies of a good one would crowd in."""
    for place in range(gains.size):
        if marks[_PLAY, place] + marks[_AVERAGE, place] == 0.0:
            nearest = _nearest_played(box, points, marks, place, 0, gains.size)[0]
            marks[_LEAD, place] += gains[place] - gains[nearest] - hurdle


@subkernel
def _add_regrets(marks: Floats, gains: Floats, own: float, visits: int, tuning: Tuning) -> None:
    """Regrets are kept as weighted means, so that they stay of the size of one visit's gain."""
    weight = (tuning.regret_power + 1) / (visits + tuning.regret_power)
    for place in range(gains.size):
        regret = marks[_REGRET, place] + weight * (gains[place] - marks[_REGRET, place])
        marks[_REGRET, place] = regret if regret > 1e-12 * abs(own) else 0.0
        marks[_TREND, place] += min(tuning.trend_weight, tuning.trend_speed / visits) * (
            gains[place] - marks[_TREND, place]
        )
        marks[_AGE, place] += 1


@subkernel
def _match(marks: Floats, scores: Floats, own: float, visits: int, tuning: Tuning) -> None:
    """The next strategy, and the average. Without any regret it stays. `scores` is for working."""
    foresight, probation = (
        max(min(tuning.optimism / visits, 1.0), tuning.foresight),
        _probation(visits, tuning),
    )
    highest = 0.0
    for place in range(scores.size):
        has_passed = marks[_AGE, place] >= probation and marks[_LEAD, place] > 0.0
        is_in = has_passed or marks[_PLAY, place] + marks[_AVERAGE, place] > 0.0
        score = marks[_REGRET, place] + foresight * marks[_TREND, place]
        scores[place] = max(score, 0.0) if is_in else 0.0
        highest = max(highest, scores[place])
    if highest > 1e-9 * (abs(own) + 1e-3):
        fading = 1 + (visits / tuning.early_visits) ** 2
        power, total = tuning.sharpness + tuning.early_sharpness / fading, 0.0
        for place in range(scores.size):
            scores[place] = (scores[place] / highest) ** power if scores[place] > 0.0 else 0.0
            total += scores[place]
        for place in range(scores.size):
            marks[_PLAY, place] = scores[place] / total
    weight = (tuning.average_power + 1) / (visits + tuning.average_power)
    for place in range(scores.size):
        marks[_AVERAGE, place] += weight * (marks[_PLAY, place] - marks[_AVERAGE, place])
