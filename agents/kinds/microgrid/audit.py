"""Checks a plan against the physics, with none of the optimiser's code."""

from collections.abc import Iterator

import numpy as np

from ....core.arrays import Floats
from .physics import flow_of
from .plan import Outlook, Plan
from .site import Bids, Site, SiteDispatch, State, Weather

_TOLERANCE = 1e-5  # MW or MWh
_LOSS_ERROR = 0.25  # of a scenario's true losses over the day; chords overstate them by less
_LOSS_FLOOR = 2e-3  # of the energy that the site's ratings could move in a day

Excesses = Iterator[tuple[str, Floats]]
"""Faults in words, each with an array [scenario, period, ...] that is positive where it occurs."""


def audit(site: Site, outlook: Outlook, plan: Plan) -> list[str]:
    """What is wrong with a plan, in words. Nothing should be."""
    forecast = Weather(*(each[None] for each in outlook.forecast))
    ahead = SiteDispatch(*(each[None] for each in plan.ahead))
    held = (1 - outlook.call_share) * site.holds_reserve
    stages = {
        "the day-ahead schedule": (ahead, forecast, plan.bids.exchange[None], 0.0, 1.0),
        "a scenario": (plan.real_time, outlook.scenarios.weather, plan.export, plan.losses, held),
    }
    faults = []
    for stage, (dispatch, weather, export, losses, share) in stages.items():
        supply = dispatch.output.sum(-1) + dispatch.renewable.sum(-1)
        supply += (dispatch.discharge - dispatch.charge).sum(-1)
        missed = np.abs(energy_of(site, outlook.start, dispatch) - outlook.final_energy)
        missed[:, :-1] = 0.0
        excesses = [
            ("is out of balance", np.abs(supply - weather.load - losses - export)),
            ("leaves a battery with the wrong energy", missed),
            ("imports above the limit", -export - site.exchange_limit),
            ("exports above the limit", export + share * plan.bids.reserve - site.exchange_limit),
            *asset_excesses(site, outlook.start, dispatch, weather, plan.bids, share),
        ]
        for fault, excess in excesses:
            if (places := np.argwhere(excess > _TOLERANCE)).size:
                faults.append(f"{stage} {fault} in hour {places[:, 1].min() + 1}")
    return faults + _fictitious_losses(site, outlook, plan)


def energy_of(site: Site, start: State, dispatch: SiteDispatch) -> Floats:
    """[..., period, battery], at each period's end."""
    efficiency = site.batteries.efficiency
    gained = efficiency * dispatch.charge - dispatch.discharge / efficiency
    return start.energy[..., None, :] + gained.cumsum(axis=-2)


def asset_excesses(
    site: Site,
    start: State,
    dispatch: SiteDispatch,
    weather: Weather,
    bids: Bids,
    held_share: float,
) -> Excesses:
    units, batteries = site.units, site.batteries
    output, charge, discharge, renewable = dispatch
    energy = energy_of(site, start, dispatch)
    yield "has a negative power", -np.concatenate(dispatch, axis=-1)
    yield "uses more sun or wind than there is", renewable - weather.available
    yield "runs a unit above its capacity", output - units.capacity
    yield "ramps a unit too fast", np.abs(_rise(start, output)) - units.ramp
    yield "runs a battery above its power", np.maximum(charge, discharge) - batteries.power
    yield "charges and discharges a battery at once", np.minimum(charge, discharge)
    yield "overfills a battery", energy - batteries.max_energy
    yield "drains a battery too far", batteries.min_energy - energy
    unit_room, battery_room = _headroom(site, start, dispatch)
    yield "could not deliver a unit's reserve", held_share * bids.unit_reserve - unit_room
    yield "could not deliver a battery's reserve", held_share * bids.battery_reserve - battery_room


def undeliverable_reserve(site: Site, outlook: Outlook, plan: Plan) -> float:
    """The expected MWh of sold reserve that would be missing, were each hour's called in full."""
    uncalled, rooms = 1 - outlook.call_share, _headroom(site, outlook.start, plan.real_time)
    sold = plan.bids.unit_reserve, plan.bids.battery_reserve
    ready = sum(np.minimum(uncalled * r, room).sum(-1) for r, room in zip(sold, rooms, strict=True))
    missing = uncalled * plan.bids.reserve - np.minimum(ready, site.exchange_limit - plan.export)
    return float(outlook.scenarios.probability @ missing.sum(axis=1, where=missing > _TOLERANCE))


def _rise(start: State, output: Floats) -> Floats:
    return np.diff(output, axis=1, prepend=np.tile(start.output, (len(output), 1, 1)))


def _headroom(site: Site, start: State, dispatch: SiteDispatch) -> tuple[Floats, Floats]:
    """How much more each unit, and each battery, could give for the whole period."""
    units, batteries, (output, charge, discharge, _) = site.units, site.batteries, dispatch
    stored = (energy_of(site, start, dispatch) - batteries.min_energy) * batteries.efficiency
    return (
        np.minimum(units.capacity - output, units.ramp - _rise(start, output)),
        np.minimum(batteries.power - discharge + charge, stored),
    )


def _fictitious_losses(site: Site, outlook: Outlook, plan: Plan) -> list[str]:
    """Wasting power never earns money, but it could still be used to get round a limit."""
    weather = outlook.scenarios.weather
    true = plan.export + plan.losses - flow_of(site, plan.real_time, weather.load).export
    size = site.forecast.load.max() + site.most_supply
    allowed = (1 + _LOSS_ERROR) * true.sum(axis=1) + _LOSS_FLOOR * size * site.periods
    if (plan.losses.sum(axis=1) <= allowed).all():
        return []
    hour = np.nan_to_num(plan.losses - true, nan=np.inf).max(axis=0).argmax() + 1
    return [f"the feeder's losses are not those of an exact power flow, most of all in hour {hour}"]
