"""Trade with the markets around: more is imported as the price rises, and exported as it falls."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.spec import NonNegative, Number
from ...data.settings import Prices, Series
from .base import Delivery, Steps
from .priced import MW_A_GW, Fuelled
from .today import Today


class Neighbours(Fuelled):
    """At a net import of P MW, a MWh costs the neighbours' price + `slope` * P."""

    usual_technology = "trade"

    imports: Series = 0.0
    exports: Series = 0.0
    price: Prices = 0.0
    slope: NonNegative = 0.0
    fuel_factor: Number = 1.0
    load_factor: Number = 0.0
    residual_load_factor: Number = 0.0

    def start(self) -> None:
        super().start()
        self._slope, self._fuel_factor = self.numbers("slope"), self.numbers("fuel_factor")

    def capability(self, day: Today, state: None) -> Steps:
        imports, exports = self.series("imports").on(day), self.series("exports").on(day)
        return Steps(self._price(day), imports, -exports, self._slope)

    def deliver(self, day: Today, state: None, award: Floats) -> Delivery:
        price = self._price(day)
        paid_abroad = (price + self._slope * award / 2) * award
        marginal_cost = np.where(award > 0.0, price + self._slope * award, 0.0)
        return Delivery({"abroad": -paid_abroad}, marginal_cost=marginal_cost)

    def _price(self, day: Today) -> Floats:
        of_fuel = self._fuel_factor * self.fuel_cost(day)
        return self.series("price").on(day) + of_fuel + self.shift(day)

    def _shifts(self, load: Floats, residual_load: Floats) -> Sequence[Floats]:
        shifts = []
        for asset, swings in zip(self.listed, super()._shifts(load, residual_load), strict=True):
            of_load = asset.settings["load_factor"] * load
            of_residual_load = asset.settings["residual_load_factor"] * residual_load
            shifts.append(swings + (of_load + of_residual_load) / MW_A_GW)
        return shifts
