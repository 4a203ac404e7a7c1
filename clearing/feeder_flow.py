"""The exact AC power flow of a radial feeder, by backward and forward sweeps."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.jit import kernel, subkernel
from ..grid.feeder import Feeder

_MOST_SWEEPS = 200


class FeederFlow(NamedTuple):
    """All NaN where the feeder cannot carry the load at any voltage."""

    export: Floats  # [...], MW to the main grid
    voltage: Floats  # [..., bus], p.u.
    current: Floats  # [..., line], p.u.


def power_flow(feeder: Feeder, injection: Floats, reactive_injection: Floats) -> FeederFlow:
    """Injections are [..., bus], in MW and Mvar."""
    *batch, buses = injection.shape
    active, reactive = (
        np.ascontiguousarray(each.reshape(-1, buses)) for each in (injection, reactive_injection)
    )
    rows = len(active)
    flow = FeederFlow(np.empty(rows), np.empty((rows, buses)), np.empty((rows, buses - 1)))
    lines = feeder.parent, feeder.resistance, feeder.reactance
    _solve(lines, feeder.root_voltage, active, reactive, np.empty((2, buses)), flow)
    return FeederFlow(*(each.reshape((*batch, *each.shape[1:])) for each in flow))


@kernel
def _solve(
    lines: tuple[Ints, Floats, Floats],
    root_voltage: float,
    active: Floats,
    reactive: Floats,
    drawn: Floats,
    out: FeederFlow,
) -> None:
    """Voltages and currents are squared until the end."""
    for row in range(len(active)):
        voltage, current = out.voltage[row], out.current[row]
        voltage[0], change = root_voltage**2, np.inf
        current[:] = 0.0
        for _ in range(_MOST_SWEEPS):
            _add_up_flows(lines, active[row], reactive[row], current, drawn)
            change = _drop_voltages(lines, drawn, voltage, current)
            if not change > 1e-12:
                break
        settled = 1.0 if change <= 1e-12 else np.nan
        out.export[row] = -drawn[0, 0] * settled
        for values in (voltage, current):
            for index in range(values.size):
                values[index] = np.sqrt(values[index]) * settled


@subkernel
def _add_up_flows(
    lines: tuple[Ints, Floats, Floats],
    active: Floats,
    reactive: Floats,
    current: Floats,
    drawn: Floats,
) -> None:
    """`drawn` becomes the MW and Mvar that enter the line to each bus."""
    parent, resistance, reactance = lines
    for bus in range(active.size):
        drawn[0, bus], drawn[1, bus] = -active[bus], -reactive[bus]
    for line in range(parent.size - 1, -1, -1):
        drawn[0, line + 1] += resistance[line] * current[line]
        drawn[1, line + 1] += reactance[line] * current[line]
        drawn[0, parent[line]] += drawn[0, line + 1]
        drawn[1, parent[line]] += drawn[1, line + 1]


@subkernel
def _drop_voltages(
    lines: tuple[Ints, Floats, Floats], drawn: Floats, voltage: Floats, current: Floats
) -> float:
    """Returns how much the currents changed."""
    parent, resistance, reactance = lines
    change = 0.0
    for line in range(parent.size):
        active, reactive, sending = drawn[0, line + 1], drawn[1, line + 1], voltage[parent[line]]
        squared = (active**2 + reactive**2) / sending
        change += abs(squared - current[line]) / (1.0 + abs(squared))
        current[line] = squared
        drop = 2.0 * (resistance[line] * active + reactance[line] * reactive)
        voltage[line + 1] = (
            sending - drop + (resistance[line] ** 2 + reactance[line] ** 2) * squared
        )
    return change
