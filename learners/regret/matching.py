"""Regret matching+ over candidate actions that refine themselves, in many cells side by side.

A *cell* is one independent learning problem. At each *visit* it is told what each of its
candidates would have earned. A candidate's *regret* is what it earned above the strategy played,
added up over the visits and never below zero. The strategy is in proportion to the regrets, and
its weighted average is what comes near an equilibrium. See Tammelin, "Solving large imperfect
information games using CFR+".
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel, subkernel
from ...core.streams import Dice, dice_from
from .candidates import (
    AGE,
    AVERAGE,
    EARLY_VISITS,
    LEAD,
    MARKS,
    PLAY,
    REGRET,
    TREND,
    Candidates,
    is_played,
    nearest_played,
    probation_of,
    renew,
)
from .proposals import Box, distance, drawn, write_blurred

_GOLDEN_SECTION = 0.6180339887498949

_REGRET_POWER = 2.0  # visit t counts as t to this power in the regrets ...
_AVERAGE_POWER = 8.0  # ... and to this one in the average strategy
_FORESIGHT = 30.0  # visits for which a regret's trend is taken to go on, which damps cycles
_TREND_WEIGHT = 0.1  # of the latest visit
_EARLY_SHARPNESS = 2.0  # at first the highest regrets count extra, so pure strategies show soon
_TILT = 3e-3  # towards the truthful action, as a share of the spread in utility
_HURDLE = 1e-3  # of the utility, by which a newcomer must beat its nearest candidate in full unrest
# Without a lasting hurdle, bids that matter little drift, and rivals never stop following them.
_LATE_HURDLE = 5e-3  # of the utility, on top of that
_FINE_VISITS = 200  # over which it grows, so that a smooth optimum is first found exactly
_LEAST_STAKE = 0.05  # of the game's size; a small player's gains count against at least this
_RESTLESS_GAIN = 0.05  # of the utility; while so much is in sight, the most newcomers are tried
_FEWEST_NEWCOMERS, _MOST_NEWCOMERS = 2, 10  # at a visit
_CALMING = 0.8  # of the unrest, at each visit
_CALM = 0.02  # with less unrest, a cell saves up its newcomers and is looked at only now and then
_VISITS_FOR_A_CALM_LOOK = 3


class RegretTables(NamedTuple):
    """A cell's candidates fill its first places, in the order of their first field."""

    points: Floats  # [cell, place, field]
    marks: Floats  # [cell, mark, place]; see `candidates`
    home: Floats  # [cell, field]: the truthful action
    size: Ints  # [cell]: how many candidates it has
    visits: Ints
    unrest: Floats  # [cell], from 0 to 1: how much there lately was to gain


class RegretMatcher:
    def __init__(self, box: Box, home: Floats, places: int) -> None:
        """`home` is the truthful action, [cell, field], from which it starts."""
        cells = len(home)
        points, marks = np.zeros((cells, places, box.low.size)), np.zeros((cells, MARKS, places))
        points[:, 0] = home
        marks[:, PLAY, 0] = marks[:, AVERAGE, 0] = 1.0
        count, visits = np.ones(cells, np.int64), np.zeros(cells, np.int64)
        self.tables = RegretTables(points, marks, home, count, visits, np.ones(cells))
        self._box = box

    def begin_with(self, action: Floats) -> None:
        """Start from other actions, [cell, field]."""
        self.tables.points[:, 0] = action

    def choose(self, cells: Ints, draws: Floats, on_average: bool) -> Floats:
        """An action for each of the cells, [cell, field], from one uniform draw each."""
        actions = np.empty((cells.size, self._box.low.size))
        _choose(self._box, self.tables, AVERAGE if on_average else PLAY, cells, draws, actions)
        return actions

    def trials(self, cells: Ints, draws: Floats) -> tuple[Ints, Floats]:
        """Renew the candidates of distinct cells. Returns how many each has, and their actions.

        A cell in which there has long been nothing to gain has none on most visits.
        """
        tables = self.tables
        visits = tables.visits[cells]
        is_calm = (tables.unrest[cells] < _CALM) & (visits > EARLY_VISITS)
        is_awake = ~is_calm | (visits % _VISITS_FOR_A_CALM_LOOK == 0)
        _renew(self._box, tables, cells[is_awake], draws[is_awake], np.zeros(1, np.uint64))
        counts = tables.size[cells] * is_awake
        actions = np.empty((counts.sum(), self._box.low.size))
        _list_actions(self._box, tables, cells[is_awake], actions)
        return counts, actions

    def learn(self, cells: Ints, counts: Ints, utility: Floats, size: Floats) -> None:
        """`utility` is that of each action from `trials`. It is overwritten.

        `size` is [cell]: about what all players have at stake together.
        """
        self.tables.visits[cells] += 1
        is_tried = counts > 0
        _learn(self._box, self.tables, cells[is_tried], utility, size[is_tried])
        _update_averages(self.tables, cells)


@kernel
def _choose(
    box: Box, tables: RegretTables, mark: int, cells: Ints, draws: Floats, actions: Floats
) -> None:
    for index in range(cells.size):
        cell = cells[index]
        count = tables.size[cell]
        weights = tables.marks[cell, mark, :count]
        place, rest = drawn(weights, draws[index])
        write_blurred(box, tables.points[cell, :count], weights, place, rest, actions[index])


@kernel
def _list_actions(box: Box, tables: RegretTables, cells: Ints, actions: Floats) -> None:
    row = 0
    for cell in cells:
        count = tables.size[cell]
        points, play = tables.points[cell, :count], tables.marks[cell, PLAY, :count]
        within_blur = _GOLDEN_SECTION * tables.visits[cell] % 1.0
        for place in range(count):
            write_blurred(box, points, play, place, within_blur, actions[row])
            row += 1


@kernel
def _renew(box: Box, tables: RegretTables, cells: Ints, draws: Floats, dice: Dice) -> None:
    for index in range(cells.size):
        cell = cells[index]
        pool = Candidates(
            tables.points[cell], tables.marks[cell], tables.home[cell], tables.visits[cell]
        )
        dice_from(draws[index], dice)
        newcomers = max(int(_MOST_NEWCOMERS * tables.unrest[cell]), _FEWEST_NEWCOMERS)
        if tables.unrest[cell] < _CALM:
            newcomers *= _VISITS_FOR_A_CALM_LOOK
        tables.size[cell] = renew(box, pool, tables.size[cell], newcomers, dice)


@kernel
def _learn(box: Box, tables: RegretTables, cells: Ints, utility: Floats, size: Floats) -> None:
    row = 0
    for index in range(cells.size):
        cell = cells[index]
        count, marks, visits = tables.size[cell], tables.marks[cell], tables.visits[cell]
        values = utility[row : row + count]
        row += count
        spread = _tilt(box, tables.points[cell], tables.home[cell], values)
        own = best = 0.0
        for place in range(count):
            own += marks[PLAY, place] * values[place]
        for place in range(count):
            values[place] -= own
            best = max(best, values[place])
        stake = abs(own) + 0.1 * spread + _LEAST_STAKE * size[index]
        in_sight = best / (_RESTLESS_GAIN * stake + 1e-12)
        tables.unrest[cell] = max(_CALMING * tables.unrest[cell], min(in_sight, 1.0))
        late_hurdle = _LATE_HURDLE * min((visits / _FINE_VISITS) ** 2, 1.0)
        hurdle = (_HURDLE * tables.unrest[cell] + late_hurdle) * abs(own)
        _add_leads(box, tables.points[cell], marks, values, hurdle)
        _add_regrets(marks, values, own, visits)
        _match(marks, values, own, visits)


@subkernel
def _tilt(box: Box, points: Floats, home: Floats, values: Floats) -> float:
    """Among equally good actions, the truthful one wins. Returns the spread of the values."""
    lowest = highest = values[0]
    for value in values:
        lowest, highest = min(lowest, value), max(highest, value)
    tilt = _TILT * (highest - lowest + 1e-3 * abs(highest))
    for place in range(values.size):
        values[place] -= tilt * distance(box, points[place], home)
    return highest - lowest


@subkernel
def _add_leads(box: Box, points: Floats, marks: Floats, gains: Floats, hurdle: float) -> None:
    """A newcomer must beat the nearest candidate, or near copies of a good one would crowd in."""
    for place in range(gains.size):
        if not is_played(marks, place):
            nearest = nearest_played(box, points, marks, place, 0, gains.size)[0]
            marks[LEAD, place] += gains[place] - gains[nearest] - hurdle


@subkernel
def _add_regrets(marks: Floats, gains: Floats, own: float, visits: int) -> None:
    """Regrets are kept as weighted means, so that they stay of the size of one visit's gain."""
    weight = (_REGRET_POWER + 1) / (visits + _REGRET_POWER)
    for place in range(gains.size):
        regret = marks[REGRET, place] + weight * (gains[place] - marks[REGRET, place])
        marks[REGRET, place] = regret if regret > 1e-12 * abs(own) else 0.0
        marks[TREND, place] += _TREND_WEIGHT * (gains[place] - marks[TREND, place])
        marks[AGE, place] += 1


@subkernel
def _match(marks: Floats, scores: Floats, own: float, visits: int) -> None:
    """The next strategy. Without any regret it stays. `scores` is for working."""
    foresight, probation = min(_FORESIGHT / visits, 1.0), probation_of(visits)
    highest = 0.0
    for place in range(scores.size):
        has_passed = marks[AGE, place] >= probation and marks[LEAD, place] > 0.0
        is_in = has_passed or is_played(marks, place)
        score = marks[REGRET, place] + foresight * marks[TREND, place]
        scores[place] = max(score, 0.0) if is_in else 0.0
        highest = max(highest, scores[place])
    if highest > 1e-9 * (abs(own) + 1e-3):
        fading = 1 + (visits / EARLY_VISITS) ** 2
        power, total = 1.0 + _EARLY_SHARPNESS / fading, 0.0
        for place in range(scores.size):
            scores[place] = (scores[place] / highest) ** power if scores[place] > 0.0 else 0.0
            total += scores[place]
        for place in range(scores.size):
            marks[PLAY, place] = scores[place] / total


@kernel
def _update_averages(tables: RegretTables, cells: Ints) -> None:
    for cell in cells:
        marks = tables.marks[cell]
        weight = (_AVERAGE_POWER + 1) / (tables.visits[cell] + _AVERAGE_POWER)
        for place in range(tables.size[cell]):
            marks[AVERAGE, place] += weight * (marks[PLAY, place] - marks[AVERAGE, place])
