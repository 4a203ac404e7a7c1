"""The market's rules, as far as assets, strategies and stages need them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats
from .actions import ActionField


def _no_series() -> Floats:
    return np.zeros((0, 0))


@dataclass(frozen=True)
class Rulebook:
    price: ActionField  # the legal bids for energy
    share: ActionField  # of what an agent could offer
    calendar_days: int
    periods: int
    period_hours: float = 1.0
    retail_price: float | None = None
    shortfall_penalty: float = 0.0
    last_resort: float = math.inf  # the price at which the clearing sheds load
    fuels: Mapping[str, Floats] = field(default_factory=dict)  # prices, [calendar day, period]
    co2_price: Floats = field(default_factory=_no_series)
    load: Floats = field(default_factory=_no_series)  # MW of the demand that does not bid
    residual_load: Floats = field(default_factory=_no_series)  # less what renewables can give

    @property
    def calendar_shape(self) -> tuple[int, int]:
        return self.calendar_days, self.periods

    @property
    def price_floor(self) -> float:
        return self.price.low

    @property
    def price_cap(self) -> float:
        return self.price.high
