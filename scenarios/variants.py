"""A scenario that is read once, and then built many times with other numbers."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

from ..agents.plug_ins import PlugInSpec
from ..core.spec import parts_of
from ..data.settings import FileSeries, ListSeries, SyntheticSeries, TableSpec
from .building import Blueprint
from .layers import merge
from .loading import ScenarioSource, label_of, read_layers, scenario_from
from .schema import Scenario

_TIMES = {"start", "end", "time_zone", "periods", "period_hours", "calendar_days", "days"}


class ScenarioVariants:
    """`values` are further overrides. A variant that changes no series shares their arrays."""

    def __init__(self, source: ScenarioSource, overrides: Mapping[str, Any]) -> None:
        self._layers, self._label = read_layers(source), label_of(source)
        self._overrides = dict(overrides)
        self._rosters: dict[str, Any] = {}
        self._unchanged = self.scenario({})
        self._data = _data_of(self._unchanged)
        self.original = Blueprint(self._unchanged, self._label, overrides)

    def scenario(self, values: Mapping[str, Any]) -> Scenario:
        overrides = {**self._overrides, **values}
        return scenario_from(self._layers, overrides, self._label, self._rosters)

    def blueprint(self, values: Mapping[str, Any]) -> Blueprint:
        scenario = self.scenario(values)
        calendar = self.original.calendar if _data_of(scenario) == self._data else None
        return Blueprint(scenario, self._label, [*self._overrides, *values], calendar)

    def value_of(self, key: str) -> Any:
        """What the original has at a dotted key, be it only a default; or else None."""
        parts = dict(parts_of(self._unchanged))
        for place in self._places_of(key):
            if (value := _value_at(parts, place)) is not None:
                return value
        return self._as_written(key)

    def _places_of(self, key: str) -> list[str]:
        """Where loading may have put a key: in an agent's only asset, or in a technology's."""
        section, _, rest = key.partition(".")
        name, _, setting = rest.partition(".")
        places = [key]
        for agent, spec in self._unchanged.agents.items():
            assets = getattr(spec, "assets", {})
            for asset, each in assets.items():
                is_only = section == "agents" and agent == name and len(assets) == 1
                is_of_it = section == "technologies" and getattr(each, "technology", None) == name
                if is_only or (is_of_it and self._as_written(key) is None):
                    places.append(f"agents.{agent}.assets.{asset}.{setting}")
        return places

    def _as_written(self, key: str) -> Any:
        """Loading turns some keys into others."""
        if key in self._overrides:
            return self._overrides[key]
        node: Any = reduce(merge, self._layers)
        for name in key.split("."):
            node = node.get(name) if isinstance(node, dict) else None
        return node


def _value_at(parts: Mapping[str, object], key: str) -> Any:
    if parts.get(key) is not None:
        return parts[key]
    parent_key, _, name = key.rpartition(".")
    parent = parts.get(parent_key)
    if isinstance(parent, FileSeries) and name == "scale":
        return 1.0
    if isinstance(parent, PlugInSpec):
        field = parent.options_of(parent.chosen).model_fields.get(name)
        if field is not None and not field.is_required():
            return field.default
    return None


def _data_of(scenario: Scenario) -> dict[str, object]:
    """All that its calendar depends on."""
    return {
        key: part
        for key, part in parts_of(scenario)
        if key in (*_TIMES, "observed")
        or isinstance(part, TableSpec | ListSeries | SyntheticSeries)
    }
