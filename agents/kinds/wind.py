"""Wind and solar producers."""

from ...core.spec import Count, NonNegative, Positive
from ...data.settings import Series, WindData
from ...errors import InputError
from ..assets.base import Asset
from ..assets.sites import site
from ..calendar import Calendar
from ..wind_model import WindModel
from .base import AssetOwner, RiskSpec, VariableSpec


class WindSpec(VariableSpec, RiskSpec):
    actual: Series | None = None
    data: WindData | None = None
    kernels: Count = 15
    kernel_scale: Positive = 100.0
    weight_limit: Positive = 10.0  # tau
    loss_weight: NonNegative = 1e-4  # gamma, currency per MW² of forecast error


class WindProducer(AssetOwner):
    """A wind farm. It offers its forecast; in the iso market it makes that forecast itself."""

    Settings = WindSpec
    forecaster: WindModel  # the iso market fits it

    def assemble(self, spec: WindSpec, calendar: Calendar) -> list[Asset]:
        if spec.forecast is None:
            raise InputError("forecast: is missing. Give the MW that it expects, as a series.")
        forecast = self.available(calendar)
        actual = None if spec.actual is None else self.available(calendar, "actual")
        return [site([], forecast, renewable_capacity=spec.capacity, actual=actual)]


class SolarProducer(WindProducer):
    """A solar farm. It differs from a wind farm in its data alone."""
