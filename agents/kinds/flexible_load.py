"""Demand that takes part in the market."""

from typing import Literal

from ...core.spec import NonNegative, Number
from ...data.settings import Series
from ..calendar import Calendar
from ..participant import AgentSpec
from .portfolio import Portfolio, PortfolioAgent, RiskSpec, UnitSpec, VariableSpec


class DemandResponseSpec(VariableSpec, RiskSpec):
    linear_cost: Number = 0.0
    quadratic_cost: NonNegative = 0.0
    cost_form: Literal["curtailed", "printed"] = "curtailed"


class ConsumerSpec(AgentSpec):
    load: Series
    value: NonNegative  # of a MWh to it


class DemandResponse(PortfolioAgent):
    """An aggregator that sells the curtailment of load which is part of the market's demand."""

    Settings = DemandResponseSpec

    def assemble(self, spec: DemandResponseSpec, calendar: Calendar) -> list[Portfolio]:
        unit = UnitSpec(**spec.model_dump(include=set(UnitSpec.model_fields)))
        lot = Portfolio.of_unit(unit, calendar, ceiling=self.available(calendar))
        return [lot]


class Consumer(PortfolioAgent):
    """Buys its load wherever the price is no higher than its bid."""

    Settings = ConsumerSpec

    def assemble(self, spec: ConsumerSpec, calendar: Calendar) -> list[Portfolio]:
        lot = Portfolio(
            units=(),
            renewable_forecast=calendar.power(0.0),
            load=calendar.power(spec.load),
            curtailable_share=1.0,
            curtailment_cost=spec.value,
            bids_for_load=True,
        )
        return [lot]

    def cost_price(self, price_floor: float) -> float:
        return self.spec.value
