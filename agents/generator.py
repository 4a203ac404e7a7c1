"""A conventional generator."""

from typing import Self

from pydantic import model_validator

from .._spec import Calendar, NonNegative, Number
from .portfolio import AgentSpec, Portfolio, PortfolioAgent, UnitSpec


class GeneratorSpec(AgentSpec):
    capacity: NonNegative
    min_output: NonNegative = 0.0
    linear_cost: Number = 0.0
    quadratic_cost: NonNegative = 0.0
    emission_factor: NonNegative = 0.0

    @model_validator(mode="after")
    def _check_minimum(self) -> Self:
        if self.min_output > self.capacity:
            raise ValueError(f"min_output {self.min_output:g} exceeds capacity {self.capacity:g}")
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

    def cost_price(self) -> float:
        return self.portfolio.units[0].linear_cost
