"""What assets whose costs follow from fuel, CO2 and the state of the market have in common."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from ...core.arrays import Floats
from ...core.spec import Count, Number
from ...errors import InputError, suggest
from .base import Assets, Nameplate
from .shared_series import SharedSeries
from .today import Today

MW_A_GW = 1000.0
Efficiency = Annotated[Number, Field(gt=0, le=1)]


class Described(Assets):
    """Assets that a scenario lists by their type. A series among their settings is shared."""

    couples_periods = False
    usual_technology: ClassVar[str]

    technology: str = ""

    def side_by_side(self, values: list[Any]) -> Any:
        if all(isinstance(each, np.ndarray) for each in values):
            return SharedSeries(values)
        return super().side_by_side(values)

    def nameplates(self) -> list[Nameplate]:
        return [
            nameplate._replace(technology=str(technology) or self.usual_technology)
            for nameplate, technology in zip(super().nameplates(), self.technology, strict=True)
        ]

    def series(self, name: str) -> SharedSeries:
        shared: SharedSeries = getattr(self, name)
        return shared

    def numbers(self, name: str, instead: Floats | float = np.nan) -> Floats:
        """[asset], with `instead` where that setting is not given."""
        given = np.array([asset.settings[name] for asset in self.listed], float)
        return np.where(np.isnan(given), instead, given)


class Fuelled(Described):
    fuel: str | None = None
    emission_factor: Number = 0.0  # t for a MWh of fuel
    cycling: dict[Count, Number] = {}

    def start(self) -> None:
        fuels, nothing = self.rulebook.fuels, np.zeros(self.rulebook.calendar_shape)
        names = [asset.settings["fuel"] for asset in self.listed]
        for asset, name in zip(self.listed, names, strict=True):
            if name is not None and name not in fuels:
                raise InputError(
                    f"{asset.label}.fuel: market.fuels has no price for '{name}', which it burns. "
                    f"{suggest(name, fuels)}"
                )
        self._fuel_price = SharedSeries(
            [nothing if name is None else fuels[name] for name in names]
        )
        self._emission_factor = self.numbers("emission_factor")
        self._shift = SharedSeries(self._shifts(self.rulebook.load, self.rulebook.residual_load))

    def fuel_cost(self, day: Today) -> Floats:
        """Of a MWh of fuel, with its CO2."""
        co2_price = day.today(self.rulebook.co2_price)[..., None]
        return self._fuel_price.on(day) + self._emission_factor * co2_price

    def shift(self, day: Today) -> Floats:
        """What the state of the market adds to each one's price."""
        return self._shift.on(day)

    def _shifts(self, load: Floats, residual_load: Floats) -> Sequence[Floats]:
        shifts: dict[str, Floats] = {}
        for asset in self.listed:
            cycling = asset.settings["cycling"]
            if repr(cycling) not in shifts:
                swings = [
                    factor * _above_its_mean(residual_load, hours / self.rulebook.period_hours)
                    for hours, factor in cycling.items()
                ]
                shifts[repr(cycling)] = sum(swings, np.zeros(load.shape)) / MW_A_GW
        return [shifts[repr(asset.settings["cycling"])] for asset in self.listed]


def check_fuel(settings: Mapping[str, Any]) -> None:
    fuel, efficiency = settings["fuel"], settings["efficiency"]
    if fuel is not None and efficiency is None:
        raise InputError(f"efficiency: is missing, though it burns {fuel}. Give it.")
    if fuel is None and (efficiency or 1.0) < 1:
        raise InputError("fuel: is missing, though it has an efficiency. Give it.")


def _above_its_mean(series: Floats, periods: float) -> Floats:
    """Less the mean of so many periods around each, or of fewer at the calendar's ends."""
    place, reach = np.arange(series.size), int(periods // 2)
    first, end = np.maximum(place - reach, 0), np.minimum(place + reach + 1, series.size)
    total = np.append(0.0, series.cumsum())
    return series - ((total[end] - total[first]) / (end - first)).reshape(series.shape)
