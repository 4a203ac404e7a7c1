"""The market's rules, as far as assets, strategies and stages need them."""

import math
from dataclasses import dataclass

from .actions import ActionField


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

    @property
    def price_floor(self) -> float:
        return self.price.low

    @property
    def price_cap(self) -> float:
        return self.price.high
