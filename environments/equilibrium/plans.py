"""Deviations of agents whose periods hang together: through a ramp, or through stored energy.

The limit is first lifted, so that each period's utility can be found apart. A dynamic program then
picks the best sequence that keeps it. Plans are [case, period, field], as in `search`.
"""

from dataclasses import replace

import numpy as np

from ...agents.assets.batteries import Batteries
from ...agents.assets.battery_plans import best_cycle
from ...core.arrays import Floats, Ints
from ..replays.replay import Replay
from .breeding import CycleBreeder, bred_day
from .search import BRIEF, USUAL, Effort, best_actions

_MAIN_LEVELS = (-1.0, 0.0, 1.0)  # of storage, at which the agent's other bids are searched
_FURTHER_LEVELS = (-0.7, -0.4, -0.2, 0.2, 0.4, 0.7)  # in a thorough search


def ramp_plan(replay: Replay, effort: Effort) -> Floats:
    """The best of the program's plan, the one played, and each period's best cut to fit."""
    unlinked = replay.unlinked()
    unlimited = best_actions(unlinked, effort)
    choices = _choices_around(replay, unlimited, effort)
    first_rounds = np.arange(replay.record.worlds) * replay.record.rounds
    conditions = replay.record.conditions.take(first_rounds.repeat(choices.shape[1]))
    offered = replay.links.offers_in_ramps(replay.bids_of(choices), conditions)
    path = _best_path(unlinked(choices), offered.reshape(*choices.shape[:3], -1))
    planned = np.take_along_axis(choices, path[:, None, :, None], axis=1)[:, 0]
    plans = np.stack([planned, unlimited, replay.last_played()], axis=1)
    # A cut offer has sizes that no action has alone, so changes of one period can still gain.
    plan = _polished(replay, _best_day(replay, plans), choices if effort.scattered else plans)
    if not effort.generations:
        return plan
    return bred_day(replay, np.concatenate([plan[:, None], plans], axis=1), effort)


def day_plan(replay: Replay, effort: Effort) -> Floats:
    """Where the user's own code ties the periods together, so that only whole days can be judged.

    The best of each period's best, the plan played and the same action all day is improved one
    period at a time.
    """
    choices = _choices_around(replay, best_actions(replay, effort), effort)
    choices = np.concatenate([replay.last_played()[:, None], choices], axis=1)
    plan = _best_day(replay, choices)
    for _ in range(effort.sweeps):
        plan = _polished(replay, plan, choices)
    if not effort.generations:
        return plan
    return bred_day(replay, np.stack([plan, replay.last_played()], axis=1), effort)


def battery_plan(
    replay: Replay, batteries: Batteries, shape: tuple[int, int, int], effort: Effort
) -> tuple[Floats, Floats]:
    """A cycle through the recorded days, and its energy at each one's start: [case, battery].

    The cases are [world, day, half], which `shape` gives.
    """
    worlds, days, halves = shape
    unlinked, column = replay.unlinked(), replay.column_of("storage")
    levels = np.linspace(-1.0, 1.0, effort.plan_levels)
    anchors = _anchors(unlinked, column, effort)
    values = np.broadcast_to(levels[:, None], (len(anchors[0]), levels.size, anchors[0].shape[1]))
    utility = np.max([unlinked.along(each, column, values) for each in anchors], axis=0)

    by_cycle = utility.reshape(worlds, days, halves, levels.size, -1).transpose(0, 2, 1, 4, 3)
    cycles = [
        best_cycle(batteries, replay.market.period_hours, by_cycle[world, half])
        for world in range(worlds)
        for half in range(halves)
    ]

    def by_case(by_day: list[Floats]) -> Floats:
        arranged = np.reshape(by_day, (worlds, halves, days, -1)).transpose(0, 2, 1, 3)
        return arranged.reshape(worlds * days * halves, -1)

    moved = by_case([cycle.moved for cycle in cycles])
    plan = best_actions(unlinked.holding(column, moved), effort)
    plan[..., column] = by_case([cycle.wishes for cycle in cycles])
    if effort.generations and replay.record.rounds == 1:
        plans = np.stack([plan, *anchors], axis=1)
        return CycleBreeder(replay, batteries, shape).bred(plans, effort)
    return plan, by_case([cycle.morning_energy for cycle in cycles])


def with_stored_energy(replay: Replay, worlds: int, energy: Floats | None) -> Replay:
    """See `Links.with_energy`."""
    conditions = replay.links.with_energy(replay.record.conditions, worlds, energy)
    return replay.of(replace(replay.record, conditions=conditions, notes={}))


def _anchors(unlinked: Replay, column: int, effort: Effort) -> list[Floats]:
    """The action played, and the best ones with the batteries held at some levels."""
    efforts = dict.fromkeys(_MAIN_LEVELS, BRIEF)
    if effort.scattered:
        efforts = dict.fromkeys(_MAIN_LEVELS, effort) | dict.fromkeys(_FURTHER_LEVELS, USUAL)
    played = unlinked.last_played()
    anchors = [played]
    for level, effort_at_level in efforts.items():
        at_level = unlinked.holding(column, np.full(played.shape[:2], level))
        anchors.append(best_actions(at_level, effort_at_level))
    return anchors


def _choices_around(replay: Replay, best: Floats, effort: Effort) -> Floats:
    """[case, choice, period, field]: the main grid, and the best action at many shares."""
    grid = replay.grid
    main = [column for column, field in enumerate(grid.fields) if not field.earns]
    on_grid = np.repeat(best[:, None], len(grid.main), axis=1)
    on_grid[..., main] = grid.main[:, None, main]
    choices = [best[:, None], on_grid]
    for column, field in enumerate(grid.fields):
        if field.name == "share":
            shares = np.linspace(field.low, field.high, effort.plan_levels)
            choices.append(np.repeat(best[:, None], shares.size, axis=1))
            choices[-1][..., column] = shares[:, None]
    return np.concatenate(choices, axis=1)


def _best_path(utility: Floats, offered: Floats) -> Ints:
    """[case, period]. `offered` is [case, choice, period, asset], in units of the asset's ramp."""
    periods = utility.shape[2]
    total, came_from = utility[:, :, 0], []
    for period in range(1, periods):
        change = offered[:, :, None, period] - offered[:, None, :, period - 1]
        # Where no step keeps the ramp, the one that breaks it least is cut to fit.
        excess = np.maximum(np.abs(change).max(axis=-1) - 1.0 - 1e-9, 0.0)
        reached = total[:, None, :] - 1e12 * np.minimum(excess, 1e3)
        came_from.append(reached.argmax(axis=2))
        total = reached.max(axis=2) + utility[:, :, period]
    path = [total.argmax(axis=1)]
    for choices in reversed(came_from):
        path.append(np.take_along_axis(choices, path[-1][:, None], axis=1)[:, 0])
    return np.stack(path[::-1], axis=1)


def _best_day(replay: Replay, plans: Floats) -> Floats:
    best = replay(plans).sum(axis=2).argmax(axis=1)
    return plans[np.arange(len(plans)), best]


def _polished(replay: Replay, plan: Floats, choices: Floats) -> Floats:
    for period in range(plan.shape[1]):
        plans = np.repeat(plan[:, None], 1 + choices.shape[1], axis=1)
        plans[:, 1:, period] = choices[:, :, period]
        plan = _best_day(replay, plans)
    return plan
