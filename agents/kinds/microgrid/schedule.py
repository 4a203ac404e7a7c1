"""From a few numbers an hour to a schedule that the assets can keep. No optimiser is needed.

Arrays are [world, period, ...]. Called reserve is a known share of what was sold, so the real
dispatch of units and batteries is known with the bids.
"""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats
from ....core.jit import kernel
from ...assets.batteries import Batteries, drawn_by, possible_discharge
from .site import Bids, Site, SiteDispatch, State, Units, Weather


class Wishes(NamedTuple):
    margin: Floats  # the price less the bid for its cheapest unit; the others bid that much more
    storage: Floats  # the share of the batteries' power to discharge; negative to charge
    reserve: Floats  # the share of what is left to sell as reserve


class SiteSchedule(NamedTuple):
    exchange: Floats
    output: Floats  # [world, period, unit], with called reserve
    unit_reserve: Floats
    discharge: Floats  # [world, period, battery], negative when charging
    battery_reserve: Floats

    @property
    def bids(self) -> Bids:
        return Bids(self.exchange, self.unit_reserve, self.battery_reserve)

    def dispatch(self, site: Site, weather: Weather, call_share: float) -> SiteDispatch:
        """Sun and wind are used in full, unless the connection cannot take them."""
        firm = self.output.sum(axis=-1) + self.discharge.sum(axis=-1) - weather.load
        room = site.exchange_limit - (1 - call_share) * self.bids.reserve - firm
        used = np.clip(room / np.maximum(weather.available.sum(axis=-1), 1e-12), 0.0, 1.0)
        charge, discharge = np.maximum(-self.discharge, 0.0), np.maximum(self.discharge, 0.0)
        return SiteDispatch(self.output, charge, discharge, used[..., None] * weather.available)


def follow(
    site: Site, wishes: Wishes, forecast: Weather, start: State, call_share: float
) -> SiteSchedule:
    shape, units, batteries = forecast.load.shape, site.units, site.batteries
    by_unit, by_battery = (np.empty((2, *shape, each.bus.size)) for each in (units, batteries))
    out = SiteSchedule(forecast.available.sum(axis=-1) - forecast.load, *by_unit, *by_battery)
    wishes = Wishes(*(np.array(each, order="C") for each in wishes))
    now = State(*(np.array(each, order="C") for each in start))
    steps = units.cost - units.cost.min()
    _follow(units, steps, batteries, site.exchange_limit, call_share, wishes, now, out)
    return out


@kernel
def _follow(
    units: Units,
    steps: Floats,
    batteries: Batteries,
    limit: float,
    call_share: float,
    wishes: Wishes,
    now: State,
    out: SiteSchedule,
) -> None:
    """`out.exchange` comes in as the forecast surplus of sun and wind over the load."""
    worlds, periods = out.exchange.shape
    for world in range(worlds):
        output, energy = now.output[world], now.energy[world]
        for period in range(periods):
            at = world, period
            export, planned, moved = out.exchange[at], out.output[at], out.discharge[at]
            for unit in range(output.size):
                planned[unit] = max(output[unit] - units.ramp[unit], 0.0)
                export += planned[unit]
            for unit in range(output.size):
                room = min(output[unit] + units.ramp[unit], units.capacity[unit]) - planned[unit]
                up_to = limit if wishes.margin[at] >= steps[unit] else -limit
                more = min(max(up_to - export, 0.0), room)
                planned[unit], export = planned[unit] + more, export + more
            for which in range(energy.size):
                wanted = wishes.storage[at] * batteries.power[which]
                wanted = min(max(wanted, -limit - export), max(limit - export, 0.0))
                moved[which] = possible_discharge(batteries, which, wanted, energy[which], 1.0)
                export += moved[which]
            out.exchange[at] = min(max(export, -limit), limit)

            spare = max(limit - export, 0.0)
            for which in range(energy.size):
                left = energy[which] - drawn_by(batteries, which, moved[which])
                stored = (left - batteries.min_energy[which]) * batteries.efficiency[which]
                room = max(min(batteries.power[which] - moved[which], stored), 0.0)
                sold = out.battery_reserve[at][which] = min(wishes.reserve[at] * room, spare)
                moved[which], spare = moved[which] + call_share * sold, spare - sold
                energy[which] -= drawn_by(batteries, which, moved[which])
            for unit in range(output.size):
                room = min(output[unit] + units.ramp[unit], units.capacity[unit]) - planned[unit]
                sold = out.unit_reserve[at][unit] = min(wishes.reserve[at] * max(room, 0.0), spare)
                planned[unit], spare = planned[unit] + call_share * sold, spare - sold
                output[unit] = planned[unit]
