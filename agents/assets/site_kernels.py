"""What sites offer and deliver, compiled. Arrays are [world, period, site], and power is MW."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Ints
from ...core.jit import kernel, subkernel
from .ramps import limit_ramps

UNIT_COLUMNS = ("capacity", "linear_cost", "quadratic_cost", "cubic_cost", "emission_factor")
_CAPACITY, _LINEAR, _QUADRATIC, _CUBIC, _EMISSION_FACTOR = range(5)


class SiteArrays(NamedTuple):
    forecast: Floats  # [row of the calendar, site]
    load: Floats
    units: Floats  # [unit, column]
    first_unit: Indices  # [site + 1]
    capacity: Floats  # [site]
    curtailable_share: Floats
    curtailment_cost: Floats


@subkernel
def _ready_units(sites: SiteArrays, site: int, price: float) -> float:
    capacity = 0.0
    for unit in range(sites.first_unit[site], sites.first_unit[site + 1]):
        if sites.units[unit, _LINEAR] <= price:
            capacity += sites.units[unit, _CAPACITY]
    return capacity


@subkernel
def _flexibility(sites: SiteArrays, site: int, load: float, price: float) -> float:
    """What units and curtailment can give at this price."""
    curtails = sites.curtailment_cost[site] <= price
    return _ready_units(sites, site, price) + curtails * sites.curtailable_share[site] * load


@kernel
def offer(
    sites: SiteArrays,
    bid: Floats,
    share: Floats,
    rows: Ints,
    ramp: Floats,
    retail_price: float,
    must_buy: float,
    out: Floats,
) -> None:
    """A short site first uses what is cheaper than `retail_price`, or if NaN, than its bid."""
    price, low, high, standby_price = out[0], out[1], out[2], out[3]
    worlds, periods, count = bid.shape
    for world in range(worlds):
        for period in range(periods):
            # An unsigned index needs no check for counting from the end.
            row = np.uint32(rows[world, period])
            for site in range(count):
                at = world, period, site
                load, standby = sites.load[row, site], bid[at]
                surplus = share[at] * sites.forecast[row, site] - load
                most, least = surplus + _flexibility(sites, site, load, standby), 0.0
                if most < 0.0:
                    standby = standby if np.isnan(retail_price) else retail_price
                    most = 0.0
                    least = min(surplus + _flexibility(sites, site, load, standby), 0.0)
                price[at] = must_buy if least < 0.0 else bid[at]
                low[at], high[at], standby_price[at] = least, most, standby
        limit_ramps(high[world], ramp)


@kernel
def headroom(
    sites: SiteArrays,
    standby_price: Floats,
    award: Floats,
    share: Floats,
    rows: Ints,
    most_share: float,
    reserve: Floats,
) -> None:
    worlds, periods, count = award.shape
    for world in range(worlds):
        for period in range(periods):
            row = np.uint32(rows[world, period])
            for site in range(count):
                at = world, period, site
                need = award[at] + sites.load[row, site] - share[at] * sites.forecast[row, site]
                scheduled = min(max(need, 0.0), _ready_units(sites, site, standby_price[at]))
                capacity = sites.capacity[site]
                reserve[at] = max(min(most_share * capacity, capacity - scheduled), 0.0)


@kernel
def deliver(
    sites: SiteArrays,
    standby_price: Floats,
    award: Floats,
    held: Floats,
    weather: Floats,
    rows: Ints,
    penalty: float,
    out: Floats,
) -> None:
    """Renewables first, then the ready units in the order listed, then curtailment."""
    fuel, curtailment, shortfall = out[0], out[1], out[2]
    emissions, curtailed, marginal_cost = out[3], out[4], out[5]
    worlds, periods, count = award.shape
    for world in range(worlds):
        for period in range(periods):
            row = np.uint32(rows[world, period])
            for site in range(count):
                at, load = (world, period, site), sites.load[row, site]
                need = max(award[at] + load - weather[at] * sites.forecast[row, site], 0.0)
                room = sites.capacity[site] - held[at] if held[at] > 0.0 else np.inf
                need, cost, emitted, marginal = _run_units(
                    sites, site, standby_price[at], need, room
                )
                cut = 0.0
                if sites.curtailment_cost[site] <= max(standby_price[at], penalty):
                    cut = min(need, sites.curtailable_share[site] * load)
                fuel[at], emissions[at], marginal_cost[at] = -cost, emitted, marginal
                curtailed[at], curtailment[at] = cut, -sites.curtailment_cost[site] * cut
                shortfall[at] = need - cut if need - cut > 1e-9 else 0.0


@subkernel
def _run_units(
    sites: SiteArrays, site: int, standby_price: float, need: float, room: float
) -> tuple[float, float, float, float]:
    """What is still needed, the fuel's cost, the emissions, and the dearest marginal cost."""
    units = sites.units
    cost = emitted = marginal = 0.0
    for unit in range(sites.first_unit[site], sites.first_unit[site + 1]):
        if min(need, room) > 1e-12 and units[unit, _LINEAR] <= standby_price:
            mw = min(need, room, units[unit, _CAPACITY])
            linear, quadratic = units[unit, _LINEAR], units[unit, _QUADRATIC] * mw
            cubic = units[unit, _CUBIC] * mw * mw
            cost += (linear + quadratic + cubic) * mw
            marginal = max(marginal, linear + 2.0 * quadratic + 3.0 * cubic)
            emitted += units[unit, _EMISSION_FACTOR] * mw
            need, room = need - mw, room - mw
    return need, cost, emitted, marginal
