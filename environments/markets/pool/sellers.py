"""What generators and microgrids bring to the pool, and their best answers to its prices."""

from collections.abc import Sequence

import numpy as np

from ....agents.kinds.generator import Generator
from ....agents.kinds.microgrid.agent import Microgrid
from ....clearing.pool.offers import MicrogridOffers, ThermalOffers
from ....core.arrays import Floats
from ....errors import InputError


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
        **{name: _by_period(units, name, periods) for name in MicrogridOffers._fields[:4]},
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
