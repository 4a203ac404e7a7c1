"""Sites: units, sun, wind and load behind one meter, which are offered together at one price.

The share that a site offers is of its forecast. A unit is offered only at a price that covers its
first MWh. A site that is short buys the rest, whatever the price.
"""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from ...clearing.offers import OfferBook
from ...core.arrays import Floats
from ...core.parts import Shortcut
from ...core.spec import NonNegative, Number, Spec
from . import site_kernels
from .base import Asset, Assets, Delivery, Nameplate, Steps, Terms
from .today import Today

# A purchase is an offer to go without. Just above the last resort, it is the last load to be shed.
ABOVE_THE_CAP = 1e-6


class UnitSpec(Spec):
    """A controllable unit. At P MW it costs linear * P + quadratic * P² + cubic * P³ an hour."""

    capacity: NonNegative
    linear_cost: Number = 0.0
    quadratic_cost: NonNegative = 0.0
    cubic_cost: NonNegative = 0.0
    emission_factor: NonNegative = 0.0  # t/MWh

    def marginal_cost(self, output: float) -> float:
        return self.linear_cost + 2 * self.quadratic_cost * output + 3 * self.cubic_cost * output**2


def site(
    units: Sequence[UnitSpec],
    forecast: Floats,
    load: Floats | None = None,
    curtailable_share: float = 0.0,
    curtailment_cost: float = 0.0,
    reserve_cost: float = 0.0,
    ramp: float | None = None,
    renewable_capacity: float = np.inf,
    actual: Floats | None = None,
) -> Asset:
    """Series are MW, [calendar day, period]. `actual` replaces the market's draws of weather."""
    weather = np.zeros((2, *forecast.shape))  # the least and the most that may come
    weather[1] = min(renewable_capacity, 1e200)
    if actual is not None:
        weather[:] = actual
    settings = {
        "units": tuple(units),
        "forecast": forecast,
        "load": np.zeros(forecast.shape) if load is None else load,
        "curtailable_share": curtailable_share,
        "curtailment_cost": curtailment_cost,
        "reserve_cost": reserve_cost,
        "ramp": np.inf if ramp is None else ramp,
        "weather_range": weather / np.maximum(forecast, 1e-9),
        "renewable_capacity": renewable_capacity,
    }
    return Asset(type=Sites, settings=settings)


class Readiness(NamedTuple):
    """What a site's offer commits it to."""

    standby_price: Floats  # units that start at or below it are ready to run
    share: Floats


class Sites(Assets):
    couples_periods = False  # but through ramps, for which the check makes plans of its own
    shortcuts = ~Shortcut.NONE
    buys_at_retail = True

    units: list[tuple[UnitSpec, ...]]
    forecast: Floats
    load: Floats
    curtailable_share: Floats
    curtailment_cost: Floats
    reserve_cost: Floats
    ramp: Floats
    weather_range: Floats  # [2, calendar day, period, site], as multiples of the forecast
    renewable_capacity: Floats

    @classmethod
    def given_output(cls, asset: Asset) -> Floats:
        return np.asarray(asset.settings["forecast"])

    def start(self) -> None:
        units = [
            [getattr(unit, name) for name in site_kernels.UNIT_COLUMNS]
            for own in self.units
            for unit in own
        ]
        self._capacity = np.array([sum(unit.capacity for unit in own) for own in self.units], float)
        self._arrays = site_kernels.SiteArrays(
            forecast=self.forecast.reshape(-1, len(self.listed)),
            load=self.load.reshape(-1, len(self.listed)),
            units=np.array(units, float).reshape(-1, len(site_kernels.UNIT_COLUMNS)),
            first_unit=np.cumsum([0, *map(len, self.units)], dtype=np.uint32),
            capacity=self._capacity,
            curtailable_share=self.curtailable_share,
            curtailment_cost=self.curtailment_cost,
        )
        self._cost = np.array([self._truthful_price(site) for site in range(len(self.listed))])
        self._no_slope = np.zeros(len(self.listed))
        self._limits_weather = bool(np.isfinite(self.renewable_capacity).any())

    def nameplates(self) -> list[Nameplate]:
        return [
            Nameplate(
                cost=self._cost[site],
                capacity=self._capacity[site],
                forecast=self.forecast[..., site],
                load=self.load[..., site],
                ramp=self.ramp[site],
                can_withhold=bool(self.forecast[..., site].any()),
                reserve_cost=self.reserve_cost[site] if units else None,
                dearest_start=max((unit.linear_cost for unit in units), default=-np.inf),
            )
            for site, units in enumerate(self.units)
        ]

    def capability(self, day: Today, state: None) -> Steps:
        surplus = self._capacity + day.today(self.forecast) - day.today(self.load)
        return Steps(self._cost, np.maximum(surplus, 0.0), np.minimum(surplus, 0.0))

    def offer(self, day: Today, state: Any, terms: Terms, bids: Mapping[str, Floats]) -> OfferBook:
        price, share, rules = terms.price, np.asarray(terms.share), self.rulebook
        retail_price = np.nan if rules.retail_price is None else rules.retail_price
        must_buy = rules.last_resort + ABOVE_THE_CAP
        block = np.empty((4, *price.shape))
        site_kernels.offer(
            self._arrays, price, share, day.rows, self.ramp, retail_price, must_buy, block
        )
        day.notes[self] = Readiness(block[3], share)
        return OfferBook(block[0], self._no_slope, block[1], block[2])

    def headroom(self, day: Today, award: Floats, most_share: float) -> Floats:
        standby, share = day.notes[self]
        reserve = np.empty(award.shape)
        site_kernels.headroom(self._arrays, standby, award, share, day.rows, most_share, reserve)
        return reserve

    def surplus(self, day: Today) -> Floats:
        return self._weather_on(day) * day.today(self.forecast) - day.today(self.load)

    def deliver(self, day: Today, state: None, award: Floats) -> Delivery:
        standby = day.notes[self].standby_price
        if day.called is not None:
            standby = np.where(self.places.of_assets(day.called) > 0.0, np.inf, standby)
        held = np.zeros(award.shape) if day.held is None else self.places.of_assets(day.held)
        weather, penalty = self._weather_on(day), self.rulebook.shortfall_penalty
        block = np.empty((6, *award.shape))
        site_kernels.deliver(self._arrays, standby, award, held, weather, day.rows, penalty, block)
        items = {"fuel": block[0], "curtailment": block[1]}
        return Delivery(items, block[2], block[3], curtailed=block[4], marginal_cost=block[5])

    def unlinked(self, agent: int) -> Self:
        free = copy.copy(self)
        free.ramp = np.where(self.places.owner == agent, np.inf, self.ramp)
        return free

    def _weather_on(self, day: Today) -> Floats:
        """The drawn multiples of the forecast, within what each site's plants can give."""
        drawn = self.places.of_owners(day.weather)
        if not self._limits_weather:
            return drawn
        return drawn.clip(day.today(self.weather_range[0]), day.today(self.weather_range[1]))

    def _truthful_price(self, site: int) -> float:
        """The marginal cost of the last MWh of its cheap units.

        Those start to run before the cheaper ones, or the renewables, are used up. A peaking unit
        above that gap would otherwise price the whole offer out of the market.
        """
        units = sorted(self.units[site], key=lambda unit: unit.linear_cost)
        has_free_power = self.forecast[..., site].any() or not units
        price = max(self.rulebook.price_floor, 0.0 if has_free_power else units[0].linear_cost)
        for unit in units:
            if unit.linear_cost <= price:
                price = max(price, unit.marginal_cost(unit.capacity))
        return price
