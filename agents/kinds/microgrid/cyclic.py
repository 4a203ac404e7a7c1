"""The energy to hold at midnight, were the same day to come again and again."""

import time

import cvxpy as cp
import numpy as np
from cvxpy.expressions.leaf import Leaf

from ....core.arrays import Floats
from .plan import Outlook
from .program import RealTimeProgram, TwoStage
from .site import Site
from .solving import solve
from .spec import PlanningSpec

_HOLDING_COST = 1e-4  # per MWh, so that the lowest of equally good levels is chosen


class _CyclicRealTime(RealTimeProgram):
    def _energy_at_ends(self, shape: tuple[int, int]) -> tuple[Leaf, Leaf]:
        midnight = cp.Variable(shape)
        return midnight, midnight


class CyclicProgram(TwoStage):
    """The two-stage program with E₀ = E_T, which is free where no setting fixes it."""

    second_stage = _CyclicRealTime

    def __init__(self, site: Site, scenarios: int, peak_load: float) -> None:
        super().__init__(site, scenarios, peak_load)
        self._given, midnight = site.first_state.energy, self.real_time.final_energy[0]
        self._lowest = np.where(site.is_free_at_midnight, site.batteries.min_energy, self._given)
        self._highest = np.where(site.is_free_at_midnight, site.batteries.max_energy, self._given)
        objective = self.linear.objective + cp.Minimize(_HOLDING_COST * cp.sum(midnight))
        within = [self._lowest <= midnight, midnight <= self._highest]
        self.linear = cp.Problem(objective, self.linear.constraints + within)
        self.integer = cp.Problem(objective, self.integer.constraints + within)

    def midnight_energy(self, outlook: Outlook, spec: PlanningSpec) -> Floats:
        """[battery]. If no level is feasible, the first day's, for the planner to say why."""
        self.expect(outlook)
        if not solve(self.linear):
            return self._given
        level = self._solved_level()
        # With several scenarios, binaries would take far longer than the day's plan itself.
        is_certain = outlook.scenarios.probability.size == 1
        if is_certain and any(stage.both_ways.any() for stage in self.stages):
            for enforced in self.enforced:
                rows = np.zeros(enforced.shape)
                rows[: len(outlook.forecast.load)] = 1.0  # those of the one scenario that counts
                enforced.value = rows
            deadline = time.perf_counter() + spec.time_limit
            if solve(self.integer, deadline, mip_rel_gap=spec.gap, mip_abs_gap=spec.absolute_gap):
                return self._solved_level()
        return level

    def _solved_level(self) -> Floats:
        return np.asarray(self.real_time.final_energy.value)[0].clip(self._lowest, self._highest)
