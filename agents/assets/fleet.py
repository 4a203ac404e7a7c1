"""All portfolios of a market as arrays, and what they offer and deliver.

Arrays are [world, period, lot] in MW unless they say otherwise. `day` is [world]: each world's
place in the calendar.
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Ints
from ...core.jit import kernel, subkernel
from ..kinds.portfolio import Portfolio

_CAPACITY, _LINEAR, _QUADRATIC, _CUBIC, _EMISSION_FACTOR, _OFFERED_FROM = range(6)


class Assets(NamedTuple):
    """[lot], but for the series and the units."""

    forecast: Floats  # [calendar day, period, lot]
    load: Floats  # [calendar day, period, lot]
    units: Floats  # [unit, property]
    first_unit: Indices  # [lot + 1]
    capacity: Floats
    withholds_units: Ints
    min_output: Floats
    curtailable_share: Floats
    curtailment_cost: Floats
    ramp: Floats


class EnergyOffers(NamedTuple):
    quantity: Floats
    min_quantity: Floats  # negative where the lot buys
    standby_price: Floats  # units that start at or below this price are ready to run


class Delivery(NamedTuple):
    fuel_cost: Floats  # currency
    emissions: Floats  # t
    curtailed: Floats
    shortfall: Floats
    marginal_cost: Floats  # currency per MWh, of the dearest unit that runs


class Fleet:
    def __init__(self, portfolios: Sequence[Portfolio]) -> None:
        def by_lot(name: str) -> Floats:
            return np.stack([np.asarray(getattr(p, name), float) for p in portfolios], axis=-1)

        units = [
            (
                *(unit.capacity, unit.linear_cost, unit.quadratic_cost, unit.cubic_cost),
                unit.emission_factor,
                -np.inf if portfolio.withholds_units else unit.linear_cost,
            )
            for portfolio in portfolios
            for unit in portfolio.units
        ]
        self.assets = Assets(
            forecast=by_lot("renewable_forecast"),
            load=by_lot("load"),
            units=np.array(units, float).reshape(-1, 6),
            first_unit=np.cumsum([0, *(len(p.units) for p in portfolios)], dtype=np.uint32),
            capacity=np.array([sum(unit.capacity for unit in p.units) for p in portfolios], float),
            withholds_units=by_lot("withholds_units").astype(np.int64),
            min_output=by_lot("min_output"),
            curtailable_share=by_lot("curtailable_share"),
            curtailment_cost=by_lot("curtailment_cost"),
            ramp=np.array([np.inf if p.ramp is None else p.ramp for p in portfolios]),
        )
        self.offer_slope, self.reserve_cost = by_lot("offer_slope"), by_lot("reserve_cost")
        self.dearest_start = np.array(
            [max((unit.linear_cost for unit in p.units), default=-np.inf) for p in portfolios]
        )
        self.bids_for_load = by_lot("bids_for_load") > 0
        self.has_consumers = bool(self.bids_for_load.any())
        self.curtailment_value = -self.assets.curtailment_cost
        self.value_of_load = self.bids_for_load * self.assets.curtailment_cost
        self._ceilings = {i: p.ceiling for i, p in enumerate(portfolios) if p.ceiling is not None}
        self._weather_range = _weather_range(portfolios, self.assets.forecast)

    def period_by_period(self) -> "Fleet":
        """With a calendar day for each period."""
        apart, assets = copy.copy(self), self.assets
        shape = (-1, 1, assets.capacity.size)
        apart.assets = assets._replace(
            forecast=assets.forecast.reshape(shape), load=assets.load.reshape(shape)
        )
        apart._ceilings = {lot: each.reshape(-1, 1) for lot, each in self._ceilings.items()}
        if self._weather_range is not None:
            apart._weather_range = self._weather_range.reshape(2, *shape)
        return apart

    def weather(self, drawn: Floats, day: Ints) -> Floats:
        """The drawn multiples of the forecast, within what each lot's plants can give."""
        if self._weather_range is None:
            return drawn
        return drawn.clip(self._weather_range[0][day], self._weather_range[1][day])

    def offer_energy(
        self, price: Floats, share: Floats, day: Ints, buy_price: float
    ) -> EnergyOffers:
        """A short lot first uses what is cheaper than `buy_price`, or if NaN, than its bid."""
        block = np.empty((3, *price.shape))
        offers = EnergyOffers(block[0], block[1], block[2])
        _offer_energy(self.assets, price, share, day, buy_price, offers)
        for lot, ceiling in self._ceilings.items():
            offers.quantity[..., lot] = share[..., lot] * ceiling[day]
        if self.has_consumers:
            buyers = self.bids_for_load
            offers.min_quantity[..., buyers] = -self.assets.load[..., buyers][day]
            offers.quantity[..., buyers], offers.standby_price[..., buyers] = 0.0, np.inf
        return offers

    def offer_reserve(
        self, offers: EnergyOffers, award: Floats, share: Floats, day: Ints, most_share: float
    ) -> Floats:
        """The units' headroom after energy, up to `most_share` of their capacity."""
        reserve = np.empty(award.shape)
        _offer_reserve(self.assets, offers.standby_price, award, share, day, most_share, reserve)
        for lot, ceiling in self._ceilings.items():
            reserve[..., lot] = (ceiling[day] - award[..., lot]).clip(0.0, reserve[..., lot])
        return reserve

    def deliver(
        self,
        standby_price: Floats,
        award: Floats,
        held: Floats | None,
        weather: Floats,
        day: Ints,
        penalty: float,
    ) -> Delivery:
        """`held` is reserve that the units keep free. `weather` is a multiple of the forecast."""
        block = np.empty((5, *award.shape))
        delivery = Delivery(block[0], block[1], block[2], block[3], block[4])
        held = np.zeros(award.shape) if held is None else held
        _deliver(self.assets, standby_price, award, held, weather, day, penalty, delivery)
        return delivery


def _weather_range(portfolios: Sequence[Portfolio], forecast: Floats) -> Floats | None:
    """[2, calendar day, period, lot]; None if any weather is possible."""
    if all(np.isinf(each.renewable_capacity) for each in portfolios):
        return None
    ends = np.zeros((2, *forecast.shape))
    for lot, each in enumerate(portfolios):
        ends[1, ..., lot] = min(each.renewable_capacity, 1e200)
        if each.renewable_actual is not None:
            ends[..., lot] = each.renewable_actual
    return ends / np.maximum(forecast, 1e-9)


@subkernel
def _ready_units(assets: Assets, lot: int, price: float) -> float:
    capacity = 0.0
    for unit in range(assets.first_unit[lot], assets.first_unit[lot + 1]):
        if assets.units[unit, _OFFERED_FROM] <= price:
            capacity += assets.units[unit, _CAPACITY]
    return capacity


@subkernel
def _flexibility(assets: Assets, lot: int, load: float, price: float) -> float:
    """What units and curtailment can give at this price."""
    curtails = assets.curtailment_cost[lot] <= price
    return _ready_units(assets, lot, price) + curtails * assets.curtailable_share[lot] * load


@kernel
def _offer_energy(
    assets: Assets, price: Floats, share: Floats, day: Ints, buy_price: float, out: EnergyOffers
) -> None:
    worlds, periods, lots = price.shape
    for world in range(worlds):
        today = np.uint32(day[world])  # an unsigned index needs no check for counting from the end
        for period in range(periods):
            for lot in range(lots):
                at = world, period, lot
                load, standby = assets.load[today, period, lot], price[at]
                surplus = share[at] * assets.forecast[today, period, lot] - load
                quantity = surplus + _flexibility(assets, lot, load, standby)
                least = assets.min_output[lot]
                if assets.withholds_units[lot]:
                    quantity = max(share[at] * quantity, least)
                elif quantity < 0.0:
                    quantity, standby = 0.0, standby if np.isnan(buy_price) else buy_price
                    least = min(surplus + _flexibility(assets, lot, load, standby), 0.0)
                out.quantity[at], out.min_quantity[at] = quantity, least
                out.standby_price[at] = standby
        for lot in range(lots):
            if assets.ramp[lot] < np.inf:
                _limit_ramps(out.quantity[world, :, lot], assets.ramp[lot])


@subkernel
def _limit_ramps(quantity: Floats, ramp: float) -> None:
    """Cut the day's offers by the least that keeps neighbours within `ramp` of each other."""
    for period in range(1, quantity.size):
        quantity[period] = min(quantity[period], quantity[period - 1] + ramp)
    for period in range(quantity.size - 2, -1, -1):
        quantity[period] = min(quantity[period], quantity[period + 1] + ramp)


@kernel
def _offer_reserve(
    assets: Assets,
    standby_price: Floats,
    award: Floats,
    share: Floats,
    day: Ints,
    most_share: float,
    reserve: Floats,
) -> None:
    worlds, periods, lots = award.shape
    for world in range(worlds):
        for period in range(periods):
            for lot in range(lots):
                at, when = (world, period, lot), (np.uint32(day[world]), period, lot)
                need = award[at] + assets.load[when] - share[at] * assets.forecast[when]
                scheduled = min(max(need, 0.0), _ready_units(assets, lot, standby_price[at]))
                capacity = assets.capacity[lot]
                reserve[at] = max(min(most_share * capacity, capacity - scheduled), 0.0)


@kernel
def _deliver(
    assets: Assets,
    standby_price: Floats,
    award: Floats,
    held: Floats,
    weather: Floats,
    day: Ints,
    penalty: float,
    out: Delivery,
) -> None:
    """Renewables first, then the ready units in the order listed, then curtailment."""
    worlds, periods, lots = award.shape
    units = assets.units
    for world in range(worlds):
        for period in range(periods):
            for lot in range(lots):
                at, when = (world, period, lot), (np.uint32(day[world]), period, lot)
                need = max(award[at] + assets.load[when] - weather[at] * assets.forecast[when], 0.0)
                fuel = emitted = marginal = curtailed = 0.0
                room = assets.capacity[lot] - held[at] if held[at] > 0.0 else np.inf
                for unit in range(assets.first_unit[lot], assets.first_unit[lot + 1]):
                    if min(need, room) > 1e-12 and units[unit, _OFFERED_FROM] <= standby_price[at]:
                        mw = min(need, room, units[unit, _CAPACITY])
                        linear, quadratic = units[unit, _LINEAR], units[unit, _QUADRATIC] * mw
                        cubic = units[unit, _CUBIC] * mw * mw
                        fuel += (linear + quadratic + cubic) * mw
                        marginal = max(marginal, linear + 2.0 * quadratic + 3.0 * cubic)
                        emitted += units[unit, _EMISSION_FACTOR] * mw
                        need, room = need - mw, room - mw
                if assets.curtailment_cost[lot] <= max(standby_price[at], penalty):
                    curtailed = min(need, assets.curtailable_share[lot] * assets.load[when])
                out.fuel_cost[at], out.emissions[at], out.curtailed[at] = fuel, emitted, curtailed
                out.shortfall[at] = need - curtailed if need - curtailed > 1e-9 else 0.0
                out.marginal_cost[at] = marginal
