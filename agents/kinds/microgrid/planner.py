"""Finds a microgrid's best plan with as few binaries as will prove it.

1. The linear program gives a bound, and what each battery's power and reserve are worth.
2. At those prices each battery that went both ways is solved alone, with its binaries. That
   chooses its modes and raises the bound (Lagrangian relaxation).
3. The linear program with those modes gives a plan.
4. Only if its gap is too wide is the whole solved with binaries: the day-ahead ones, and those
   of the real-time rows that went both ways.
"""

import time
import warnings
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....core.arrays import Bools, Floats
from ....errors import InputError, InputWarning
from .audit import audit
from .battery_program import BatteryProgram
from .cyclic import CyclicProgram
from .plan import Outlook, Plan
from .program import TwoStage, dispatch_of, solved
from .site import Bids, Site, SiteDispatch
from .solving import bound_of, solve
from .spec import PlanningSpec

_BREACH = 1e-6


class Planner:
    def __init__(self, site: Site, spec: PlanningSpec, scenarios: int, peak_load: float) -> None:
        self._site, self._spec, self._size = site, spec, (scenarios, peak_load)

    def __reduce__(self) -> tuple[type["Planner"], tuple[Site, PlanningSpec, int, float]]:
        """A solved cvxpy program cannot be copied. Solves start cold, so a copy builds its own."""
        return type(self), (self._site, self._spec, *self._size)

    @cached_property
    def program(self) -> TwoStage:
        return TwoStage(self._site, *self._size)

    @cached_property
    def _batteries(self) -> list[BatteryProgram]:
        count = self._site.batteries.bus.size
        return [BatteryProgram(self._site, which, self._size[0]) for which in range(count)]

    @cached_property
    def _cyclic(self) -> CyclicProgram:
        return CyclicProgram(self._site, *self._size)

    def midnight_energy(self, outlook: Outlook) -> Floats:
        """[battery]: `initial_energy` where that is given, or else the best for a repeated day."""
        if not self._site.is_free_at_midnight.any():
            return self._site.first_state.energy
        return self._cyclic.midnight_energy(outlook, self._spec)

    def plan(self, outlook: Outlook, closes_gap: bool = True) -> Plan:
        """An audited plan. It depends on the outlook alone, unless the time limit cuts it short.

        Closing the gap can take minutes. Without that, the plan's doubt may exceed the allowed one.
        """
        deadline, program = time.perf_counter() + self._spec.time_limit, self.program
        program.expect(outlook)
        if not solve(program.linear):
            raise self._why_infeasible(outlook)
        bound, mixed = program.linear.value, [stage.both_ways for stage in program.stages]
        binaries = 0
        if mixed[0].any() or mixed[1].any():
            bound += self._choose_modes(mixed, deadline)
            binaries = int(len(mixed[0]) * mixed[0].any(axis=0).sum() + mixed[1].sum())
            best = self._with_fixed_modes(outlook)
        else:
            best = self._read(outlook, bound)
        if best is None or (closes_gap and best[0] - bound > self._allowed_doubt(best[0])):
            mixed[0] = np.ones_like(mixed[0])
            found, proven = self._with_binaries(outlook, mixed, deadline)
            bound, binaries = max(bound, proven), sum(int(each.sum()) for each in mixed)
            best = min(filter(None, (best, found)), key=lambda each: each[0], default=None)
        return self._audited(outlook, best, bound, binaries, closes_gap)

    def plan_with_all_binaries(self, outlook: Outlook) -> Plan:
        """The same model solved the plain way, as a reference."""
        self.program.expect(outlook)
        rows = [np.ones(stage.charge.shape, bool) for stage in self.program.stages]
        deadline = time.perf_counter() + self._spec.time_limit
        best, bound = self._with_binaries(outlook, rows, deadline)
        return self._audited(outlook, best, bound, rows[0].size + rows[1].size, closes_gap=True)

    def _choose_modes(self, mixed: list[Bools], deadline: float) -> float:
        """Returns what the binaries add to the bound."""
        program, added = self.program, 0.0
        precision = 0.25 * self._allowed_doubt(program.linear.value) / len(self._batteries)
        nets = [np.zeros(each.shape) for each in mixed]
        for which in np.flatnonzero(mixed[0].any(axis=0) | mixed[1].any(axis=0)):
            battery = self._batteries[which]
            if (rise := battery.respond(program, mixed[1], deadline, precision)) is not None:
                added += rise
                for net, stage in zip(nets, battery.stages, strict=True):
                    net[:, which] = (stage.discharge - stage.charge).value[:, 0]
        program.modes[0].fix(np.abs(nets[0]) > _BREACH, nets[0])
        program.modes[1].fix(mixed[1], nets[1])
        return added

    def _with_fixed_modes(self, outlook: Outlook) -> tuple[float, Plan] | None:
        program = self.program
        while solve(program.linear):
            still_mixed = [modes.fix_where_mixed() for modes in program.modes]
            if not any(still_mixed):
                return self._read(outlook, program.linear.value)
        return None

    def _with_binaries(
        self, outlook: Outlook, rows: list[Bools], deadline: float
    ) -> tuple[tuple[float, Plan] | None, float]:
        """The plan, if one was found in time, and the bound. `rows` grows as needed."""
        program, bound = self.program, -np.inf
        while True:
            for enforced, where in zip(program.enforced, rows, strict=True):
                enforced.value = where.astype(float)
            gaps = {"mip_rel_gap": self._spec.gap, "mip_abs_gap": self._allowed_doubt(0.0)}
            if not solve(program.integer, deadline, **gaps):
                return None, bound
            bound, mixed = max(bound, bound_of(program.integer)), program.stages[1].both_ways
            if not (mixed & ~rows[1]).any():
                return self._read(outlook, program.integer.value), bound
            rows[1] = rows[1] | mixed

    def _allowed_doubt(self, objective: float) -> float:
        return max(self._spec.gap * abs(objective), self._spec.absolute_gap, 1e-6)

    def _read(self, outlook: Outlook, objective: float) -> tuple[float, Plan]:
        ahead, real = self.program.ahead, self.program.real_time
        count = outlook.scenarios.probability.size
        return objective, Plan(
            bids=Bids(*(np.array(bid.value) + 0.0 for bid in ahead.bids)),
            ahead=SiteDispatch(*(each[0] for each in dispatch_of(ahead.stage))),
            ahead_energy=solved(ahead.stage, ahead.stage.energy)[0],
            real_time=SiteDispatch(*(each[:count] for each in dispatch_of(real.stage))),
            real_time_energy=solved(real.stage, real.stage.energy)[:count],
            export=solved(real.stage, real.export)[:count],
            losses=solved(real.stage, real.losses)[:count],
            expected_cost=float(self.program.cost.value),
        )

    def _audited(
        self,
        outlook: Outlook,
        best: tuple[float, Plan] | None,
        bound: float,
        binaries: int,
        closes_gap: bool,
    ) -> Plan:
        if best is None:
            raise InputError(
                f"no plan was found in {self._spec.time_limit:g} seconds in which no battery "
                "charges and discharges at once. Raise planning.time_limit, or a limit on exports."
            )
        objective, plan = best
        doubt = float(max(objective - bound, 0.0))
        plan = replace(plan, doubt=doubt, gap=doubt / max(abs(objective), 1.0), binaries=binaries)
        faults = audit(self._site, outlook, plan)
        if closes_gap and doubt > 1.01 * self._allowed_doubt(objective):
            faults.append(f"the time limit left a gap of {plan.gap:.2%}")
        for fault in faults:
            warnings.warn(f"In a microgrid's plan, {fault}.", InputWarning, stacklevel=1)
        return plan

    def _why_infeasible(self, outlook: Outlook) -> InputError:
        """Lets the limits give way, and names the first that has to."""
        program, periods = TwoStage(self._site, *self._size, elastic=True), self._site.periods
        program.expect(outlook)
        found = []
        if solve(program.linear):
            for stage, when in (
                (program.ahead, "as forecast"),
                (program.real_time, "in a scenario"),
            ):
                for limits, amount, at_end in stage.limits.breaches:
                    for row, column in np.argwhere(amount.value > _BREACH):  # type: ignore[operator]
                        hour = periods if at_end else row % periods + 1
                        found.append((at_end, hour, when, limits[column]))
        if not found:
            return InputError("no plan is feasible: the feeder cannot carry the load.")
        _, hour, when, limit = min(found)
        return InputError(
            f"no plan is feasible: in hour {hour}, with load and weather {when}, {limit} cannot "
            "be kept. Ease that limit, lower the load or add capacity."
        )
