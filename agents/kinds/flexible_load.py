"""Demand that takes part in the market."""

from typing import Literal

from ...core.spec import NonNegative, Number
from ...data.settings import Series
from ..assets.base import Asset
from ..assets.loads import Loads
from ..assets.plants import plant
from ..calendar import Calendar
from ..participant import AgentSpec
from .base import AssetOwner, RiskSpec, VariableSpec


class DemandResponseSpec(VariableSpec, RiskSpec):
    linear_cost: Number = 0.0
    quadratic_cost: NonNegative = 0.0
    cost_form: Literal["curtailed", "printed"] = "curtailed"


class ConsumerSpec(AgentSpec):
    load: Series
    value: NonNegative  # of a MWh to it


class DemandResponse(AssetOwner):
    """An aggregator that sells the curtailment of load which is part of the market's demand."""

    Settings = DemandResponseSpec

    def assemble(self, spec: DemandResponseSpec, calendar: Calendar) -> list[Asset]:
        available = self.available(calendar)
        return [plant(spec.capacity, spec.linear_cost, spec.quadratic_cost, available=available)]


class Consumer(AssetOwner):
    """Buys its load wherever the price is no higher than its bid."""

    Settings = ConsumerSpec

    def assemble(self, spec: ConsumerSpec, calendar: Calendar) -> list[Asset]:
        settings = {"load": calendar.power(spec.load), "value": spec.value}
        return [Asset(type=Loads, settings=settings)]
