"""All portfolios of a market as arrays, and what they offer and deliver.

Arrays are [world, period, agent] in MW unless they say otherwise. `day` is [world]: each world's
place in the calendar.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._jit import kernel, subkernel
from .portfolio import Portfolio

_CAPACITY, _LINEAR, _QUADRATIC, _CUBIC, _EMISSION_FACTOR, _OFFERED_FROM = range(6)


class Assets(NamedTuple):
    """[agent], but for the series and the units."""

    forecast: Floats  # [calendar day, period, agent]
    load: Floats  # [calendar day, period, agent]
    units: Floats  # [unit, property]
    first_unit: Ints  # [agent + 1]
    capacity: Floats
    withholds_units: Ints
    min_output: Floats
    curtailable_share: Floats
    curtailment_cost: Floats
    ramp: Floats


class EnergyOffers(NamedTuple):
    quantity: Floats
    min_quantity: Floats  # negative where the agent buys
    standby_price: Floats  # units that start at or below this price are ready to run


class Delivery(NamedTuple):
    fuel_cost: Floats  # currency
    emissions: Floats  # t
    curtailed: Floats
    shortfall: Floats
    marginal_cost: Floats  # currency per MWh, of the dearest unit that runs


class Fleet:
    def __init__(self, portfolios: Sequence[Portfolio]) -> None:
        def by_agent(name: str) -> Floats:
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
            forecast=by_agent("renewable_forecast"),
            load=by_agent("load"),
            units=np.array(units, float).reshape(-1, 6),
            first_unit=np.cumsum([0, *(len(p.units) for p in portfolios)], dtype=np.int64),
            capacity=np.array([sum(unit.capacity for unit in p.units) for p in portfolios], float),
            withholds_units=by_agent("withholds_units").astype(np.int64),
            min_output=by_agent("min_output"),
            curtailable_share=by_agent("curtailable_share"),
            curtailment_cost=by_agent("curtailment_cost"),
            ramp=np.array([np.inf if p.ramp is None else p.ramp for p in portfolios]),
        )
        self.quota, self.offer_slope = by_agent("quota"), by_agent("offer_slope")

    def offer_energy(
        self, price: Floats, share: Floats, day: Ints, buy_price: float
    ) -> EnergyOffers:
        """A short agent first uses what is cheaper than `buy_price`, or if NaN, than its bid."""
        offers = EnergyOffers(*np.empty((3, *price.shape)))
        _offer_energy(self.assets, price, share, day, buy_price, offers)
        return offers

    def offer_reserve(
        self, offers: EnergyOffers, award: Floats, share: Floats, day: Ints, most_share: float
    ) -> Floats:
        """The units' headroom after energy, up to `most_share` of their capacity."""
        reserve = np.empty(award.shape)
        _offer_reserve(self.assets, offers.standby_price, award, share, day, most_share, reserve)
        return reserve

    def deliver(
        self, offers: EnergyOffers, award: Floats, weather: Floats, day: Ints, penalty: float
    ) -> Delivery:
        """`weather` is renewable output as a multiple of its forecast."""
        delivery = Delivery(*np.empty((5, *award.shape)))
        _deliver(self.assets, offers.standby_price, award, weather, day, penalty, delivery)
        return delivery


@subkernel
def _ready_units(assets: Assets, agent: int, price: float) -> float:
    capacity = 0.0
    for unit in range(assets.first_unit[agent], assets.first_unit[agent + 1]):
        if assets.units[unit, _OFFERED_FROM] <= price:
            capacity += assets.units[unit, _CAPACITY]
    return capacity


@subkernel
def _flexibility(assets: Assets, agent: int, load: float, price: float) -> float:
    """What units and curtailment can give at this price."""
    curtails = assets.curtailment_cost[agent] <= price
    return _ready_units(assets, agent, price) + curtails * assets.curtailable_share[agent] * load


@kernel
def _offer_energy(
    assets: Assets, price: Floats, share: Floats, day: Ints, buy_price: float, out: EnergyOffers
) -> None:
    worlds, periods, agents = price.shape
    for world in range(worlds):
        for period in range(periods):
            for agent in range(agents):
                at = world, period, agent
                load, standby = assets.load[day[world], period, agent], price[at]
                surplus = share[at] * assets.forecast[day[world], period, agent] - load
                quantity = surplus + _flexibility(assets, agent, load, standby)
                least = assets.min_output[agent]
                if assets.withholds_units[agent]:
                    quantity = max(share[at] * quantity, least)
                elif quantity < 0.0:
                    quantity, standby = 0.0, standby if np.isnan(buy_price) else buy_price
                    least = min(surplus + _flexibility(assets, agent, load, standby), 0.0)
                out.quantity[at], out.min_quantity[at] = quantity, least
                out.standby_price[at] = standby
        for agent in range(agents):
            if assets.ramp[agent] < np.inf:
                _limit_ramps(out.quantity[world, :, agent], assets.ramp[agent])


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
    worlds, periods, agents = award.shape
    for world in range(worlds):
        for period in range(periods):
            for agent in range(agents):
                at, when = (world, period, agent), (day[world], period, agent)
                need = award[at] + assets.load[when] - share[at] * assets.forecast[when]
                scheduled = min(max(need, 0.0), _ready_units(assets, agent, standby_price[at]))
                capacity = assets.capacity[agent]
                reserve[at] = max(min(most_share * capacity, capacity - scheduled), 0.0)


@kernel
def _deliver(
    assets: Assets,
    standby_price: Floats,
    award: Floats,
    weather: Floats,
    day: Ints,
    penalty: float,
    out: Delivery,
) -> None:
    """Renewables first, then the ready units in the order listed, then curtailment."""
    worlds, periods, agents = award.shape
    units = assets.units
    for world in range(worlds):
        for period in range(periods):
            for agent in range(agents):
                at, when = (world, period, agent), (day[world], period, agent)
                need = max(award[at] + assets.load[when] - weather[at] * assets.forecast[when], 0.0)
                fuel = emitted = marginal = curtailed = 0.0
                for unit in range(assets.first_unit[agent], assets.first_unit[agent + 1]):
                    if need > 1e-12 and units[unit, _OFFERED_FROM] <= standby_price[at]:
                        mw = min(need, units[unit, _CAPACITY])
                        linear, quadratic = units[unit, _LINEAR], units[unit, _QUADRATIC] * mw
                        cubic = units[unit, _CUBIC] * mw * mw
                        fuel += (linear + quadratic + cubic) * mw
                        marginal = max(marginal, linear + 2.0 * quadratic + 3.0 * cubic)
                        emitted += units[unit, _EMISSION_FACTOR] * mw
                        need -= mw
                if assets.curtailment_cost[agent] <= max(standby_price[at], penalty):
                    curtailed = min(need, assets.curtailable_share[agent] * assets.load[when])
                out.fuel_cost[at], out.emissions[at], out.curtailed[at] = fuel, emitted, curtailed
                out.shortfall[at] = need - curtailed if need - curtailed > 1e-9 else 0.0
                out.marginal_cost[at] = marginal
