"""A scenario's network: a bundled or PGLib name, a MATPOWER file, or tables written out."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag

from ..core.spec import Count, Integer, NonNegative, Number, Positive, Spec, name_or_path
from ..errors import InputError
from ..grid import pglib
from ..grid.bundled import BUNDLED_NETWORKS
from ..grid.formats.matpower import read_network
from ..grid.formats.pandapower_case import is_pandapower
from ..grid.network import CaseOffers, Network


class NetworkTables(Spec):
    """What a network object becomes, so that a stored scenario runs without that object."""

    name: str = ""
    base_mva: Positive = 100.0
    slack_bus: Integer | None = None
    buses: list[tuple[Integer, Number]]
    lines: list[tuple[Integer, Integer, Number, NonNegative | None, Number]] = Field(
        default_factory=list
    )
    offers: list[tuple[Count, Integer, Number, NonNegative, Number | None, Number | None]] = Field(
        default_factory=list
    )
    fixed_cost: Number = 0.0


_located = name_or_path(BUNDLED_NETWORKS, "network", pglib.network_file, pglib.network_advice)
NetworkSetting: TypeAlias = Annotated[
    Annotated[str, BeforeValidator(_located), Tag("<name>")]
    | Annotated[NetworkTables, Tag("<tables>")],
    Discriminator(lambda given: "<tables>" if isinstance(given, dict | Spec) else "<name>"),
]


def network_of(setting: str | NetworkTables) -> Network:
    if isinstance(setting, str):
        # A name is left only if no file beside the scenario has it, so none elsewhere may win.
        return read_network(pglib.network_file(setting) or setting)
    bus_ids, load = _columns(setting.buses, 2)
    line_from, line_to, reactance, limit, phase_shift = _columns(setting.lines, 5)
    generator, bus, price, slope, least, most = _columns(setting.offers, 6)
    least, most = np.nan_to_num(least, nan=-np.inf), np.nan_to_num(most, nan=np.inf)
    offers = CaseOffers(generator, bus, price, slope, least, most, setting.fixed_cost)
    return Network(
        name=setting.name,
        bus_ids=bus_ids,
        load=load,
        line_from=line_from,
        line_to=line_to,
        reactance=reactance,
        limit=np.nan_to_num(limit, nan=np.inf),
        phase_shift=phase_shift,
        base_mva=setting.base_mva,
        slack_bus=setting.slack_bus,  # type: ignore[arg-type]
        generators=offers if setting.offers else None,
    )


def with_network_as_tables(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """The settings, with a `Network` or a pandapower network written out."""
    network = settings.get("network")
    if is_pandapower(network):
        try:
            network = read_network(network)
        except InputError as error:
            raise InputError(f"network: {error}") from None
    if not isinstance(network, Network):
        return settings
    lines = (network.line_from, network.line_to, network.reactance, network.limit)
    tables = {
        "name": network.name,
        "base_mva": network.base_mva,
        "slack_bus": network.slack_bus,
        "buses": _rows(network.bus_ids, network.load),
        "lines": _rows(*lines, network.phase_shift),
    }
    if own := network.generators:
        terms = (own.price, own.slope, own.min_quantity, own.quantity)
        tables |= {"offers": _rows(own.generator, own.bus, *terms), "fixed_cost": own.fixed_cost}
    return {**settings, "network": tables}


def _rows(*columns: np.ndarray) -> list[list[float | None]]:
    """None stands for no limit, as JSON has no infinity."""
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [[None if np.isinf(value) else value for value in row] for row in rows]


def _columns(rows: list[Any], width: int) -> np.ndarray:
    return np.array(rows, dtype=np.float64).reshape(-1, width).T
