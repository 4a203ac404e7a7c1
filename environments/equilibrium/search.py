"""The best action in each period, by replaying alternatives. Actions are [case, period, field].

Utility jumps where a bid passes a rival's, and is smooth in between. So the grid and the prices
next to rivals' are tried first, and then the neighbourhood of the best is narrowed down.
"""

from typing import NamedTuple

import numpy as np

from ...agents.actions import ActionField
from ...core.arrays import Floats
from ..replays.replay import Replay


class Effort(NamedTuple):
    scattered: int  # actions spread over all fields at once
    starts: int  # how many of the best so far are improved, beside the action played
    sweeps: int  # through the fields
    scanned: int  # evenly spaced values along a field, beside its grid
    undercuts: int
    scales: int  # of steps away from the value at hand, each a quarter of the one before
    halvings: int
    plan_levels: int  # of a battery's power, or of the share of a plant with a ramp
    generations: int  # of random changes to a plan as a whole


BRIEF = Effort(0, 0, 1, 0, 4, 3, 2, 9, 0)
USUAL = Effort(0, 1, 1, 0, 12, 5, 4, 21, 0)
THOROUGH = Effort(1024, 4, 2, 64, 64, 7, 12, 81, 60)


class Found(NamedTuple):
    action: Floats
    utility: Floats  # [case, period]


def best_actions(replay: Replay, effort: Effort) -> Floats:
    """A case is one of the record's worlds. Fields that the replay keeps are not searched."""
    grid, played = replay.grid, replay.last_played()
    starts = [best_of(replay, played[:, None]), *_best_on_the_grid(replay, effort)]
    if effort.starts == 0:
        starts = [better_of(*starts)]
    fields = [(column, grid.fields[column]) for column in replay.free_columns]
    # Where the grid was tried in full, a field with every legal value on it has no more to give.
    if replay.is_grid_whole and not any(field.has_gaps for _, field in fields):
        fields = []
    best = starts[0]
    for found in starts:
        for _ in range(effort.sweeps if len(fields) > 1 else 1):
            for column, field in fields:
                if field.has_gaps or not replay.is_grid_whole or effort.sweeps > 1:
                    found = _along_field(replay, found, column, field, effort)
        best = better_of(best, found)
    return best.action


def best_of(replay: Replay, actions: Floats) -> Found:
    """`actions` are [case, alternative, period, field]."""
    return _ranked(actions, replay(actions), 1)[0]


def better_of(first: Found, second: Found) -> Found:
    is_better = second.utility > first.utility
    action = np.where(is_better[..., None], second.action, first.action)
    return Found(action, np.where(is_better, second.utility, first.utility))


def beside_rivals(replay: Replay, column: int, effort: Effort) -> Floats:
    """[case, value, period]. A tie wins part of an award, which can be better than all or none."""
    undercuts = replay.undercuts(column, effort.undercuts)
    if not effort.scattered:
        return undercuts
    field = replay.grid.fields[column]
    around = [undercuts + steps * field.least_step for steps in (0, 1, 2, -1)]
    return np.concatenate(around, axis=1).clip(field.low, field.high)


def scattered_actions(replay: Replay, effort: Effort) -> Floats:
    """Each field is at random either anywhere in its range, or where utility tends to peak."""
    played = replay.last_played()
    actions = np.repeat(played[:, None], effort.scattered, axis=1)
    chance = np.random.default_rng(0)
    for column in replay.free_columns:
        field = replay.grid.fields[column]
        ends = np.broadcast_to([[field.low], [field.high]], (len(played), 2, played.shape[1]))
        peaks = np.concatenate([ends, ends, beside_rivals(replay, column, effort)], axis=1)
        at_peak = peaks[:, chance.integers(peaks.shape[1], size=effort.scattered)]
        anywhere = chance.uniform(field.low, field.high, (effort.scattered, 1))
        is_at_peak = chance.random((effort.scattered, 1)) < 0.6
        actions[..., column] = np.where(is_at_peak, at_peak, anywhere)
    return actions


def _ranked(actions: Floats, utility: Floats, count: int) -> list[Found]:
    order = np.argsort(-utility, axis=1, kind="stable")[:, :count]
    best_actions = np.take_along_axis(actions, order[..., None], axis=1)
    best_utility = np.take_along_axis(utility, order, axis=1)
    return [Found(best_actions[:, rank], best_utility[:, rank]) for rank in range(order.shape[1])]


def _best_on_the_grid(replay: Replay, effort: Effort) -> list[Found]:
    """The best action on the grid; then, with more effort, the best ones scattered off it."""
    grid = replay.grid
    scores = replay.grid_scores()
    found = [best_of(replay, grid.action_of(grid.best_choice(scores))[:, None])]
    if effort.scattered and len(replay.free_columns) > 1:
        actions = scattered_actions(replay, effort)
        utility = replay(actions)
        # The best of each of several batches lie further apart than the best few of all.
        for batch in np.array_split(np.arange(effort.scattered), effort.starts - 1):
            found += _ranked(actions[:, batch], utility[:, batch], 1)
    return found


def _along_field(
    replay: Replay, start: Found, column: int, field: ActionField, effort: Effort
) -> Found:
    """Vary one field: try values all over its range, then halve the gaps beside the best."""
    values = _first_values(replay, start.action, column, field, effort)
    best = better_of(start, _best_value(replay, start.action, column, values))
    if not field.has_gaps:
        return best
    value = best.action[:, None, :, column]
    below = np.where(values < value, values, field.low).max(axis=1, keepdims=True)
    above = np.where(values > value, values, field.high).min(axis=1, keepdims=True)
    for _ in range(effort.halvings):
        lower, upper = (below + value) / 2, (value + above) / 2
        halfway = np.concatenate([lower, upper], axis=1)
        best = better_of(best, _best_value(replay, best.action, column, halfway))
        moved = best.action[:, None, :, column]
        below = np.select([moved < value, moved > value], [below, value], lower)
        above = np.select([moved < value, moved > value], [value, above], upper)
        value = moved
    return best


def _first_values(
    replay: Replay, action: Floats, column: int, field: ActionField, effort: Effort
) -> Floats:
    """[case, value, period]."""
    spread = np.array(field.levels)
    if field.has_gaps:
        spread = np.union1d(spread, np.linspace(field.low, field.high, effort.scanned))
    everywhere = np.broadcast_to(spread[:, None], (len(action), spread.size, action.shape[1]))
    if not field.has_gaps:
        return everywhere
    spacing = (field.high - field.low) / (len(field.levels) - 1)
    steps = np.maximum(spacing / 2 / 4.0 ** np.arange(effort.scales), field.tick)
    nearby = action[:, None, :, column] + np.append(-steps, steps)[:, None]
    edges = beside_rivals(replay, column, effort)
    return np.concatenate([everywhere, nearby, edges], axis=1).clip(field.low, field.high)


def _best_value(replay: Replay, action: Floats, column: int, values: Floats) -> Found:
    actions = np.repeat(action[:, None], values.shape[1], axis=1)
    actions[..., column] = values
    return _ranked(actions, replay.along(action, column, values), 1)[0]
