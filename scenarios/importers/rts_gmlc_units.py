"""From RTS-GMLC's generators to agents, each of which is one asset."""

import math
from collections.abc import Collection
from typing import Any

from .omissions import Omissions
from .rts_gmlc_costs import FUEL_PRICE, costs_of
from .rts_gmlc_source import SourceFolder, SourceRow

_WEATHER_TYPES = ("PV", "RTPV", "WIND", "HYDRO", "ROR")
_MWH_A_GWH = 1000.0


class SourceFleet:
    def __init__(self, source: SourceFolder, buses: Collection[int], omissions: Omissions) -> None:
        self._source, self._omissions = source, omissions
        self.agents: dict[str, dict[str, Any]] = {}
        for row in source.rows("gen.csv", "GEN UID"):
            bus = row.bus("Bus ID", buses)
            if asset := self._asset(row):
                place = {"kind": asset["kind"], "bus": bus, "technology": row.label("Category")}
                self.agents[row.name] = place | asset

    def _asset(self, row: SourceRow) -> dict[str, Any] | None:
        unit_type = row.label("Unit Type").upper()
        if not row.amount("PMax MW"):
            self._omissions.add("Units that give no real power are left out.", [row.name])
            return None
        if unit_type == "CSP":
            what = "Concentrating solar plants are left out, with their heat stores."
            self._omissions.add(what, [row.name])
            return None
        if row.number("FOR", 0.0) or row.number("Scheduled Maint Weeks", 0.0):
            what = "Outages and maintenance are ignored."
            self._omissions.add(what, [row.label("Category")])
        if unit_type == "STORAGE":
            return self._storage(row)
        return self._renewable(row) if unit_type in _WEATHER_TYPES else self._unit(row)

    def _unit(self, row: SourceRow) -> dict[str, Any]:
        capacity = row.amount("PMax MW")
        least = row.amount("PMin MW", most=capacity)
        unit = {"kind": "unit", "capacity": capacity, "min_output": least, **costs_of(row)}
        unit["min_up_hours"] = row.amount("Min Up Time Hr")
        unit["min_down_hours"] = row.amount("Min Down Time Hr")
        if ramp := round(60 * row.amount("Ramp Rate MW/Min"), 6):
            unit |= {"ramp_up": ramp, "ramp_down": ramp}
        # The data's power flow case is the only state that it gives.
        if output := row.amount("MW Inj"):
            unit["initial_output"] = min(max(output, least), capacity)
        if availability := self._share(row, "PMax MW"):
            unit["availability"] = availability
        if row.number("Non Fuel Shutdown Cost $", 0.0):
            self._omissions.add("Shutdown costs are ignored.", [row.name])
        return unit

    def _renewable(self, row: SourceRow) -> dict[str, Any]:
        most, least = self._share(row, "PMax MW"), self._share(row, "PMin MW")
        if most is None:
            raise self._source.no_pointer("Generator", row.name, "PMax MW")
        capacity = row.amount("PMax MW")
        plant = {"kind": "renewable", "capacity": capacity, "availability": most}
        if least is not None:
            plant["must_run"] = 1.0 if least == most else least
        elif lowest := row.amount("PMin MW", most=capacity):
            plant["must_run"] = lowest / capacity
        if cost := row.number("VOM"):
            plant["variable_cost"] = cost
        if row.amount(FUEL_PRICE):
            self._omissions.add("Fuel prices of wind, solar and hydro are ignored.", [row.name])
        return plant

    def _storage(self, row: SourceRow) -> dict[str, Any]:
        """The data's stores are a head and a tail reservoir. The head holds what can be sold."""
        stores = self._source.rows("storage.csv", "GEN UID", may_repeat=True)
        own = [each for each in stores if each.name == row.name]
        head = next((each for each in own if each.label("position").lower() == "head"), None)
        if head is None:
            raise row.error("needs a row in storage.csv, with 'head' in the column 'position'")
        round_trip = row.amount("Storage Roundtrip Efficiency", most=100.0)
        if round_trip <= 1.0:
            raise row.error("needs a percentage in the column 'Storage Roundtrip Efficiency'")
        volume = head.amount("Max Volume GWh")
        return {
            "kind": "storage",
            "power": row.amount("PMax MW"),
            "charging_power": row.amount("Pump Load MW"),
            "max_energy": round(_MWH_A_GWH * volume, 6),
            "initial_energy": round(_MWH_A_GWH * head.amount("Initial Volume GWh", volume), 6),
            "efficiency": round(math.sqrt(round_trip / 100), 6),
            "variable_cost": row.amount("VOM"),
        }

    def _share(self, row: SourceRow, parameter: str) -> dict[str, Any] | None:
        """The files are in MW already, so the pointers' scaling factors are not applied."""
        path = self._source.file_of("Generator", row.name, parameter)
        if path is None:
            return None
        return self._source.series(path, row.name) | {"scale": 1 / row.amount("PMax MW")}
