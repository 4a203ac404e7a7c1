"""The settings of the nodal market."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ....agents.calendar import Calendar
from ....core.arrays import Floats
from ....core.spec import Fraction, NonNegative, Number, Switch
from ....data.settings import Series
from ..energy_rules import EnergyRules, PriceRange


class ReserveRules(PriceRange, Switch):
    load_change_factor: NonNegative = 1.1
    share_of_demand: NonNegative = 0.0
    share_of_renewables: NonNegative = 0.0
    requirement: Series | None = None
    capacity_share: Fraction = 0.15
    joint: bool = False
    max_margin: Annotated[Number, Field(ge=1)] | None = None

    def need(self, demand: Floats, renewables: Floats, calendar: Calendar) -> Floats:
        """MW, [calendar day, period], before the operator's margin."""
        if self.requirement is not None:
            return calendar.power(self.requirement)
        need = self.load_change_factor * np.abs(demand - np.roll(demand, 1))
        return need + self.share_of_demand * demand + self.share_of_renewables * renewables


class RealTimeRules(Switch):
    imbalance: Literal["one_price", "two_price"] = "one_price"


class CarbonRules(PriceRange, Switch):
    quota_scale: NonNegative = 1.0


class WeatherRules(Switch):
    levels: Annotated[list[NonNegative], Field(min_length=1)] = [0.4, 0.7, 1.0, 1.3, 1.6]
    probabilities: list[Fraction] = [0.1, 0.2, 0.4, 0.2, 0.1]

    @model_validator(mode="after")
    def _check_distribution(self) -> Self:
        if len(self.levels) != len(self.probabilities):
            raise ValueError("needs as many probabilities as levels")
        if not math.isclose(sum(self.probabilities), 1.0, abs_tol=1e-6):
            raise ValueError(f"the probabilities add up to {sum(self.probabilities):g}, not 1")
        return self


class DSORules(EnergyRules):
    kind: Literal["dso"] = "dso"
    pricing: Literal["uniform", "pay_as_bid"] = "uniform"
    reserve: ReserveRules = ReserveRules(enabled=False)
    real_time: RealTimeRules = RealTimeRules(enabled=False)
    carbon: CarbonRules = CarbonRules(enabled=False)
    uncertainty: WeatherRules = WeatherRules(enabled=False)
    shortfall_penalty: NonNegative = 250.0
    lost_load_value: NonNegative | None = None  # in the operator's cost; by default the price cap
    retail_price: Number | None = None
