"""The microgrids' part of a program: their limits, robust penalties and CVaR constraints.

With reserve r, period length h and error samples S, the shortfalls are u = h S r.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...errors import InputError
from .offers import MicrogridOffers, RiskRules
from .program import Program, Solution, within
from .risk import robust_penalty, shortfalls, worst_case_cvar
from .sample_groups import SampleGroups

_SHORTFALL_TOLERANCE = 1e-8  # MWh
# The shares of samples that get a row of their own. With these, two solves are usually enough.
_FIRST_SINGLED_OUT = 0.2
_LATER_SINGLED_OUT = 0.1


class MicrogridIndices(NamedTuple):
    output: Ints  # [period, microgrid], variables
    reserve: Ints
    risk_rows: Ints  # one for each microgrid with a finite epsilon


class MicrogridModel:
    """Serves one clearing: `add_to` a program, solve it, and repeat while `refine` asks."""

    def __init__(
        self,
        offers: MicrogridOffers,
        errors: Floats,
        period_hours: float,
        risk: RiskRules,
        epsilon: Floats,
    ) -> None:
        self._regulated = epsilon != np.inf
        if not np.all((epsilon > 0.0) & (epsilon <= 1.0) | ~self._regulated):
            raise InputError(
                f"epsilon must be above 0 and at most 1, or inf for no limit, not {epsilon}."
            )
        self._offers, self._errors, self._hours = offers, errors, period_hours
        self._risk, self._epsilon = risk, epsilon
        self._penalised = offers.lost_load_value > 0.0
        self._penalty_groups = SampleGroups(errors, self._penalised)
        self._tail_groups = SampleGroups(errors, self._regulated)
        most = shortfalls(errors, offers.reserve_ratio * offers.capacity, period_hours)
        self._penalty_groups.split(most, self._penalised, 0.0)
        self._tail_groups.split(self._above_tail_edge(most), self._regulated, _FIRST_SINGLED_OUT)

    def add_to(self, program: Program) -> MicrogridIndices:
        offers, hours = self._offers, self._hours
        output = program.variables(hours * offers.linear_cost, hours * offers.quadratic_cost)
        reserve = program.variables(hours * offers.reserve_cost)
        peak = program.variables(hours * self._risk.radius * offers.lost_load_value)
        self._add_limits(program, output, reserve, peak)
        self._add_penalty(program, reserve)
        return MicrogridIndices(output, reserve, self._add_cvar_limit(program, reserve, peak))

    def refine(self, reserve: Floats) -> bool:
        """Split the groups that hide risk at this reserve. False if it is the true optimum."""
        by_sample = shortfalls(self._errors, reserve, self._hours)
        understated = self._hidden_shortfall(reserve, by_sample) > _SHORTFALL_TOLERANCE
        finer_penalty = self._penalty_groups.split(by_sample, understated, _LATER_SINGLED_OUT)
        above_edge, too_risky = self._above_tail_edge(by_sample), self._too_risky(reserve)
        finer_tail = self._tail_groups.split(above_edge, too_risky, _LATER_SINGLED_OUT)
        return finer_penalty or finer_tail

    def schedule(self, solution: Solution, indices: MicrogridIndices) -> tuple[Floats, Floats]:
        """Output and reserve, strictly within their limits."""
        offers = self._offers
        output = within(solution.value[indices.output], 0.0, offers.capacity)
        most = offers.reserve_ratio * output
        if self._risk.holds_headroom:
            most = np.minimum(most, offers.capacity - output)
        return output, within(solution.value[indices.reserve], 0.0, most)

    def risk_price(self, solution: Solution, indices: MicrogridIndices) -> Floats:
        price = np.zeros(self._epsilon.size)
        price[self._regulated] = within(solution.saving[indices.risk_rows], 0.0, np.inf)
        return price

    def penalty(self, reserve: Floats) -> Floats:
        each = zip(self._errors, reserve.T, self._offers.lost_load_value, strict=True)
        hours, radius = self._hours, self._risk.radius
        return np.array(
            [robust_penalty(errors, held, hours, radius, v) for errors, held, v in each]
        )

    def cost(self, output: Floats, reserve: Floats) -> float:
        """What the program charges for this schedule, penalties included."""
        offers = self._offers
        energy = (offers.linear_cost + offers.quadratic_cost * output) * output
        hourly = energy + offers.reserve_cost * reserve
        return float(self._hours * hourly.sum() + self.penalty(reserve).sum())

    def _add_limits(self, program: Program, output: Ints, reserve: Ints, peak: Ints) -> None:
        """0 <= p <= capacity, 0 <= r <= ratio * p, r <= peak; with headroom, p + r <= capacity."""
        offers = self._offers
        program.limit(0.0, (-1.0, output[offers.reserve_ratio <= 0.0]))  # elsewhere r implies it
        program.limit(offers.capacity, (1.0, output), (float(self._risk.holds_headroom), reserve))
        program.limit(0.0, (-1.0, reserve))
        program.limit(0.0, (1.0, reserve), (-offers.reserve_ratio, output))
        program.limit(0.0, (1.0, reserve), (-1.0, peak))
        # A peak that costs nothing would drift off without this.
        program.limit((offers.reserve_ratio * offers.capacity).max(axis=0) + 1.0, (1.0, peak))

    def _add_penalty(self, program: Program, reserve: Ints) -> None:
        """The cost V * mean(max(u, 0)). The ball's part, V * radius * h * peak, is on the peak."""
        groups = self._penalty_groups
        excess = program.variables(self._offers.lost_load_value[groups.owner] * groups.share)
        self._add_excess_rows(program, groups, reserve, excess)

    def _add_cvar_limit(self, program: Program, reserve: Ints, peak: Ints) -> Ints:
        """edge + (radius * h * peak + mean(max(u - edge, 0))) / epsilon <= cap, for some edge."""
        groups, epsilon = self._tail_groups, self._epsilon[self._regulated]
        owner = np.searchsorted(np.flatnonzero(self._regulated), groups.owner)
        edge = program.variables(np.zeros(epsilon.size))
        excess = program.variables(np.zeros(owner.size))
        program.add(self._add_excess_rows(program, groups, reserve, excess), -1.0, edge[owner])
        rows = program.at_most(np.full(epsilon.size, self._risk.cap))
        program.add(rows, 1.0, edge)
        program.add(rows, self._risk.radius * self._hours / epsilon, peak[self._regulated])
        program.add(rows[owner], groups.share / epsilon[owner], excess)
        return rows

    def _add_excess_rows(
        self, program: Program, groups: SampleGroups, reserve: Ints, excess: Ints
    ) -> Ints:
        """excess >= 0, and the rows u - excess <= 0, which are returned."""
        program.limit(0.0, (-1.0, excess))
        rows = program.at_most(np.zeros(excess.size))
        program.add(rows[:, None], self._hours * groups.errors, reserve.T[groups.owner])
        program.add(rows, -1.0, excess)
        return rows

    def _hidden_shortfall(self, reserve: Floats, by_sample: Floats) -> Floats:
        groups = self._penalty_groups
        by_group = self._hours * (groups.errors * reserve.T[groups.owner]).sum(axis=1)
        seen = np.bincount(groups.owner, groups.share * np.maximum(by_group, 0.0), len(by_sample))
        return np.maximum(by_sample, 0.0).mean(axis=1) - seen

    def _too_risky(self, reserve: Floats) -> Bools:
        cvar = np.zeros(self._epsilon.size)
        for i in np.flatnonzero(self._regulated):
            cvar[i] = worst_case_cvar(
                self._errors[i], reserve[:, i], self._hours, self._risk.radius, self._epsilon[i]
            )
        return cvar > self._risk.cap + _SHORTFALL_TOLERANCE

    def _above_tail_edge(self, by_sample: Floats) -> Floats:
        """Shortfalls less the least one that is among the worst share epsilon."""
        microgrids, samples = by_sample.shape
        in_tail = np.ceil(np.minimum(self._epsilon, 1.0) * samples).astype(np.int64)
        return by_sample - np.sort(by_sample)[np.arange(microgrids), samples - in_tail, None]
