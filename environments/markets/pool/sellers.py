"""What generators and microgrids bring to the pool, and their best answers to its prices."""

from collections.abc import Sequence

import numpy as np

from ....agents.calendar import Calendar
from ....agents.kinds.generator import Generator
from ....agents.kinds.microgrid.agent import Microgrid
from ....agents.participant import Participant
from ....clearing.pool.offers import MicrogridOffers, ThermalOffers
from ....core.arrays import Floats
from ....errors import InputError
from .rules import PoolRules


class PoolSellers:
    """`thermal` and `microgrids` hold places among the agents."""

    def __init__(self, agents: Sequence[Participant], rules: PoolRules, calendar: Calendar) -> None:
        self.rules, self._shape = rules, (calendar.periods, len(agents))
        # By name, so that the order of agents does not decide whose errors are whose.
        named = sorted(enumerate(agents), key=lambda each: (len(each[1].name), each[1].name))
        generators = {i: each for i, each in named if isinstance(each, Generator)}
        microgrids = {i: each for i, each in named if isinstance(each, Microgrid)}
        self.thermal, self.microgrids = list(generators), list(microgrids)
        self.thermal_costs = thermal_costs(list(generators.values()), calendar.periods)
        self.microgrid_costs = microgrid_costs(list(microgrids.values()), calendar.periods)
        table = calendar.table(rules.errors)
        self.errors = rules.errors.split(table, calendar.clock, len(microgrids))
        self.own_load = np.zeros((calendar.days, *self._shape))
        for index, microgrid in microgrids.items():
            self.own_load[..., index] = microgrid.site.forecast.load

    def by_agent(self, of_thermal: Floats | float, of_microgrids: Floats | float) -> Floats:
        """[period, agent]."""
        values = np.empty(self._shape)
        values[:, self.thermal], values[:, self.microgrids] = of_thermal, of_microgrids
        return values


def thermal_costs(generators: Sequence[Generator], periods: int) -> ThermalOffers:
    specs = [generator.spec for generator in generators]
    return ThermalOffers(*(_by_period(specs, name, periods) for name in ThermalOffers._fields))


def microgrid_costs(microgrids: Sequence[Microgrid], periods: int) -> MicrogridOffers:
    for each in microgrids:
        if len(each.spec.units) != 1 or any(unit.ramp for unit in each.spec.units.values()):
            raise InputError(
                f"agents.{each.name}.units: in the pool a microgrid has exactly one unit, with no "
                "ramp limit."
            )
    specs = [microgrid.spec for microgrid in microgrids]
    units = [unit for spec in specs for unit in spec.units.values()]
    return MicrogridOffers(
        capacity=_by_period(units, "capacity", periods),
        linear_cost=_by_period(units, "linear_cost", periods),
        quadratic_cost=_by_period(units, "quadratic_cost", periods),
        reserve_cost=_by_period(units, "reserve_cost", periods),
        reserve_ratio=_by_period(specs, "reserve_ratio", periods),
        lost_load_value=np.array([spec.lost_load_value for spec in specs]),
    )


def best_thermal_profit(costs: ThermalOffers, price: Floats, reserve_price: Floats) -> Floats:
    """An hour's, [period, unit], at given prices. What is not produced is sold as reserve."""
    reserve_margin = np.maximum(reserve_price - costs.reserve_cost, 0.0)
    margin = price - costs.linear_cost - reserve_margin
    wanted = margin / np.maximum(2 * costs.quadratic_cost, 1e-12)
    output = wanted.clip(costs.min_output, costs.capacity)
    return (margin - costs.quadratic_cost * output) * output + reserve_margin * costs.capacity


def _by_period(specs: Sequence[object], name: str, periods: int) -> Floats:
    return np.tile(np.array([getattr(spec, name) for spec in specs], float), (periods, 1))
