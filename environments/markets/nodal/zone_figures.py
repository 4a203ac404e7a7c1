"""Zones, their borders and the redispatch, in figures."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ....clearing.zones import Zones
from ....core.arrays import Floats
from ...results import columns_of, daily, tidy
from ...stages.day import Day

if TYPE_CHECKING:
    from pandas import DataFrame


class ZoneFigures:
    """Borders have figures only where the clearing knows them."""

    def __init__(self, zones: Zones, has_borders: bool, weight: Floats, hours: float) -> None:
        """`weight` is each bus's share of the load, [calendar day, period, bus]."""
        self.zones, self._hours = zones, hours
        self._borders = zones.borders if has_borders else ()
        weight = weight + 1e-12  # a zone without load has its buses' plain mean
        self._weight = weight / zones.total(weight).take(zones.of_bus, axis=-1)

    def price(self, day: Day) -> Floats:
        """[world, period, zone]."""
        return self.zones.total(day.cleared.price * day.today(self._weight))

    def measure(self, day: Day) -> dict[str, Floats]:
        zones, price, load = self.zones, self.price(day), day.load
        in_zone = np.identity(len(zones.names))[zones.of_bus[day.grid.bus]]
        net_export = day.cleared.award @ in_zone - zones.total(load - day.cleared.shed)
        values = {
            "zones/price": price,
            "zones/demand_mw": zones.total(load),
            "zones/net_export_mw": net_export,
        }
        if self._borders:
            start, end = np.array([border[:2] for border in self._borders]).T
            values["borders/flow_mw"] = flow = zones.flows(net_export)
            income = self._hours * flow * (price[..., end] - price[..., start])
            values["borders/congestion_income"] = income.round(9) + 0.0
        return values

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        prices = means["zones/price"].mean(axis=1)
        return {f"price_{name}": prices[:, zone] for zone, name in enumerate(self.zones.names)}

    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        names, periods = self.zones.names, {"period": range(1, means["zones/price"].shape[1] + 1)}
        tables = {"zones": tidy({**periods, "zone": names}, **columns_of("zones", means))}
        if self._borders:
            borders = [f"{names[each.start]}-{names[each.end]}" for each in self._borders]
            columns = columns_of("borders", means)
            shape = columns["flow_mw"].shape
            for name in ("forward", "backward"):
                limits = [getattr(each, name) for each in self._borders]
                columns[f"{name}_limit_mw"] = np.broadcast_to(np.array(limits, float), shape)
            tables["borders"] = tidy({**periods, "border": borders}, **columns)
        return tables

    def notes(self, metrics: Mapping[str, float]) -> list[str]:
        return []


class RedispatchFigures:
    def __init__(self, hours: float) -> None:
        self._hours = hours

    def measure(self, day: Day) -> dict[str, Floats]:
        assert day.moved is not None
        change, total = day.output - day.cleared.award, day.assets.total
        return {
            "markets/overload_mw": day.moved.overload,
            "awards/up_mw": total(np.maximum(change, 0.0)),
            "awards/down_mw": total(np.maximum(-change, 0.0)),
        }

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        return {
            "redispatch_cost": daily(means, "profits/redispatch"),
            "redispatch_mwh": self._hours * daily(means, "awards/down_mw"),
        }

    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        return {}

    def notes(self, metrics: Mapping[str, float]) -> list[str]:
        return []
