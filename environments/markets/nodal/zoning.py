"""A scenario's zones and borders: their settings, and what those make of its network."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from pydantic import Field

from ....agents.calendar import Calendar
from ....clearing.whole_day.areas import Link
from ....clearing.zones import Zones
from ....core.arrays import Floats, Ints
from ....core.spec import Integer, NonNegative, Spec
from ....data.settings import Series
from ....errors import InputError, suggest
from ....grid.network import Network

BorderLimit: TypeAlias = NonNegative | tuple[NonNegative, NonNegative]


class ZoneSpec(Spec):
    buses: list[Integer] = Field(default_factory=list)
    demand: Series | None = None


def network_of_zones(count: int) -> Network:
    """For zones without a network: a bus for each, and nothing that limits a flow."""
    buses = np.arange(1, count + 1)
    lines = np.ones(count - 1)
    return Network(buses, np.ones(count), buses[:-1], buses[1:], lines, np.inf * lines)


def zones_of(
    specs: Mapping[str, ZoneSpec], borders: Mapping[str, BorderLimit], network: Network | None
) -> Zones:
    """A border that is not given can carry as much as the lines across it."""
    names, links = list(specs), {}
    of_bus = _zone_of_bus(specs, network)
    if network is not None:
        ends = of_bus[network.bus_index(np.array([network.line_from, network.line_to]))]
        ends = np.sort(ends, axis=0)
        for start, end in np.unique(ends[:, ends[0] != ends[1]], axis=1).T.tolist():
            limit = network.limit[(ends[0] == start) & (ends[1] == end)].sum()
            links[frozenset((start, end))] = Link(start, end, limit, limit)
    given: set[frozenset[int]] = set()
    for name, limits in borders.items():
        start, end = _ends_of(name, names)
        if (pair := frozenset((start, end))) in given:
            raise InputError(
                f"market.borders.{name}: that border is given twice. For a limit that differs by "
                "direction, write [forward, backward]."
            )
        given.add(pair)
        forward, backward = limits if isinstance(limits, tuple) else (limits, limits)
        links[pair] = Link(start, end, forward, backward)
    return Zones(names, of_bus, tuple(links.values()))


def load_in_zones(
    specs: Mapping[str, ZoneSpec], network: Network | None, load: Floats, calendar: Calendar
) -> Floats:
    """A zone's demand replaces the `load` of its buses, spread as the network's own loads are."""
    of_bus, load = _zone_of_bus(specs, network), load.copy()
    for zone, (name, spec) in enumerate(specs.items()):
        if spec.demand is None:
            continue
        weight = np.ones(1) if network is None else network.load[of_bus == zone]
        if weight.size == 1:
            weight = np.ones(1)
        if weight.sum() <= 0:
            raise InputError(
                f"market.zones.{name}.demand: cannot be spread over its buses, as the network has "
                "no load at any of them."
            )
        load[..., of_bus == zone] = calendar.power(spec.demand)[..., None] * weight / weight.sum()
    return load


def _zone_of_bus(specs: Mapping[str, ZoneSpec], network: Network | None) -> Ints:
    if network is None:
        for name, spec in specs.items():
            if spec.buses:
                raise InputError(f"market.zones.{name}.buses: there is no `network`. Name one.")
        return np.arange(len(specs), dtype=np.int64)
    of_bus, names = np.full(network.bus_ids.size, -1), list(specs)
    for zone, (name, spec) in enumerate(specs.items()):
        try:
            if not spec.buses:
                raise InputError("is missing. On a network, every zone lists its buses.")
            index = network.bus_index(spec.buses)
            if (taken := index[of_bus[index] >= 0]).size:
                bus, other = network.bus_ids[taken[0]], names[of_bus[taken[0]]]
                raise InputError(f"bus {bus} is in the zone {other} too.")
        except InputError as error:
            raise InputError(f"market.zones.{name}.buses: {error}") from None
        of_bus[index] = zone
    if (left := network.bus_ids[of_bus < 0]).size:
        raise InputError(f"market.zones: bus {left[0]} is in no zone. Add it to one's `buses`.")
    return of_bus


def _ends_of(border: str, names: list[str]) -> tuple[int, int]:
    """Zones' own names may hold a hyphen."""
    pairs = {
        f"{first}-{second}": (start, end)
        for start, first in enumerate(names)
        for end, second in enumerate(names)
        if start != end
    }
    if border not in pairs:
        raise InputError(
            f"market.borders.{border}: must be two zones' names, joined by a hyphen. "
            f"{suggest(border, pairs)}"
        )
    return pairs[border]
