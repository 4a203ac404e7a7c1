"""The operator as a leader who sets each microgrid's prices, reduced to a convex program.

Any feasible schedule can be induced, and marginal-cost prices do so most cheaply. Reserve is then
paid its cost and penalty, and net export p - L is paid `linear_cost + 2 * quadratic_cost * p`.
"""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...errors import InputError
from .offers import MicrogridOffers
from .risk import marginal_penalty


def check_loads(offers: MicrogridOffers, load: Floats, names: Sequence[str] | None) -> None:
    outside = np.argwhere((load < 0.0) | (load > offers.capacity))
    if not outside.size:
        return
    period, index = outside[0]
    name = f"'{names[index]}'" if names else f"number {index + 1}"
    raise InputError(
        f"Microgrid {name} has a load of {load[period, index]:g} MW in period {period + 1}, but "
        f"leader pricing needs one from 0 to its capacity of {offers.capacity[period, index]:g} "
        "MW. Outside that range the microgrid must trade at any price, so the leader's gain has "
        "no bound. Change the load or the capacity, or use competitive pricing."
    )


def outlay(offers: MicrogridOffers, load: Floats) -> MicrogridOffers:
    """Offers whose cost is the leader's payment, but for the constant `-linear_cost * load`."""
    return offers._replace(
        linear_cost=offers.linear_cost - 2.0 * offers.quadratic_cost * load,
        quadratic_cost=2.0 * offers.quadratic_cost,
    )


def prices(
    offers: MicrogridOffers, output: Floats, reserve: Floats, errors: Floats, radius: float
) -> tuple[Floats, Floats]:
    """The prices of energy and of reserve that induce this schedule, each [period, microgrid]."""
    reserve_price = np.array(offers.reserve_cost, dtype=np.float64)
    for index, value in enumerate(offers.lost_load_value):
        reserve_price[:, index] += marginal_penalty(errors[index], reserve[:, index], radius, value)
    return offers.linear_cost + 2.0 * offers.quadratic_cost * output, reserve_price
