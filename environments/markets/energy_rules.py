"""What may be bid for energy, in any market."""

import math
import warnings
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ...agents.actions import ActionField
from ...agents.kinds.portfolio import PortfolioAgent
from ...core.arrays import Floats
from ...core.spec import Count, Fraction, Number, Positive, Spec
from ...errors import InputWarning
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

    def energy_actions(self, agent: PortfolioAgent) -> tuple[list[ActionField], list[float]]:
        """The fields of an agent's energy offer, and their truthful values."""
        floor = self.energy.price_floor
        price = agent.cost_price(floor)
        if price > self.energy.price_cap and not agent.lots[0].bids_for_load:
            message = (
                f"agents.{agent.name}: its cost of {price:g} is above the highest bid allowed, "
                "so it may sell at a loss."
            )
            warnings.warn(message, InputWarning, stacklevel=1)
        if tick := self.price_tick:
            price = floor + tick * math.ceil((price - floor) / tick - 1e-9)  # never below cost
        fields = [self.price_field("price", self.energy)]
        truthful = [min(max(price, floor), self.energy.price_cap)]
        if agent.chooses_share and len(set(self.shares)) > 1:
            fields.append(ActionField("share", tuple(sorted(set(self.shares), reverse=True))))
            truthful.append(max(self.shares))
        return fields, truthful

    def revenue_scale(self, demand: Floats, agents: int) -> float:
        """An equal share of a day's demand, [calendar day, period], at the highest price."""
        price = max(abs(self.energy.price_floor), abs(self.energy.price_cap))
        return price * float(demand.sum(axis=1).mean() or 1.0) / agents
