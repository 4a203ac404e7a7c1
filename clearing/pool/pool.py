"""A day's energy and reserve, cleared together under a CVaR limit on each microgrid's shortfall.

Under `competitive` pricing the pool minimises the cost of all offers, and everyone is paid the
marginal prices. Under `leader` pricing it minimises the thermal cost plus what it pays the
microgrids, each at prices of its own: the lowest that make it choose its schedule.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...errors import InputError
from ...grid.network import Network
from . import leader
from .microgrids import MicrogridIndices, MicrogridModel
from .offers import MicrogridOffers, RiskRules, ThermalOffers
from .program import Program, Solution
from .system import SystemIndices, SystemModel


class PoolResult(NamedTuple):
    """Quantities are in MW. Prices are for a MWh, or for a MW of reserve held for an hour."""

    thermal_output: Floats  # [period, unit]
    thermal_reserve: Floats
    output: Floats  # [period, microgrid]
    reserve: Floats
    price: Floats  # [period, bus]
    reserve_price: Floats  # [period]
    microgrid_price: Floats  # [period, microgrid], paid for net export
    microgrid_reserve_price: Floats
    penalty: Floats  # [microgrid], the robust penalty for the day
    risk_price: Floats  # [microgrid], what one more MWh of cap would save (kappa)
    shed: Floats  # [period, bus]
    reserve_shortage: Floats  # [period]
    flow: Floats  # [period, line]
    objective: float  # what was minimised, with shedding and shortage at the price cap


@dataclass(frozen=True, eq=False)
class ReservePool:
    """Keeps nothing from one clearing to the next, so a result depends on its arguments alone."""

    network: Network | None  # None for a single bus
    thermal_bus: Ints  # indices into the network's buses
    microgrid_bus: Ints
    errors: Floats  # [microgrid, sample, period]
    period_hours: float
    risk: RiskRules
    pricing: Literal["competitive", "leader"] = "competitive"
    price_cap: float = 1000.0
    names: Sequence[str] | None = None  # of the microgrids, for messages

    def clear(
        self,
        thermal: ThermalOffers,
        microgrids: MicrogridOffers,
        load: Floats,
        microgrid_load: Floats,
        reserve_need: Floats,
        epsilon: Floats,
    ) -> PoolResult:
        """`load` is [period, bus], `microgrid_load` [period, microgrid], `reserve_need` [period].

        `epsilon` is [microgrid]: the chance of a breach allowed to each, or inf for no limit.
        """
        microgrid_bus = self._unit_bus[len(self.thermal_bus) :]
        demand = np.array(load, dtype=np.float64)
        np.add.at(demand.T, microgrid_bus, microgrid_load.T)
        leads = self.pricing == "leader"
        if leads:
            leader.check_loads(microgrids, microgrid_load, self.names)
        costs = leader.outlay(microgrids, microgrid_load) if leads else microgrids
        hours, epsilon = self.period_hours, np.broadcast_to(epsilon, microgrid_bus.shape)
        sellers = MicrogridModel(costs, self._samples(len(demand)), hours, self.risk, epsilon)
        system = SystemModel(
            self._grid, self._unit_bus, thermal, demand, reserve_need, hours, self.price_cap
        )
        solution, in_sellers, in_system = _solve(sellers, system)

        output, reserve = sellers.schedule(solution, in_sellers)
        thermal_output, thermal_reserve = system.schedule(solution, in_system)
        shed = system.shed(solution, in_system)
        shortage = system.reserve_shortage(solution, in_system)
        objective = sellers.cost(output, reserve)
        objective += system.cost(thermal_output, thermal_reserve, shed.sum() + shortage.sum())
        price = system.price(solution, in_system)
        reserve_price = system.reserve_price(solution, in_system)
        if leads:
            paid = leader.prices(microgrids, output, reserve, self.errors, self.risk.radius)
            objective -= hours * float(np.sum(microgrids.linear_cost * microgrid_load))
        else:
            paid = price[:, microgrid_bus], np.tile(reserve_price[:, None], microgrid_bus.size)
        return PoolResult(
            thermal_output=thermal_output,
            thermal_reserve=thermal_reserve,
            output=output,
            reserve=reserve,
            price=price,
            reserve_price=reserve_price,
            microgrid_price=paid[0],
            microgrid_reserve_price=paid[1],
            penalty=sellers.penalty(reserve),
            risk_price=sellers.risk_price(solution, in_sellers),
            shed=shed,
            reserve_shortage=shortage,
            flow=system.flow(solution, in_system),
            objective=objective,
        )

    @cached_property
    def _grid(self) -> Network:
        return self.network or Network(bus_ids=np.ones(1, np.int64), load=np.zeros(1))

    @cached_property
    def _unit_bus(self) -> Ints:
        return np.concatenate([self.thermal_bus, self.microgrid_bus]).astype(np.int64)

    def _samples(self, periods: int) -> Floats:
        return self.errors if len(self.microgrid_bus) else np.zeros((0, 1, periods))


def _solve(
    sellers: MicrogridModel, system: SystemModel
) -> tuple[Solution, MicrogridIndices, SystemIndices]:
    """Solve ever fuller programs, until one's solution is also that of the whole model."""
    rough = True  # the first solve only shows which samples and lines matter
    while True:
        program = Program()
        in_sellers = sellers.add_to(program)
        in_system = system.add_to(program, in_sellers)
        solution = program.solve(rough)
        if solution is None:
            if system.allow_shedding():
                continue
            raise InputError(
                "The pool cannot place the power that must be produced, even with load shed. "
                "Lower a minimum output, or raise the load or a line's limit."
            )
        finer_samples = sellers.refine(solution.value[in_sellers.reserve])
        if not system.refine(solution, in_system) and not finer_samples and not rough:
            return solution, in_sellers, in_system
        rough = False
