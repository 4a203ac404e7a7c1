"""A conventional generator."""

from typing import Any, Self

from pydantic import Field, model_validator

from ...core.spec import Integer, NonNegative, Number, Spec
from ..assets.base import Asset
from ..assets.plants import plant
from ..calendar import Calendar
from .base import AssetOwner, EmitterSpec, RiskSpec


class PlantSpec(Spec):
    bus: Integer | None = None
    capacity: NonNegative
    min_output: NonNegative = 0.0
    linear_cost: Number = 0.0
    quadratic_cost: NonNegative = 0.0
    reserve_cost: NonNegative = 0.0  # per MW an hour
    emission_factor: NonNegative = 0.0
    ramp: NonNegative | None = None

    @model_validator(mode="after")
    def _check_outputs(self) -> Self:
        if self.min_output > self.capacity:
            raise ValueError(f"min_output {self.min_output:g} exceeds capacity {self.capacity:g}")
        return self


class GeneratorSpec(PlantSpec, EmitterSpec, RiskSpec):
    units: dict[str, PlantSpec] = Field(default_factory=dict)
    """In place of one plant: several, or the steps of one."""
    up_cost: Number | None = None
    down_cost: Number | None = None

    @classmethod
    def _expand(cls, given: Any) -> Any:
        units = given.get("units") if isinstance(given, dict) else None
        if not units or not isinstance(units, dict):
            return given
        buses = (unit["bus"] for unit in units.values() if isinstance(unit, dict) and "bus" in unit)
        return {"capacity": 0.0, "bus": next(buses, None), **given}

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
        for name in PlantSpec.model_fields.keys() - {"bus"} if self.units else ():
            if getattr(self, name):
                raise ValueError(f"with `units`, {name} belongs in each of them")
        if not self.saving_of_lowering <= self.linear_cost <= self.cost_of_raising:
            raise ValueError("linear_cost must lie between down_cost and up_cost")
        return self


class Generator(AssetOwner):
    """It bids the price of its cheapest MWh, and its offer rises from there as its costs do."""

    Settings = GeneratorSpec

    def assemble(self, spec: GeneratorSpec, calendar: Calendar) -> list[Asset]:
        plants = list(spec.units.values()) or [spec]
        return [plant(**each.model_dump(include=set(PlantSpec.model_fields))) for each in plants]
