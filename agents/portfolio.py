"""Agents that sell from a portfolio of units, renewables and flexible load."""

from dataclasses import dataclass
from typing import Any

import mesa
import numpy as np

from .._arrays import Floats
from .._series_spec import Calendar
from .._spec import NonNegative, Number, Spec
from .participant import AgentSpec, Participant


class UnitSpec(Spec):
    """A controllable unit. At P MW it costs linear * P + quadratic * P² + cubic * P³ an hour."""

    capacity: NonNegative
    linear_cost: Number = 0.0
    quadratic_cost: NonNegative = 0.0
    cubic_cost: NonNegative = 0.0
    emission_factor: NonNegative = 0.0  # t/MWh

    def marginal_cost(self, output: float) -> float:
        return self.linear_cost + 2 * self.quadratic_cost * output + 3 * self.cubic_cost * output**2


class PortfolioSpec(AgentSpec):
    quota: NonNegative = 0.0  # t/h
    ramp: NonNegative | None = None  # MW by which one hour's offer may differ from the next


@dataclass(frozen=True)
class Portfolio:
    """What an agent owns. Series are MW, [calendar day, period]."""

    units: tuple[UnitSpec, ...]
    renewable_forecast: Floats
    load: Floats
    quota: float
    ramp: float | None
    curtailable_share: float = 0.0
    curtailment_cost: float = 0.0
    min_output: float = 0.0
    offer_slope: float = 0.0
    withholds_units: bool = False
    """True: the action's share is of the units, which are offered at any price. False: it is of
    the forecast, and a unit is offered only at a price that covers its first MWh."""


class PortfolioAgent(Participant):
    """Subclasses say what their `Settings` in a scenario are, and the portfolio that they make."""

    def __init__(self, model: mesa.Model, name: str, spec: Any, calendar: Calendar) -> None:
        super().__init__(model, name, spec)
        self.spec, self.portfolio = spec, self.assemble(spec, calendar)

    def assemble(self, spec: Any, calendar: Calendar) -> Portfolio:
        raise NotImplementedError

    def cost_price(self, price_floor: float) -> float:
        """The energy price that it bids when truthful."""
        raise NotImplementedError

    @property
    def chooses_share(self) -> bool:
        return self.portfolio.withholds_units or bool(np.any(self.portfolio.renewable_forecast))
