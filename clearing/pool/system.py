"""The rest of the pool's program: thermal units, the balances, the lines and shedding."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...grid.network import Network
from .microgrids import MicrogridIndices
from .offers import ThermalOffers
from .program import Program, Solution, within

_OVERLOAD_TOLERANCE = 1e-7  # MW
_NEARLY_FULL = 0.9


class SystemIndices(NamedTuple):
    output: Ints  # [period, unit], variables
    reserve: Ints
    supply: Ints  # [period, source]: thermal output, microgrid output, then any shedding
    shortage: Ints  # [period]
    balance_rows: Ints
    reserve_rows: Ints
    line_rows: Ints  # one for each watched limit


class SystemModel:
    """Serves one clearing. Most line limits never bind and load is seldom shed, so both are left
    out of the program until `refine` or `allow_shedding` finds a need for them.
    """

    def __init__(
        self,
        network: Network,
        unit_bus: Ints,
        thermal: ThermalOffers,
        demand: Floats,
        reserve_need: Floats,
        period_hours: float,
        price_cap: float,
    ) -> None:
        """`unit_bus` lists the thermal units, then the microgrids. `demand` is [period, bus]."""
        self._network, self._source_bus, self._units = network, unit_bus, unit_bus.size
        self._thermal, self._demand, self._reserve_need = thermal, demand, reserve_need
        self._hours, self._price_cap = period_hours, price_cap
        self._base_flow = network.shift_flow - demand @ network.ptdf.T
        self._watched = np.zeros((2, *self._base_flow.shape), bool)  # [direction, period, line]
        self._may_shed = False

    def add_to(self, program: Program, microgrids: MicrogridIndices) -> SystemIndices:
        output, reserve = self._add_thermal_units(program)
        supply = np.hstack([output, microgrids.output, self._add_shedding(program)])
        balance_rows = program.equal_to(-self._demand.sum(axis=1))
        program.add(balance_rows[:, None], -1.0, supply)
        all_reserve = np.hstack([reserve, microgrids.reserve])
        shortage, reserve_rows = self._add_reserve_need(program, all_reserve)
        line_rows = self._add_lines(program, supply)
        return SystemIndices(
            output, reserve, supply, shortage, balance_rows, reserve_rows, line_rows
        )

    def allow_shedding(self) -> bool:
        """False if it was allowed already."""
        if self._may_shed:
            return False
        self._may_shed = True
        self._source_bus = np.concatenate([self._source_bus, np.arange(self._demand.shape[1])])
        return True

    def refine(self, solution: Solution, indices: SystemIndices) -> bool:
        """Take in what this solution shows to be missing. False if nothing is."""
        flow, limit = self.flow(solution, indices), self._network.limit
        directed = np.stack([flow, -flow])
        overloaded = np.any((directed > limit + _OVERLOAD_TOLERANCE) & ~self._watched)
        too_dear = self._marginal_cost(solution, indices).max() > self._price_cap
        if overloaded:
            self._watched |= directed > _NEARLY_FULL * limit
        return bool((too_dear and self.allow_shedding()) or overloaded)

    def flow(self, solution: Solution, indices: SystemIndices) -> Floats:
        factors = self._network.ptdf[:, self._source_bus]
        return self._base_flow + solution.value[indices.supply] @ factors.T

    def price(self, solution: Solution, indices: SystemIndices) -> Floats:
        return np.minimum(self._marginal_cost(solution, indices), self._price_cap)

    def reserve_price(self, solution: Solution, indices: SystemIndices) -> Floats:
        return within(solution.saving[indices.reserve_rows] / self._hours, 0.0, self._price_cap)

    def shed(self, solution: Solution, indices: SystemIndices) -> Floats:
        if not self._may_shed:
            return np.zeros(self._demand.shape)
        shed = solution.value[indices.supply[:, self._units :]]
        return within(shed, 0.0, np.maximum(self._demand, 0.0))

    def reserve_shortage(self, solution: Solution, indices: SystemIndices) -> Floats:
        return within(solution.value[indices.shortage], 0.0, np.maximum(self._reserve_need, 0.0))

    def schedule(self, solution: Solution, indices: SystemIndices) -> tuple[Floats, Floats]:
        """Thermal output and reserve. Equal offers of reserve share in proportion to headroom."""
        thermal = self._thermal
        output = within(solution.value[indices.output], thermal.min_output, thermal.capacity)
        headroom = thermal.capacity - output
        tied = thermal.reserve_cost[:, :, None] == thermal.reserve_cost[:, None, :]
        held = (tied * solution.value[indices.reserve][:, None, :]).sum(axis=2)
        room = (tied * headroom[:, None, :]).sum(axis=2)
        return output, within(held * headroom / np.where(room > 0.0, room, 1.0), 0.0, headroom)

    def cost(self, output: Floats, reserve: Floats, unserved: float) -> float:
        thermal = self._thermal
        energy = (thermal.linear_cost + thermal.quadratic_cost * output) * output
        hourly = energy + thermal.reserve_cost * reserve
        return float(self._hours * (hourly.sum() + self._price_cap * unserved))

    def _add_thermal_units(self, program: Program) -> tuple[Ints, Ints]:
        """min_output <= G, 0 <= Q, G + Q <= capacity."""
        thermal, hours = self._thermal, self._hours
        output = program.variables(hours * thermal.linear_cost, hours * thermal.quadratic_cost)
        reserve = program.variables(hours * thermal.reserve_cost)
        program.limit(-thermal.min_output, (-1.0, output))
        program.limit(0.0, (-1.0, reserve))
        program.limit(thermal.capacity, (1.0, output), (1.0, reserve))
        return output, reserve

    def _add_shedding(self, program: Program) -> Ints:
        """0 <= shed <= demand, at the price cap."""
        most = np.maximum(self._demand, 0.0) if self._may_shed else self._demand[:, :0]
        shed = program.variables(np.full(most.shape, self._hours * self._price_cap))
        program.limit(0.0, (-1.0, shed))
        program.limit(most, (1.0, shed))
        return shed

    def _add_reserve_need(self, program: Program, reserve: Ints) -> tuple[Ints, Ints]:
        """sum(reserve) + shortage >= need, with the shortage at the price cap."""
        need = self._reserve_need
        shortage = program.variables(np.full(need.size, self._hours * self._price_cap))
        program.limit(0.0, (-1.0, shortage))
        # With no need, any price up to the cheapest offer would do. A slack row makes it zero.
        rows = program.at_most(np.where(need > 0.0, -need, 1.0))
        program.add(rows[:, None], -1.0, np.column_stack([reserve, shortage]))
        return shortage, rows

    def _add_lines(self, program: Program, supply: Ints) -> Ints:
        """sign * flow <= limit, where watched."""
        sign, period, line = self._watched_limits()
        rows = program.at_most(self._network.limit[line] - sign * self._base_flow[period, line])
        factors = sign[:, None] * self._network.ptdf[line][:, self._source_bus]
        program.add(rows[:, None], factors, supply[period])
        return rows

    def _watched_limits(self) -> tuple[Floats, Ints, Ints]:
        direction, period, line = np.nonzero(self._watched)
        return 1.0 - 2.0 * direction, period, line

    def _marginal_cost(self, solution: Solution, indices: SystemIndices) -> Floats:
        sign, period, line = self._watched_limits()
        line_price = np.zeros(self._base_flow.shape)
        np.add.at(line_price, (period, line), sign * solution.saving[indices.line_rows])
        at_slack = solution.saving[indices.balance_rows]
        return (at_slack[:, None] - line_price @ self._network.ptdf) / self._hours
