"""Wind and solar producers."""

from ...core.spec import Count, NonNegative, Positive
from ...data.settings import Series, WindData
from ...errors import InputError
from ..calendar import Calendar
from ..wind_model import WindModel
from .portfolio import Portfolio, PortfolioAgent, RiskSpec, VariableSpec


class WindSpec(VariableSpec, RiskSpec):
    actual: Series | None = None
    data: WindData | None = None
    kernels: Count = 15
    kernel_scale: Positive = 100.0
    weight_limit: Positive = 10.0  # tau
    loss_weight: NonNegative = 1e-4  # gamma, currency per MW² of forecast error


class WindProducer(PortfolioAgent):
    """A wind farm. It offers its forecast; in the iso market it makes that forecast itself."""

    Settings = WindSpec
    forecaster: WindModel  # the iso market fits it

    def assemble(self, spec: WindSpec, calendar: Calendar) -> list[Portfolio]:
        if spec.forecast is None:
            raise InputError("forecast: is missing. Give the MW that it expects, as a series.")
        lot = Portfolio(
            units=(),
            renewable_forecast=self.available(calendar),
            load=calendar.power(0.0),
            renewable_capacity=spec.capacity,
            renewable_actual=None if spec.actual is None else self.available(calendar, "actual"),
        )
        return [lot]


class SolarProducer(WindProducer):
    """A solar farm. It differs from a wind farm in its data alone."""
