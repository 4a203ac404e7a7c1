"""A conventional generator."""

from typing import Self

from pydantic import model_validator

from .._series_spec import Calendar
from .._spec import NonNegative, Number
from .portfolio import Portfolio, PortfolioAgent, PortfolioSpec, UnitSpec


class GeneratorSpec(PortfolioSpec):
    capacity: NonNegative
    min_output: NonNegative = 0.0
    linear_cost: Number = 0.0
    quadratic_cost: NonNegative = 0.0
    emission_factor: NonNegative = 0.0
    up_cost: Number | None = None
    down_cost: Number | None = None

    @property
    def cost_of_raising(self) -> float:
        """Per MWh above the day-ahead schedule."""
        usual = self.linear_cost + 2 * abs(self.linear_cost)
        return usual if self.up_cost is None else self.up_cost

    @property
    def saving_of_lowering(self) -> float:
        usual = self.linear_cost - abs(self.linear_cost) / 2
        return usual if self.down_cost is None else self.down_cost

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.min_output > self.capacity:
            raise ValueError(f"min_output {self.min_output:g} exceeds capacity {self.capacity:g}")
        if not self.saving_of_lowering <= self.linear_cost <= self.cost_of_raising:
            raise ValueError("linear_cost must lie between down_cost and up_cost")
        return self


class Generator(PortfolioAgent):
    """One plant. It bids the price of its first MWh, and its offer rises as its cost does."""

    Settings = GeneratorSpec

    def assemble(self, spec: GeneratorSpec, calendar: Calendar) -> Portfolio:
        unit = UnitSpec(**spec.model_dump(include=set(UnitSpec.model_fields)))
        return Portfolio(
            units=(unit,),
            renewable_forecast=calendar.power(0.0),
            load=calendar.power(0.0),
            quota=spec.quota,
            ramp=spec.ramp,
            min_output=spec.min_output,
            offer_slope=2 * spec.quadratic_cost,
            withholds_units=True,
        )

    def cost_price(self, price_floor: float) -> float:
        return self.portfolio.units[0].linear_cost
