"""Agents that sell from a portfolio of units, renewables and flexible load."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import mesa
import numpy as np
from pydantic import Field

from ...core.arrays import Floats
from ...core.spec import NonNegative, Number, Positive, Spec
from ...data.settings import Series
from ...errors import InputError
from ..assets.batteries import Batteries
from ..calendar import Calendar
from ..participant import AgentSpec, Participant

_OVERSHOOT = 1.05  # of its capacity, that a plant's meter may show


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
    ramp: NonNegative | None = None  # MW by which one period's offer may differ from the next


class RiskSpec(AgentSpec):
    """In the forward market, it minds the CVaR of selling more than it turns out to have."""

    risk_weight: NonNegative = 0.0  # gamma, currency per MWh
    confidence: Annotated[NonNegative, Field(lt=1)] = 0.95  # theta


class VariableSpec(AgentSpec):
    capacity: Positive
    forecast: Series | None = None  # of the MW available; by default its capacity
    beta: tuple[Positive, Positive] | None = None  # the distribution of the share that turns up


@dataclass(frozen=True)
class Portfolio:
    """A *lot*: what an agent offers in one piece. Series are MW, [calendar day, period]."""

    units: tuple[UnitSpec, ...]
    renewable_forecast: Floats
    load: Floats
    ramp: float | None = None
    curtailable_share: float = 0.0
    curtailment_cost: float = 0.0
    min_output: float = 0.0
    offer_slope: float = 0.0
    reserve_cost: float = 0.0
    withholds_units: bool = False
    """True: the action's share is of the units, which are offered at any price. False: it is of
    the forecast, and a unit is offered only at a price that covers its first MWh."""
    bus: int | None = None  # by default the agent's
    price_step: float = 0.0  # what it is offered at, above the agent's bid
    ceiling: Floats | None = None  # on its energy and reserve together
    renewable_capacity: float = np.inf
    renewable_actual: Floats | None = None  # in place of the market's draws
    bids_for_load: bool = False
    battery: Batteries | None = None  # with one entry; such a lot has nothing else

    @property
    def has_anything(self) -> bool:
        has_units = any(unit.capacity for unit in self.units)
        return bool(has_units or self.battery or self.renewable_forecast.any() or self.load.any())

    @classmethod
    def of_unit(cls, unit: UnitSpec, calendar: Calendar, **more: Any) -> "Portfolio":
        """Its offer rises as its cost does."""
        nothing, slope = calendar.power(0.0), 2 * unit.quadratic_cost
        return cls((unit,), nothing, nothing, offer_slope=slope, withholds_units=True, **more)


class PortfolioAgent(Participant):
    """Subclasses say what their `Settings` in a scenario are, and the lots that they make."""

    def __init__(self, model: mesa.Model, name: str, spec: Any, calendar: Calendar) -> None:
        super().__init__(model, name, spec)
        self.spec, self._calendar = spec, calendar
        self.quota: float = getattr(spec, "quota", 0.0)
        self.emission_factor: float = getattr(spec, "emission_factor", 0.0)

    @cached_property
    def lots(self) -> list[Portfolio]:
        try:
            return self.assemble(self.spec, self._calendar)
        except InputError as error:
            raise InputError(f"agents.{self.name}.{error}") from None

    def assemble(self, spec: Any, calendar: Calendar) -> list[Portfolio]:
        raise NotImplementedError

    def available(self, calendar: Calendar, setting: str = "forecast") -> Floats:
        """MW, [calendar day, period], for an agent with one `capacity`."""
        series, capacity = getattr(self.spec, setting, None), self.spec.capacity
        return within_capacity(setting, capacity if series is None else series, capacity, calendar)

    def cost_price(self, price_floor: float) -> float:
        """The energy price that it bids when truthful.

        For units offered together, that is the marginal cost of the last MWh of the cheap ones:
        those that start to run before the cheaper ones, or the renewables, are used up. A peaking
        unit above that gap would otherwise price the whole offer out of the market.
        """
        lot = self.lots[0]
        if lot.withholds_units:
            return lot.units[0].linear_cost - lot.price_step
        units = sorted(lot.units, key=lambda unit: unit.linear_cost)
        has_free_power = lot.renewable_forecast.any() or not units
        price = max(price_floor, 0.0 if has_free_power else units[0].linear_cost)
        for unit in units:
            if unit.linear_cost <= price:
                price = max(price, unit.marginal_cost(unit.capacity))
        return price

    @property
    def chooses_share(self) -> bool:
        return any(lot.withholds_units or lot.renewable_forecast.any() for lot in self.lots)


def within_capacity(key: str, series: Series, capacity: float, calendar: Calendar) -> Floats:
    values = calendar.power(series)
    if values.max() > _OVERSHOOT * capacity:
        raise InputError(
            f"{key}: reaches {values.max():g} MW, but the capacity is {capacity:g} MW. "
            "Check the series' unit and scale."
        )
    return np.minimum(values, capacity)
