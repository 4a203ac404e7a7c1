"""What is offered to the pool, and the rules on risk that it clears under.

Arrays are [period, unit]. An hour at P MW costs `linear_cost * P + quadratic_cost * P**2`, and
`reserve_cost` is for one MW held for an hour.
"""

from typing import NamedTuple

from ...core.arrays import Floats


class ThermalOffers(NamedTuple):
    """Units whose reserve is certain. Output and reserve share the capacity."""

    capacity: Floats
    min_output: Floats
    linear_cost: Floats
    quadratic_cost: Floats
    reserve_cost: Floats


class MicrogridOffers(NamedTuple):
    """Units that may deliver less reserve than they sold."""

    capacity: Floats
    linear_cost: Floats
    quadratic_cost: Floats
    reserve_cost: Floats
    reserve_ratio: Floats  # the most reserve for each MW of output (gamma)
    lost_load_value: Floats  # [microgrid], the penalty for each MWh of a day's shortfall (V)


class RiskRules(NamedTuple):
    radius: float  # of the Wasserstein ball round the error samples, under the l1 cost (nu)
    cap: float  # MWh; a microgrid whose shortfall over a day exceeds it is in breach
    holds_headroom: bool = False  # whether a microgrid's output and reserve share its capacity
