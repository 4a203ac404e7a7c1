"""The settings of an independent system operator's two-settlement market."""

from typing import Annotated, Literal

from pydantic import Field

from ....core.spec import Count, Integer, NonNegative, Positive, Seed
from ....data.settings import WindData
from ..energy_rules import EnergyRules


class ISORules(EnergyRules):
    kind: Literal["iso"] = "iso"
    shedding_cost: Positive = 1000.0
    spillage_cost: NonNegative = 100.0
    bias_limit: Annotated[Positive, Field(le=1)] = 0.25
    deviations: Literal["price_making", "price_taking"] = "price_making"
    wind_data: WindData | None = None
    train: Count = 1000
    test: Annotated[Integer, Field(ge=0)] = 0
    shuffle: bool = False
    shuffle_seed: Seed = 0
    samples: Literal["train", "test"] = "train"
