"""The settings of a distribution system operator's markets."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from .._spec import Count, Fraction, NonNegative, Number, Positive, Series, Spec, Switch


class PriceRange(Spec):
    price_floor: Number = 0.0
    price_cap: Number = 1000.0

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.price_floor >= self.price_cap:
            raise ValueError(
                f"price_floor ({self.price_floor:g}) must be below price_cap ({self.price_cap:g})"
            )
        return self

    def levels(self, tick: float | None, most: int) -> tuple[float, ...]:
        """Evenly spread legal prices from the floor to the cap: all of them, or `most`."""
        span = self.price_cap - self.price_floor
        if tick is None:
            return tuple(np.linspace(self.price_floor, self.price_cap, most).tolist())
        ticks = math.ceil(span / tick - 1e-9)
        steps = np.round(np.linspace(0, ticks, min(most, ticks + 1)))
        return tuple(np.minimum(self.price_floor + tick * steps, self.price_cap).tolist())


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


class DSORules(Spec):
    kind: Literal["dso"] = "dso"
    energy: PriceRange = PriceRange()
    reserve: ReserveRules = ReserveRules(enabled=False)
    carbon: CarbonRules = CarbonRules(enabled=False)
    uncertainty: Uncertainty = Uncertainty(enabled=False)
    price_tick: Positive | None = None
    price_levels: Annotated[Count, Field(ge=2)] = 21
    shares: Annotated[list[Fraction], Field(min_length=1)] = [1.0, 0.7, 0.4]
    shortfall_penalty: NonNegative = 250.0
    retail_price: Number | None = None
