"""What the kinds of agent share: settings, and listing their assets."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Annotated, Any

import mesa
import numpy as np
from pydantic import Field

from ...core.arrays import Floats
from ...core.spec import NonNegative, Positive
from ...data.settings import Series
from ...errors import InputError
from ..assets.base import Asset
from ..calendar import Calendar
from ..participant import AgentSpec, Participant

_OVERSHOOT = 1.05  # of its capacity, that a plant's meter may show


class EmitterSpec(AgentSpec):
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


class AssetOwner(Participant, ABC):
    """Subclasses say what their `Settings` in a scenario are, and the assets that they own."""

    usual_strategy = "one_price"

    def __init__(self, model: mesa.Model, name: str, spec: Any, calendar: Calendar) -> None:
        super().__init__(model, name, spec)
        self.spec, self._calendar = spec, calendar
        self.quota: float = getattr(spec, "quota", 0.0)
        self.emission_factor: float = getattr(spec, "emission_factor", 0.0)

    @cached_property
    def assets(self) -> list[Asset]:
        try:
            return self.assemble(self.spec, self._calendar)
        except InputError as error:
            raise InputError(f"agents.{self.name}.{error}") from None

    @abstractmethod
    def assemble(self, spec: Any, calendar: Calendar) -> list[Asset]: ...

    def available(self, calendar: Calendar, setting: str = "forecast") -> Floats:
        """MW, [calendar day, period], for an agent with one `capacity`."""
        series, capacity = getattr(self.spec, setting, None), self.spec.capacity
        return within_capacity(setting, capacity if series is None else series, capacity, calendar)


def within_capacity(key: str, series: Series, capacity: float, calendar: Calendar) -> Floats:
    values = calendar.power(series)
    if values.max() > _OVERSHOOT * capacity:
        raise InputError(
            f"{key}: reaches {values.max():g} MW, but the capacity is {capacity:g} MW. "
            "Check the series' unit and scale."
        )
    return np.minimum(values, capacity)
