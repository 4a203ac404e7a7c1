"""A microgrid's assets as arrays. Powers are in MW, and a period is an hour."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....errors import InputError
from ....grid.feeder import Feeder, single_bus
from ...assets.batteries import Batteries
from ...calendar import Calendar
from ..base import within_capacity
from .spec import BatterySpec, LocalUnitSpec, MicrogridSpec, RenewableSpec


class Units(NamedTuple):
    bus: Ints  # an index into the feeder's buses
    capacity: Floats
    ramp: Floats
    cost: Floats
    reserve_cost: Floats
    emission_factor: Floats


class SiteRenewables(NamedTuple):
    bus: Ints
    capacity: Floats
    cost: Floats
    is_wind: Bools


class State(NamedTuple):
    """What one day leaves to the next."""

    output: Floats  # [..., unit]
    energy: Floats  # [..., battery]


class Weather(NamedTuple):
    load: Floats  # [..., period]
    available: Floats  # [..., period, renewable]


class SiteDispatch(NamedTuple):
    """[..., period, asset]. Called reserve is part of it."""

    output: Floats
    charge: Floats
    discharge: Floats
    renewable: Floats


class Bids(NamedTuple):
    exchange: Floats  # [..., period], positive when selling
    unit_reserve: Floats  # [..., period, unit]
    battery_reserve: Floats

    @property
    def reserve(self) -> Floats:
        return self.unit_reserve.sum(axis=-1) + self.battery_reserve.sum(axis=-1)


class SitePrices(NamedTuple):
    """[period]."""

    day_ahead: Floats
    real_time: Floats
    reserve: Floats


@dataclass(frozen=True, eq=False)
class Site:
    """A kind of asset that is absent has one stand-in of no size, so that no array is empty."""

    feeder: Feeder
    exchange_limit: float
    units: Units
    batteries: Batteries
    renewables: SiteRenewables
    forecast: Weather  # [calendar day, ...]
    first_state: State
    is_free_at_midnight: Bools  # [battery]: whether no `initial_energy` says where its days end
    unit_names: list[str]
    battery_names: list[str]
    holds_reserve: bool

    @property
    def periods(self) -> int:
        return self.forecast.load.shape[1]

    @property
    def load_shares(self) -> Floats:
        """[2, bus]: the MW and Mvar at each bus for one MW of the microgrid's load."""
        feeder = self.feeder
        return np.array([feeder.load, feeder.reactive_load]) / feeder.load.sum()

    @property
    def most_supply(self) -> float:
        ratings = self.units.capacity, self.batteries.power, self.renewables.capacity
        return float(np.concatenate(ratings).sum())

    @property
    def links_days(self) -> bool:
        """Whether stored energy or a ramp lets one day's end limit the next day."""
        return bool(self.battery_names) or bool((self.units.ramp < self.units.capacity).any())

    def forecast_of(self, day: int | Ints) -> Weather:
        return Weather(self.forecast.load[day], self.forecast.available[day])

    def at_buses(self, assets: Units | Batteries | SiteRenewables) -> Floats:
        """[asset, bus]."""
        return np.eye(self.feeder.bus_ids.size)[assets.bus]


def build_site(spec: MicrogridSpec, calendar: Calendar) -> Site:
    feeder = single_bus() if spec.feeder is None else calendar.feeder(spec.feeder)
    if feeder.load.sum() <= 0:
        raise InputError("feeder: has no load, so there is nothing to spread the load by.")

    def placed(key: str, assets: Mapping[str, Any]) -> Ints:
        ids = feeder.bus_ids.tolist()
        for name, asset in assets.items():
            if spec.feeder is not None and asset.bus is not None and asset.bus not in ids:
                raise InputError(
                    f"{key}.{name}.bus: the feeder has no bus {asset.bus}. "
                    f"Its buses are from {min(ids)} to {max(ids)}."
                )
        return np.array(
            [ids.index(a.bus) if a.bus in ids else 0 for a in assets.values()], np.int64
        )

    def each(assets: Mapping[str, Any], *names: str) -> list[Floats]:
        return [np.array([getattr(asset, n) for asset in assets.values()], float) for n in names]

    units = spec.units or {"": LocalUnitSpec(capacity=0.0)}
    capacity, ramp, *costs = each(
        units, "capacity", "ramp", "linear_cost", "reserve_cost", "emission_factor"
    )
    batteries = spec.batteries or {"": BatterySpec(power=0.0, max_energy=0.0)}
    sizes = each(batteries, "power", "min_energy", "max_energy", "first_energy", "efficiency")
    wear, reserve_cost = each(batteries, "cost", "reserve_cost")
    charging = wear if spec.planning.charging == "wears" else -wear
    pv = spec.pv or ({} if spec.wind else {"": RenewableSpec(capacity=0.0, forecast=0.0)})
    plants = {f"pv.{n}": p for n, p in pv.items()} | {f"wind.{n}": p for n, p in spec.wind.items()}
    plant_capacity, plant_cost = each(plants, "capacity", "cost")
    own_load = float(feeder.load.sum()) if spec.feeder else 0.0
    return Site(
        feeder,
        np.inf if spec.exchange_limit is None else spec.exchange_limit,
        Units(placed("units", units), capacity, np.fmin(ramp, capacity), *costs),
        Batteries._make([placed("batteries", batteries), *sizes, wear, charging, reserve_cost]),
        SiteRenewables(
            np.concatenate([placed("pv", pv), placed("wind", spec.wind)]),
            plant_capacity,
            plant_cost,
            is_wind=np.arange(len(plants)) >= len(pv),
        ),
        Weather(
            calendar.power(own_load if spec.load is None else spec.load),
            np.stack(
                [
                    within_capacity(f"{key}.forecast", plant.forecast, plant.capacity, calendar)
                    for key, plant in plants.items()
                ],
                axis=-1,
            ),
        ),
        State(*each(units, "initial_output"), *each(batteries, "first_energy")),
        np.array([b.initial_energy is None and b.power > 0 for b in batteries.values()]),
        list(spec.units),
        list(spec.batteries),
        holds_reserve=spec.planning.sold_reserve == "held",
    )
