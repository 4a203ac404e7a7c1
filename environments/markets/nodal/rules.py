"""The settings of the nodal market."""

import math
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from ....agents.calendar import Calendar
from ....agents.plug_ins import NamedSpec
from ....agents.strategies.registry import StrategySpec
from ....clearing.rules import ClearingRule, NodalClearing, SinglePrice, ZonalClearing
from ....clearing.whole_day.auction import Solving
from ....core.arrays import Floats
from ....core.spec import Fraction, NonNegative, Number, Positive, Switch
from ....data.settings import Prices, Series
from ....errors import suggest
from ...stages.base import Stage
from ...stages.settlements import PRICINGS, Settlement
from ..energy_rules import EnergyRules, PriceRange
from .zoning import BorderLimit, ZoneSpec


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


class WholeDayRules(Switch):
    look_ahead_hours: Annotated[NonNegative, Field(le=168)] = 0.0
    prices: Literal["fixed", "relaxed"] = "fixed"
    gap: Fraction | None = None
    time_limit: Positive = Solving().time_limit
    most_start_markup: NonNegative = 1.0

    @property
    def solving(self) -> Solving:
        return Solving(self.gap, self.time_limit, self.prices == "relaxed")


class RedispatchRules(Switch):
    paid: Literal["cost", "bids"] = "cost"
    most_markup: Positive | None = None

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"paid": given} if given in ("cost", "bids") else super()._expand(given)


class ClearingSpec(NamedSpec):
    role, base = "clearing rule", ClearingRule
    bundled = {"nodal": NodalClearing, "zonal": ZonalClearing, "single_price": SinglePrice}


class SettlementSpec(NamedSpec):
    role, base, bundled = "settlement", Settlement, PRICINGS


class StageSpec(NamedSpec):
    role, base = "stage", Stage


def _pricing_form(given: Any) -> str:
    return "<bundled>" if isinstance(given, str) and ":" not in given else "<own>"


def _by_name(stages: Any) -> Any:
    """Stages that are only listed are numbered."""
    if isinstance(stages, str | type):
        stages = [stages]
    if isinstance(stages, list):
        return {f"stage{number}": each for number, each in enumerate(stages, 1)}
    return stages


_Observation = Literal[
    "residual_load",
    "coming_hours",
    "tomorrow",
    "recent_prices",
    "fuel_prices",
    "co2_price",
    "hour",
    "weekday",
    "season",
]


def _known_observations(given: Any) -> Any:
    names, known = [given] if isinstance(given, str) else given, get_args(_Observation)
    for name in names if isinstance(names, list | tuple) else ():
        if name not in known:
            raise ValueError(
                f"there is no observation '{name}' to add. {suggest(str(name), known)}"
            )
    return names


_Pricing = Annotated[
    Annotated[Literal["uniform", "pay_as_bid"], Tag("<bundled>")]
    | Annotated[SettlementSpec, Tag("<own>")],
    Discriminator(_pricing_form),
]


class NodalRules(EnergyRules):
    kind: Literal["nodal", "dso"] = "nodal"
    pricing: _Pricing = "uniform"
    clearing: ClearingSpec | None = None
    strategy: StrategySpec | None = None
    stages: Annotated[dict[str, StageSpec] | None, BeforeValidator(_by_name)] = None
    reserve: ReserveRules = ReserveRules(enabled=False)
    real_time: RealTimeRules = RealTimeRules(enabled=False)
    carbon: CarbonRules = CarbonRules(enabled=False)
    uncertainty: WeatherRules = WeatherRules(enabled=False)
    shortfall_penalty: NonNegative = 250.0
    lost_load_value: NonNegative | None = None  # in the operator's cost; by default the price cap
    retail_price: Number | None = None
    fuels: dict[str, Prices] | None = None
    co2_price: Prices | None = None
    forward_cover: Fraction | None = None
    whole_day: WholeDayRules | None = None
    zones: Annotated[dict[str, ZoneSpec], Field(min_length=1)] | None = None
    borders: dict[str, BorderLimit] | None = None
    redispatch: RedispatchRules | None = None
    observations: Annotated[list[_Observation] | None, BeforeValidator(_known_observations)] = None

    @property
    def clearing_name(self) -> str:
        if self.clearing is not None:
            return self.clearing.name
        return "zonal" if self.zones else "nodal"

    @property
    def redispatches(self) -> bool:
        return self.redispatch is not None and self.redispatch.enabled

    @model_validator(mode="after")
    def _check_clearing(self) -> Self:
        name, is_joint = self.clearing_name, self.reserve.enabled and self.reserve.joint
        if name not in ClearingSpec.bundled and is_joint:
            raise ValueError(
                "a clearing rule of your own clears energy alone. Set reserve.joint: false"
            )
        if self.zones is None and (self.borders or name == "zonal"):
            key = "borders" if self.borders else "clearing"
            raise ValueError(f"{key}: there are no zones. List them under market.zones")
        if self.real_time.enabled and (name in ("zonal", "single_price") or self.redispatches):
            raise ValueError(
                "real_time: follows a nodal clearing, without a redispatch. Remove one of them"
            )
        return self
