"""From ASSUME's units to agents and their assets. Each unit operator becomes an owner."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ...clearing.ledger import OTHER_PARTIES
from ...errors import InputError
from .assume_case import AssumeCase
from .assume_gaps import list_unit_gaps
from .assume_tables import AssumeSeries, AssumeUnit, read_units
from .omissions import Omissions

_PLANT_COLUMNS = ("max_power", "fuel_type", "efficiency", "emission_factor", "additional_cost")
_STORAGE_COLUMNS = (
    *("max_power_charge", "max_power_discharge", "efficiency_charge", "efficiency_discharge"),
    *("capacity", "min_soc", "max_soc", "initial_soc"),
    *("additional_cost_charge", "additional_cost_discharge"),
)
_EXCHANGE_COLUMNS = ("price_import", "price_export")
_DEMAND_COLUMNS = ("price", "max_power", "min_power")  # the series alone says how much is bid
_NO_FUEL = (None, "renewable", "others")
_USUAL_DEMAND_PRICE, _USUAL_EXPORT_PRICE = 3000.0, 2999.0


class AssumeFleet:
    """The parts of a scenario that follow from a case's tables."""

    def __init__(self, case: AssumeCase, omissions: Omissions) -> None:
        self._case, self._omissions = case, omissions
        self._fuel_prices = self._series("fuel_prices_df")
        self._availability = self._series("availability_df")
        self.agents: dict[str, Any] = {}
        self.fuels: dict[str, Any] = {}
        self.co2_price = self._fuel_prices.series("co2") if self._fuel_prices.has("co2") else 0.0
        self.demand: Any = 0.0
        self._owner_names: dict[str, str] = {}

        plants = self._bidders("powerplant_units", _PLANT_COLUMNS, is_needed=True)
        for unit in plants:
            self._give(unit, unit.name, self._plant(unit))
        unused = self._availability.other_columns(unit.name for unit in plants)
        omissions.add("Availabilities that are not those of a bidding plant are ignored.", unused)
        for unit in self._bidders("storage_units", _STORAGE_COLUMNS):
            self._give(unit, unit.name, self._storage(unit))
        self._add_exchanges()
        self._add_demand()

    def _series(self, role: str) -> AssumeSeries:
        return AssumeSeries(self._case.folder, role, self._case.file(role))

    def _bidders(
        self, role: str, carried: Collection[str], is_needed: bool = False
    ) -> list[AssumeUnit]:
        """The units of a table that bid in the energy market."""
        case, market = self._case, self._case.energy_market()
        path = case.file(role)
        if is_needed and path is None:
            raise InputError(f"{case.folder} has no {role}.csv, which every case needs.")
        units, heading = read_units(path), f"bidding_{market}"
        bidders = [unit for unit in units if unit.states(heading)]
        if is_needed and not bidders:
            raise InputError(f"{path}: no unit has a strategy in a column '{heading}'. Add one.")
        absent = [unit.name for unit in units if not unit.states(heading)]
        self._omissions.add(f"Units that do not bid in {market} are left out.", absent)
        list_unit_gaps(case, bidders, carried, self._omissions)
        return bidders

    def _give(self, unit: AssumeUnit, name: str, asset: dict[str, Any]) -> None:
        operator = unit.text("unit_operator") or unit.name
        if operator not in self._owner_names:
            owner = self._owner_names[operator] = _free_name(operator, self._agent_names())
            self.agents[owner] = {"kind": "owner", "assets": {}}
        assets = self.agents[self._owner_names[operator]]["assets"]
        assets[_free_name(name, assets)] = asset

    def _agent_names(self) -> list[str]:
        return [*self.agents, *OTHER_PARTIES]

    def _plant(self, unit: AssumeUnit) -> dict[str, Any]:
        fuel, emission_factor = unit.text("fuel_type"), unit.number("emission_factor", 0.0)
        has_price = self._fuel_prices.has(fuel or "others")
        burns = has_price or emission_factor > 0.0 or fuel not in _NO_FUEL
        plant: dict[str, Any] = {
            "kind": "thermal" if burns else "renewable",
            "technology": unit.text("technology") or fuel or "other",
            "capacity": _at_least_zero(unit, "max_power"),
        }
        if burns:
            fuel = fuel or "others"
            if not has_price and fuel not in _NO_FUEL:
                what = f"The fuel '{fuel}' has no price, so it is free, as in ASSUME."
                self._omissions.add(what, [unit.name])
            self.fuels[fuel] = self._fuel_prices.series(fuel) if has_price else 0.0
            plant["fuel"] = fuel
            plant["efficiency"] = _efficiency(unit, "efficiency")
            plant["emission_factor"] = emission_factor
        if emission_factor > 0.0 and not self._fuel_prices.has("co2"):
            self._omissions.add("There is no price for co2, so emissions are free.", [unit.name])
        plant["variable_cost"] = unit.number("additional_cost", 0.0)
        if self._availability.has(unit.name):
            plant["availability"] = self._shares(unit)
        return plant

    def _shares(self, unit: AssumeUnit) -> Any:
        """A column with a value above 1 is in MW, as in ASSUME."""
        highest, capacity = (
            np.nanmax(self._availability.values(unit.name)),
            unit.number("max_power"),
        )
        if highest <= 1.0:
            return self._availability.series(unit.name)
        if highest > capacity:
            raise unit.error(
                f"has a max_power of {capacity:g}, but up to {highest:g} MW available in "
                f"{self._case.file('availability_df')}. Correct one of them"
            )
        return self._availability.series(unit.name, 1.0 / capacity)

    def _storage(self, unit: AssumeUnit) -> dict[str, Any]:
        capacity = _at_least_zero(unit, "capacity")
        lowest, highest = unit.number("min_soc", 0.0), unit.number("max_soc", 1.0)
        if not 0.0 <= lowest <= highest <= 1.0:
            raise unit.error("needs min_soc and max_soc as shares of its capacity, from 0 to 1")
        first = min(max(unit.number("initial_soc", 0.0), lowest), highest)
        charging = _efficiency(unit, "efficiency_charge")
        discharging = _efficiency(unit, "efficiency_discharge")
        # Ours is one cost for each MWh sold, which takes more than a MWh of charging.
        cost = unit.number("additional_cost_discharge", 0.0)
        cost += unit.number("additional_cost_charge", 0.0) / (charging * discharging)
        return {
            "kind": "storage",
            "technology": unit.text("technology") or "storage",
            "power": _at_least_zero(unit, "max_power_discharge"),
            "charging_power": abs(unit.number("max_power_charge")),
            "max_energy": highest * capacity,
            "min_energy": lowest * capacity,
            "initial_energy": first * capacity,
            "efficiency": discharging,
            "charging_efficiency": charging,
            "variable_cost": round(cost, 6),
        }

    def _add_exchanges(self) -> None:
        units = self._bidders("exchange_units", _EXCHANGE_COLUMNS)
        if not units:
            return
        volumes = self._series("exchanges_df")
        for unit in units:
            for way, usual_price in (("import", 0.0), ("export", _USUAL_EXPORT_PRICE)):
                trade = {
                    "kind": "trade",
                    f"{way}s": volumes.volume(f"{unit.name}_{way}"),
                    "price": unit.number(f"price_{way}", usual_price),
                }
                self._give(unit, f"{unit.name}_{way}", trade)

    def _add_demand(self) -> None:
        """The first unit that would pay the cap is the scenario's demand. The others bid."""
        units = self._bidders("demand_units", _DEMAND_COLUMNS, is_needed=True)
        loads, (_, cap) = self._series("demand_df"), self._case.price_limits()
        prices = {unit.name: min(unit.number("price", _USUAL_DEMAND_PRICE), cap) for unit in units}
        main = next((name for name, price in prices.items() if price == cap), None)
        for name, price in prices.items():
            if name == main:
                self.demand = loads.volume(name)
            else:
                consumer = {"kind": "consumer", "load": loads.volume(name), "value": price}
                self.agents[_free_name(name, self._agent_names())] = consumer


def _at_least_zero(unit: AssumeUnit, heading: str) -> float:
    value = unit.number(heading)
    if value < 0.0:
        raise unit.error(f"has a {heading} of {value:g}, which cannot be negative")
    return value


def _efficiency(unit: AssumeUnit, heading: str) -> float:
    value = unit.number(heading, 1.0)
    if not 0.0 < value <= 1.0:
        raise unit.error(f"has an {heading} of {value:g}. It must be above 0 and at most 1")
    return value


def _free_name(name: str, taken: Collection[str]) -> str:
    """Without dots, which `--set` would read as steps of a key."""
    stem = free = name.replace(".", "_")
    number = 1
    while free in taken:
        number += 1
        free = f"{stem} {number}"
    return free
