"""The best cycle of an agent's batteries, by dynamic programming.

The utility of a period is any function of the share of their power that they discharge, so the
owner may move prices. The program goes forward in time. Of the paths that reach about the same
total energy it keeps the best, with its exact energies, so every plan can be carried out.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...core.jit import kernel
from .batteries import Batteries, drawn_by, move_batteries, possible_discharge

_FEWEST_WISHES = 41
_BINS_FOR_A_PERIOD = 40  # in the energy that a period at full power moves
_MOST_BINS = 400
_SHORT_PLAN, _MOST_REFINED = 48, 4  # periods, and times finer
_MOST_DAYS_AROUND = 14


class Cycle(NamedTuple):
    """Shares of the power are positive for discharging."""

    wishes: Floats  # [day, period], the action
    moved: Floats  # [day, period], the share that follows from it
    morning_energy: Floats  # [day, battery]


class _Paths(NamedTuple):
    energy: Floats  # [2, bin, battery], before and after a period
    value: Floats  # [2, bin]
    came_from: NDArray[np.int16]  # [period, bin]
    wish: NDArray[np.int16]  # [period, bin]
    trial: Floats  # [battery]


def best_cycle(batteries: Batteries, hours: float, utility: Floats) -> Cycle:
    """A plan that ends with the energy that it began with.

    `utility` is [day, period, level], for evenly spaced shares from -1 to 1.
    """
    days, periods, _ = utility.shape
    if not batteries.power.any():
        idle = np.zeros((days, periods))
        return Cycle(idle, idle, np.tile(batteries.first_energy, (days, 1)))
    # Far from both ends of a longer plan, the energy at midnight is the one that a cycle wants.
    room = (batteries.max_energy - batteries.min_energy).sum()
    days_to_fill = room / (batteries.power.sum() * hours * periods)
    around = min(2 + math.floor(2 * days_to_fill), _MOST_DAYS_AROUND)
    window = utility[np.arange(-around, around) % days]
    half_full = (batteries.min_energy + batteries.max_energy) / 2
    start = _plan_from(batteries, hours, window, half_full).morning_energy[around]
    wishes = _plan_from(batteries, hours, utility, start).wishes
    steady_start = steady_mornings(batteries, hours, wishes[None])[0, 0]
    return _carry_out(batteries, hours, wishes, steady_start)


def steady_mornings(batteries: Batteries, hours: float, wishes: Floats) -> Floats:
    """From timetables, [plan, day, period], to where each settles: [plan, day, battery] in MWh.

    A battery that is asked to store more than it gives ends up touching its upper limit, and any
    other its lower one. So one pass from that limit leaves the energy that all later passes do.
    """
    wanted = wishes[..., None] * batteries.power
    drawn = np.where(wanted > 0, wanted / batteries.efficiency, wanted * batteries.efficiency)
    energy = np.where(drawn.sum(axis=(1, 2)) < 0, batteries.max_energy, batteries.min_energy)
    move_batteries(batteries, wanted.reshape(len(wishes), -1, wanted.shape[-1]), energy, hours)
    mornings = []
    for day in range(wishes.shape[1]):
        mornings.append(energy.copy())
        move_batteries(batteries, wanted[:, day], energy, hours)
    return np.stack(mornings, axis=1)


def _plan_from(batteries: Batteries, hours: float, utility: Floats, start: Floats) -> Cycle:
    days, periods, levels = utility.shape
    by_period = np.ascontiguousarray(utility).reshape(days * periods, levels)
    # Rounding a wish costs a short plan a larger share of its profit, and refining it is cheap.
    finer = min(max(_SHORT_PLAN // len(by_period), 1), _MOST_REFINED)
    wishes = np.linspace(-1.0, 1.0, finer * (max(levels, _FEWEST_WISHES) - 1) + 1)
    power = hours * batteries.power.sum()
    reach = power * len(by_period) / batteries.efficiency.min()
    lowest = max(batteries.min_energy.sum(), start.sum() - reach)
    span = max(min(batteries.max_energy.sum(), start.sum() + reach) - lowest, 1e-9)
    bins = min(math.ceil(finer * _BINS_FOR_A_PERIOD * max(span / power, 1.0)), _MOST_BINS) + 1
    paths = _Paths(
        np.tile(start, (2, bins, 1)),
        np.full((2, bins), -np.inf),
        np.zeros((len(by_period), bins), np.int16),
        np.zeros((len(by_period), bins), np.int16),
        np.empty(start.size),
    )
    paths.value[0, 0] = 0.0
    worth = float(np.mean(by_period[:, -1] - by_period[:, 0])) / (2 * power)
    _extend(batteries, hours, by_period, wishes, lowest, span / (bins - 1), worth, paths)

    value, energy = paths.value[len(by_period) % 2], paths.energy[len(by_period) % 2]
    # Ending short must never pay, and ending with more is worth nothing in a cycle.
    dearest = 2 * np.abs(np.diff(by_period, axis=1)).max() * levels / power
    place = int(np.argmax(value - dearest * np.maximum(start - energy, 0.0).sum(axis=1)))
    plan = np.empty(len(by_period))
    for period in reversed(range(len(by_period))):
        plan[period] = wishes[paths.wish[period, place]]
        place = paths.came_from[period, place]
    return _carry_out(batteries, hours, plan.reshape(days, periods), start)


def _carry_out(batteries: Batteries, hours: float, wishes: Floats, start: Floats) -> Cycle:
    energy, mornings, moved = start[None].copy(), [], []
    for today in wishes:
        mornings.append(energy[0].copy())
        discharge = move_batteries(batteries, today[None, :, None] * batteries.power, energy, hours)
        moved.append(discharge[0].sum(axis=-1) / batteries.power.sum())
    return Cycle(wishes, np.array(moved), np.array(mornings))


@kernel
def _extend(
    batteries: Batteries,
    hours: float,
    utility: Floats,
    wishes: Floats,
    lowest: float,
    width: float,
    worth: float,
    paths: _Paths,
) -> None:
    """Paths in one bin are compared with their energy counted at `worth`."""
    bins, levels, trial = paths.value.shape[1], utility.shape[1], paths.trial
    power = batteries.power.sum()
    for period in range(len(utility)):
        now, then = period % 2, 1 - period % 2
        for place in range(bins):
            paths.value[then, place] = -np.inf
        for place in range(bins):
            if paths.value[now, place] == -np.inf:
                continue
            for wish in range(wishes.size):
                discharge = total = 0.0
                for which in range(trial.size):
                    energy, wanted = paths.energy[now, place, which], wishes[wish]
                    mw = possible_discharge(
                        batteries, which, wanted * batteries.power[which], energy, hours
                    )
                    trial[which] = energy - hours * drawn_by(batteries, which, mw)
                    discharge += mw
                    total += trial[which]
                position = (discharge / power + 1.0) / 2 * (levels - 1)
                below = min(max(int(position), 0), levels - 2)
                rise = utility[period, below + 1] - utility[period, below]
                value = paths.value[now, place] + utility[period, below] + (position - below) * rise
                target = min(max(int((total - lowest) / width + 0.5), 0), bins - 1)
                rival = paths.value[then, target] + worth * paths.energy[then, target].sum()
                if value + worth * total > rival:
                    paths.value[then, target] = value
                    paths.came_from[period, target], paths.wish[period, target] = place, wish
                    for which in range(trial.size):
                        paths.energy[then, target, which] = trial[which]
