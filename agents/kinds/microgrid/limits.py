"""The limits on a microgrid's connection and feeder, firm or with measured breaches."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ....clearing.feeder_flow import power_flow
from ....core.arrays import Bools, Floats
from .branch_flow import BranchFlow
from .constraints import Constraints, OperatingPoints
from .site import Site

_MARGIN = 0.8  # a limit is left out if the extreme flows use no more of its room than this
_BREACH_PRICE = 1e6


class Breach(NamedTuple):
    limits: list[str]  # in words, one for each column
    amount: cp.Variable  # [row, limit]
    at_end: bool  # whether a row is the end of a scenario's day, and not one of its periods


class SiteLimits:
    """Collects constraints `excess ≤ 0`, or if `elastic`, `excess ≤ breach`."""

    def __init__(self, elastic: bool) -> None:
        self.elastic = elastic
        self.constraints: Constraints = []
        self.breaches: list[Breach] = []

    def add(self, excess: cp.Expression, limits: list[str], at_end: bool = False) -> None:
        if not limits:
            return
        excess, amount = cp.reshape(excess, (-1, len(limits)), "F"), 0.0
        if self.elastic:
            amount = cp.Variable(excess.shape, nonneg=True)
            self.breaches.append(Breach(limits, amount, at_end))
        self.constraints.append(excess <= amount)

    @property
    def penalty(self) -> cp.Expression | float:
        """A battery's final energy gives way before any physical limit does."""
        weighted = (cp.sum(each.amount) / (10 if each.at_end else 1) for each in self.breaches)
        return _BREACH_PRICE * sum(weighted)

    def on_final_energy(self, stage: OperatingPoints, wanted: cp.Expression) -> None:
        excess = stage.final_energy - np.ones((stage.scenarios, 1)) @ wanted
        if not self.elastic:
            self.constraints.append(excess == 0)
            return
        names = [f"the final energy of battery '{n}'" for n in stage.site.battery_names or [""]]
        for sign in (1, -1):
            self.add(sign * excess, names, at_end=True)

    def on_exchange(self, site: Site, export: cp.Expression, held: cp.Expression) -> None:
        """-X ≤ x ≤ X - R."""
        if np.isfinite(limit := site.exchange_limit):
            self.add(-export - limit, [f"the exchange limit of {limit:g} MW on imports"])
            self.add(export + held - limit, [f"the exchange limit of {limit:g} MW on exports"])

    def on_feeder(self, stage: OperatingPoints, flow: BranchFlow, peak_load: float) -> None:
        feeder, voltage, current = stage.site.feeder, flow.squared_voltage, flow.squared_current
        buses = [f"at bus {bus}" for bus in feeder.bus_ids[1:]]
        lines = [f"on line {feeder.line_name(line)}" for line in range(len(buses))]
        families = (
            ("lowest voltage", buses, feeder.voltage_min[1:], -1.0, voltage),
            ("highest voltage", buses, feeder.voltage_max[1:], 1.0, voltage),
            ("current limit", lines, feeder.current_limit, 1.0, current),
        )
        for family, at_risk in zip(families, _at_risk(stage.site, peak_load), strict=True):
            name, places, limit, sign, squared = family
            if (kept := np.flatnonzero(at_risk)).size:
                excess = sign * (squared[:, kept] - stage.each_row(limit[kept] ** 2))
                self.add(excess, [f"the {name} of {limit[k]:.4g} p.u. {places[k]}" for k in kept])


def _at_risk(site: Site, peak_load: float) -> tuple[Bools, Bools, Bools]:
    """Which limits the most import or the most export comes near: low and high voltage, current."""
    feeder, (active, reactive) = site.feeder, site.load_shares
    storage = site.batteries.power @ site.at_buses(site.batteries)
    supply = storage + sum(a.capacity @ site.at_buses(a) for a in (site.units, site.renewables))
    load = np.array([[peak_load], [0.0], [peak_load]])
    flow = power_flow(
        feeder, np.array([-storage, supply, supply]) - load * active, -load * reactive
    )
    rise = flow.voltage[:, 1:] - feeder.root_voltage

    def nears(reached: Floats, room: Floats) -> Bools:
        return ~(reached.max(axis=0) <= _MARGIN * room)  # NaN, a collapse, counts as near

    return (
        nears(-rise, feeder.root_voltage - feeder.voltage_min[1:]),
        nears(rise, feeder.voltage_max[1:] - feeder.root_voltage),
        nears(flow.current, feeder.current_limit) & np.isfinite(feeder.current_limit),
    )
