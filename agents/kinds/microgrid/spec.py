"""A microgrid as a scenario describes it. See docs/microgrid.md."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ....core.spec import (
    Count,
    Fraction,
    Integer,
    NonNegative,
    Number,
    Positive,
    Seed,
    Spec,
    name_or_path,
)
from ....data.day_files import DayFile, ForecastColumns
from ....data.settings import Series
from ....grid.feeder import BUNDLED_FEEDERS
from ...participant import AgentSpec


class Placed(Spec):
    bus: Integer | None = None  # on the microgrid's own feeder; by default where it meets the grid


class LocalUnitSpec(Placed):
    capacity: NonNegative
    linear_cost: Number = 0.0
    quadratic_cost: NonNegative = 0.0
    reserve_cost: NonNegative = 0.0  # per MW an hour
    emission_factor: NonNegative = 0.0
    ramp: NonNegative | None = None
    initial_output: NonNegative = 0.0

    @model_validator(mode="after")
    def _check_output(self) -> Self:
        if self.initial_output > self.capacity:
            raise ValueError(f"initial_output exceeds the capacity of {self.capacity:g}")
        return self


class BatterySpec(Placed):
    power: NonNegative  # MW, either way
    max_energy: NonNegative  # MWh
    min_energy: NonNegative = 0.0
    initial_energy: NonNegative | None = None
    efficiency: Annotated[Positive, Field(le=1)] = 0.95  # one way
    cost: NonNegative = 0.0  # per MWh charged or discharged
    reserve_cost: NonNegative = 0.0

    @property
    def first_energy(self) -> float:
        return self.min_energy if self.initial_energy is None else self.initial_energy

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not self.min_energy <= self.first_energy <= self.max_energy:
            raise ValueError("needs min_energy <= initial_energy <= max_energy")
        return self


class RenewableSpec(Placed):
    capacity: NonNegative
    forecast: Series
    cost: Number = 0.0


class WeatherHistory(DayFile):
    load: ForecastColumns | None = None
    pv: ForecastColumns | None = None
    wind: ForecastColumns | None = None

    @property
    def pairs(self) -> dict[str, ForecastColumns]:
        return {kind: pair for kind in ("load", "pv", "wind") if (pair := getattr(self, kind))}

    @property
    def columns(self) -> list[str]:
        return [name for pair in self.pairs.values() for name in (pair.forecast, pair.actual)]

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        if not self.pairs:
            raise ValueError("needs load, pv or wind, each as {forecast: column, actual: column}")
        return self


class UncertaintySpec(Spec):
    load_deviation: Annotated[NonNegative, Field(le=0.3)] = 0.05  # of the forecast
    pv_deviation: NonNegative = 0.15
    wind_shape: Annotated[Number, Field(ge=1, le=1000)] = 12.0  # Weibull's; higher is surer
    persistence: Annotated[NonNegative, Field(lt=1)] = 0.8  # from one hour's error to the next
    history: WeatherHistory | None = None
    drawn: Annotated[Count, Field(le=10_000)] = 1000
    kept: Count = 15
    seed: Seed = 0


class PlanningSpec(Spec):
    gap: Fraction = 0.001
    absolute_gap: NonNegative = 0.0  # currency; either gap is enough
    time_limit: Positive = 120.0  # seconds for one plan
    sold_reserve: Literal["held", "resold"] = "held"
    charging: Literal["wears", "earns"] = "wears"


class MicrogridSpec(AgentSpec):
    quota: NonNegative = 0.0  # t/h
    feeder: Annotated[str | None, BeforeValidator(name_or_path(BUNDLED_FEEDERS, "feeder"))] = None
    exchange_limit: NonNegative | None = None
    load: Series | None = None
    units: dict[str, LocalUnitSpec] = Field(default_factory=dict)
    batteries: dict[str, BatterySpec] = Field(default_factory=dict)
    pv: dict[str, RenewableSpec] = Field(default_factory=dict)
    wind: dict[str, RenewableSpec] = Field(default_factory=dict)
    lost_load_value: NonNegative = 1.0  # per MWh of reserve that it fails to deliver
    reserve_ratio: NonNegative = 0.5  # in a pool, the most reserve for each MW of output
    uncertainty: UncertaintySpec = UncertaintySpec()
    planning: PlanningSpec = PlanningSpec()
