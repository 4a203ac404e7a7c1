"""What may be bid for energy, in any market."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ...agents.actions import ActionField
from ...agents.calendar import Calendar
from ...agents.rulebook import Rulebook
from ...core.arrays import Floats
from ...core.spec import Count, Fraction, Number, Positive, Spec
from ..market import MarketRules


class PriceRange(Spec):
    price_floor: Number = 0.0
    price_cap: Number = 1000.0

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.price_floor >= self.price_cap:
            raise ValueError(
                f"price_floor ({self.price_floor:g}) must be below price_cap ({self.price_cap:g})"
            )
        return self

    def levels(self, tick: float | None, most: int) -> tuple[float, ...]:
        """Evenly spread legal prices from the floor to the cap: all of them, or `most`."""
        span = self.price_cap - self.price_floor
        if tick is None:
            return tuple(np.linspace(self.price_floor, self.price_cap, most).tolist())
        ticks = math.ceil(span / tick - 1e-9)
        steps = np.round(np.linspace(0, ticks, min(most, ticks + 1)))
        return tuple(np.minimum(self.price_floor + tick * steps, self.price_cap).tolist())


class EnergyRules(MarketRules):
    network: bool = True  # false clears all on one bus
    energy: PriceRange = PriceRange()
    price_tick: Positive | None = None
    price_levels: Annotated[Count, Field(ge=2)] = 21
    shares: Annotated[list[Fraction], Field(min_length=1)] = [1.0, 0.7, 0.4]

    def price_field(self, name: str, prices: PriceRange, earns: str | None = None) -> ActionField:
        levels = prices.levels(self.price_tick, self.price_levels)
        return ActionField(name, levels, self.price_tick or 0.0, earns)

    def rulebook(self, calendar: Calendar) -> Rulebook:
        price = self.price_field("price", self.energy)
        share = ActionField("share", tuple(sorted(set(self.shares), reverse=True)))
        return Rulebook(price, share, calendar.days, calendar.periods, calendar.clock.period_hours)

    def revenue_scale(self, demand: Floats, agents: int) -> float:
        """An equal share of a day's demand, [calendar day, period], at the highest price."""
        price = max(abs(self.energy.price_floor), abs(self.energy.price_cap))
        return price * float(demand.sum(axis=1).mean() or 1.0) / agents
