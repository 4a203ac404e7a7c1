"""Batteries, and how far they can follow a wish to charge or discharge."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel, subkernel


class Batteries(NamedTuple):
    bus: Ints
    power: Floats
    min_energy: Floats
    max_energy: Floats
    first_energy: Floats
    efficiency: Floats
    cost: Floats
    charging_cost: Floats  # negative where charging earns its bid
    reserve_cost: Floats


def move_batteries(batteries: Batteries, wanted: Floats, energy: Floats, hours: float) -> Floats:
    """The discharge nearest to `wanted`, [world, period, battery]. It updates `energy`."""
    moved = np.array(wanted, order="C")
    _move(batteries, moved, energy, hours)
    return moved


@subkernel
def possible_discharge(
    batteries: Batteries, which: int, wanted: float, energy: float, hours: float
) -> float:
    efficiency, power = batteries.efficiency[which], batteries.power[which]
    most_out = min(power, (energy - batteries.min_energy[which]) * efficiency / hours)
    most_in = min(power, (batteries.max_energy[which] - energy) / efficiency / hours)
    return max(min(wanted, most_out), -most_in)


@subkernel
def drawn_by(batteries: Batteries, which: int, discharge: float) -> float:
    efficiency = batteries.efficiency[which]
    return discharge / efficiency if discharge > 0.0 else discharge * efficiency


@kernel
def _move(batteries: Batteries, discharge: Floats, energy: Floats, hours: float) -> None:
    worlds, periods, count = discharge.shape
    for world in range(worlds):
        for period in range(periods):
            for which in range(count):
                at = world, period, which
                discharge[at] = possible_discharge(
                    batteries, which, discharge[at], energy[world, which], hours
                )
                energy[world, which] -= hours * drawn_by(batteries, which, discharge[at])
