"""The settings of the energy and reserve pool."""

from typing import Annotated, Literal

from pydantic import Field

from ....core.spec import Count, Fraction, NonNegative, Positive
from ....data.settings import Series
from ...market import MarketRules
from ..energy_rules import PriceRange
from .errors import ErrorData


class PoolReserve(PriceRange):
    """The need is a share of the load, or if `quantile` is set, that of the net load's error."""

    price_cap: Positive = 50.0
    share_of_load: NonNegative = 0.15
    quantile: Fraction | None = None
    load_deviation: NonNegative = 0.05
    solar: Series = 0.0  # MW forecast, which errs like the mean of the microgrids' reserve


class PoolRules(MarketRules):
    kind: Literal["pool"] = "pool"
    network: bool = True
    pricing: Literal["competitive", "leader"] = "competitive"
    energy: PriceRange = PriceRange(price_cap=50)
    reserve: PoolReserve = PoolReserve()
    price_levels: Annotated[Count, Field(ge=2)] = 11
    shedding_cost: Positive = 1000.0
    microgrids_replace_load: bool = False
    target: Annotated[Positive, Field(le=1)] = 0.2  # the joint rate of breaches allowed
    epsilon: Literal["common", "individual"] = "common"
    radius: NonNegative = 0.035
    shortfall_cap: NonNegative = 1.5  # MWh a day
    holds_headroom: bool = False
    errors: ErrorData = ErrorData(synthetic="errors")
