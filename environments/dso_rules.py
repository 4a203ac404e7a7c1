"""The settings of a distribution system operator's markets."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .._series_spec import Series
from .._spec import Fraction, NonNegative, Number, Switch
from .energy_rules import EnergyRules, PriceRange


class ReserveRules(PriceRange, Switch):
    load_change_factor: NonNegative = 1.1
    requirement: Series | None = None
    capacity_share: Fraction = 0.15


class CarbonRules(PriceRange, Switch):
    pass


class Uncertainty(Switch):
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
    reserve: ReserveRules = ReserveRules(enabled=False)
    carbon: CarbonRules = CarbonRules(enabled=False)
    uncertainty: Uncertainty = Uncertainty(enabled=False)
    shortfall_penalty: NonNegative = 250.0
    retail_price: Number | None = None
