"""Plants whose costs follow from physics, and whose availability is a series."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...clearing.offers import OfferBook
from ...core.arrays import Floats
from ...core.spec import NonNegative, Number
from ...data.settings import Prices, Series
from ...errors import InputError
from .base import Asset, Delivery, Nameplate, Steps, Terms
from .priced import Efficiency, Fuelled, check_fuel
from .support import Support
from .today import Today

_OVERSHOOT = 1.05  # of its capacity, that a plant's meter may show


class Thermal(Fuelled):
    """A plant, or a whole technology. A MWh costs (fuel + CO2) / efficiency + variable_cost.

    From the first to the last MW that is available, the fuel for a MWh rises evenly from that of
    `efficiency` to that of `worst_efficiency`.
    """

    usual_technology = "thermal"
    _offers_reserve = True

    capacity: NonNegative
    efficiency: Efficiency | None = None
    worst_efficiency: Efficiency | None = None
    variable_cost: Prices = 0.0
    availability: Series = 1.0
    outage: Series = 0.0
    must_run: Series = 0.0
    markup: Number = 0.0
    last_markup: Number | None = None
    premium: Number = 0.0
    strike_price: Number | None = None
    feed_in_tariff: Number | None = None

    @classmethod
    def places_of(cls, asset: Asset) -> list[Asset]:
        """What must run is an offer of its own."""
        settings = asset.settings
        for name in ("availability", "outage", "must_run"):
            if (most := settings[name].max()) > _OVERSHOOT and cls.is_share(name, settings):
                raise InputError(f"{name}: reaches {most:g}, but is a share of the capacity.")
        check_fuel(settings)
        if (settings["worst_efficiency"] or 0.0) > (settings["efficiency"] or 1.0):
            raise InputError("worst_efficiency: is above `efficiency`, which is the best.")
        contracts = [name for name in Support._fields[1:] if settings[name] is not None]
        if len(contracts) + bool(settings["premium"]) > 1:
            raise InputError(
                f"{contracts[-1]}: give one of premium, strike_price and feed_in_tariff."
            )
        return [asset, replace(asset, type=MustRun)] if settings["must_run"].any() else [asset]

    @staticmethod
    def is_share(name: str, settings: Mapping[str, Any]) -> bool:
        """With a capacity of 1, the availability can be given in MW."""
        return name != "availability" or settings["capacity"] != 1

    def start(self) -> None:
        super().start()
        self._capacity, best = self.numbers("capacity"), self.numbers("efficiency", 1.0)
        self._first_heat = 1 / best  # MWh of fuel for a MWh
        self._heat_rise = 1 / self.numbers("worst_efficiency", best) - self._first_heat
        self._markup = self.numbers("markup")
        self._markup_rise = self.numbers("last_markup", self._markup) - self._markup
        self._is_sloped = bool(self._heat_rise.any() or self._markup_rise.any())
        self._has_must_run = any(asset.settings["must_run"].any() for asset in self.listed)
        self._support = Support._make(map(self.numbers, Support._fields))

    def nameplates(self) -> list[Nameplate]:
        return [
            nameplate._replace(
                support=tuple(each[asset] for each in self._support),
                reserve_cost=0.0 if self._offers_reserve else None,
            )
            for asset, nameplate in enumerate(super().nameplates())
        ]

    def capability(self, day: Today, state: None) -> Steps:
        fuel, available = self.fuel_cost(day), self._available(day)
        cost = fuel * self._first_heat + self.series("variable_cost").on(day)
        cost = cost + self._markup + self.shift(day)
        slope: Floats | float = 0.0
        if self._is_sloped:
            rise = np.maximum(fuel * self._heat_rise + self._markup_rise, 0.0)
            slope = rise / np.maximum(available, 1e-6)
        if self._has_must_run:
            below = self._must_run(day, available)
            cost, available = cost + slope * below, available - below
        if self._support.exists:
            rules = self.rulebook
            cost = self._support.least_price(cost, rules.price_floor, rules.price_cap)
            slope = np.where(self._support.fixes_price, 0.0, slope)
        return Steps(cost, available, slope=slope)

    def headroom(self, day: Today, award: Floats, most_share: float) -> Floats | float:
        if not self._offers_reserve:
            return 0.0
        available = self._available(day)
        free = available - self._runs_below(day, available) - award
        return free.clip(0.0, most_share * self._capacity)

    def deliver(self, day: Today, state: None, award: Floats) -> Delivery:
        fuel, variable_cost = self.fuel_cost(day), self.series("variable_cost").on(day)
        mean_heat = last_heat = self._first_heat
        if self._is_sloped:
            available = self._available(day)
            rise = self._heat_rise / np.maximum(available, 1e-6)
            first = self._first_heat + rise * self._runs_below(day, available)
            mean_heat, last_heat = first + rise * award / 2, first + rise * award
        burnt = mean_heat * award
        return Delivery(
            {"fuel": -fuel * burnt - variable_cost * award},
            emissions=self._emission_factor * burnt,
            marginal_cost=np.where(award > 0.0, fuel * last_heat + variable_cost, 0.0),
        )

    def _available(self, day: Today) -> Floats:
        in_service = np.maximum(1 - self.series("outage").on(day), 0.0)
        return self._capacity * in_service * self.series("availability").on(day)

    def _must_run(self, day: Today, available: Floats) -> Floats:
        return np.minimum(self._capacity * self.series("must_run").on(day), available)

    def _runs_below(self, day: Today, available: Floats) -> Floats | float:
        """The MW of the same plant that run before these."""
        return self._must_run(day, available) if self._has_must_run else 0.0


class MustRun(Thermal):
    """The part of thermal plants that is offered at the floor, whatever their owner bids."""

    _offers_reserve = False

    def capability(self, day: Today, state: None) -> Steps:
        return Steps(self.rulebook.price_floor, self._must_run(day, self._available(day)))

    def offer(self, day: Today, state: Any, terms: Terms, bids: Mapping[str, Floats]) -> OfferBook:
        return self.steps(day, state)

    def _runs_below(self, day: Today, available: Floats) -> float:
        return 0.0


class Renewables(Thermal):
    """Wind, sun or any other plant whose output is given. It is no part of the residual load."""

    usual_technology = "renewable"
    _offers_reserve = False

    capacity: NonNegative = 1.0

    @classmethod
    def given_output(cls, asset: Asset) -> Floats:
        settings = asset.settings
        return settings["capacity"] * settings["availability"] * (1 - settings["outage"]).clip(0.0)

    def nameplates(self) -> list[Nameplate]:
        return [
            nameplate._replace(capacity=0.0, forecast=self.given_output(asset))
            for asset, nameplate in zip(self.listed, super().nameplates(), strict=True)
        ]
