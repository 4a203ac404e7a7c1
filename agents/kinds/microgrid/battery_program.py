"""One battery's part of the two-stage program, with prices in place of the rest of the site."""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from ....core.arrays import Bools
from ...assets.batteries import Batteries
from . import constraints as families
from .constraints import OperatingPoints, Start
from .program import TwoStage
from .site import Site
from .solving import bound_of, solve


class BatteryProgram:
    def __init__(self, site: Site, which: int, scenarios: int) -> None:
        self._own = slice(which, which + 1)
        site = replace(site, batteries=Batteries._make(each[self._own] for each in site.batteries))
        self._first, self._final = cp.Parameter((1, 1)), cp.Parameter()
        self._called, self._held = cp.Parameter(nonneg=True), cp.Parameter(nonneg=True)
        start = Start(cp.Parameter((1, site.units.bus.size)), self._first)
        ahead = OperatingPoints(site, 1, start)
        real = OperatingPoints(site, scenarios, start)
        self.stages = ahead, real
        self._enforced = cp.Parameter(real.charge.shape, nonneg=True)
        reserve = cp.Variable(ahead.charge.shape, nonneg=True)
        sold = real.each_scenario(reserve)
        self._variables = ahead.charge, ahead.discharge, real.charge, real.discharge, reserve
        self._costs = [cp.Parameter(each.shape) for each in self._variables]
        self._problem = cp.Problem(
            cp.Minimize(sum(map(cp.sum, map(cp.multiply, self._costs, self._variables)))),
            [
                *families.storage(ahead, reserve),
                *families.storage(real, self._held * sold),
                *families.called_from_storage(real, self._called * sold),
                *families.one_way_cuts(ahead),
                *families.one_way(ahead, 1.0),
                *families.one_way(real, self._enforced),
                *(stage.final_energy == self._final for stage in self.stages),
            ],
        )

    def respond(
        self, whole: TwoStage, mixed: Bools, deadline: float, precision: float
    ) -> float | None:
        """At the prices of `whole`'s linear solution: the least that one-way operation costs.

        Real-time binaries are used in the rows that are `mixed`. None if the time ran out.
        """
        own, real, batteries = self._own, whole.real_time, whole.real_time.site.batteries
        (ahead, stage), weight = whole.stages, np.asarray(real.weight.value)[:, None]
        ahead_price, real_price = (np.asarray(each.link.dual_value) for each in whole.stages)
        # In the order of `_variables`: what each costs, and its counterpart in `whole`.
        priced = (
            (-ahead_price, ahead.charge),
            (ahead_price, ahead.discharge),
            (weight * batteries.charging_cost - real_price, stage.charge),
            (weight * batteries.cost + real_price, stage.discharge),
            (batteries.reserve_cost + real.reserve_link.dual_value, real.reserve.batteries),
        )
        relaxed_cost = 0.0
        for parameter, (cost, variable) in zip(self._costs, priced, strict=True):
            parameter.value = cost[:, own]
            relaxed_cost += float((cost * variable.value)[:, own].sum())
        self._first.value = np.asarray(real.start.energy.value)[:, own]
        self._final.value = np.asarray(real.final_energy.value)[0, own.start]
        self._called.value, self._held.value = real.called.value, real.held.value
        self._enforced.value = mixed[:, own].astype(float)
        if not solve(self._problem, deadline, mip_rel_gap=0.0, mip_abs_gap=precision):
            return None
        return max(bound_of(self._problem) - relaxed_cost, 0.0)
