"""A radial network with resistances, for the inside of a microgrid."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import networkx as nx
import numpy as np

from ..core.arrays import Floats, Ints
from ..errors import InputError, InputWarning
from .formats.matpower import buses_in_service, lines_in_service, read_network
from .formats.matpower_tables import CaseFile, CaseTable

BUNDLED_FEEDERS = ("feeder15",)


@dataclass(frozen=True, eq=False)
class Feeder:
    """Bus 0 meets the main grid. Line k feeds bus k + 1 from a bus listed before it.

    Per-unit values are on 1 MVA, so that a flow in per unit is one in MW.
    """

    bus_ids: Ints  # [bus], the case's own numbers
    load: Floats  # [bus], MW
    reactive_load: Floats  # [bus], Mvar
    voltage_min: Floats  # [bus], p.u.
    voltage_max: Floats
    parent: Ints  # [line], the index of the bus that it starts at
    resistance: Floats  # [line], p.u.
    reactance: Floats
    current_limit: Floats  # [line], p.u.; inf for none
    root_voltage: float = 1.0

    @cached_property
    def downstream(self) -> Floats:
        """[line, bus]: 1 where the line feeds the bus."""
        fed = np.eye(self.bus_ids.size)
        for line in reversed(range(self.parent.size)):
            fed[self.parent[line]] += fed[line + 1]
        return fed[1:]

    def line_name(self, line: int) -> str:
        return f"{self.bus_ids[self.parent[line]]}-{self.bus_ids[line + 1]}"


def single_bus() -> Feeder:
    one, none = np.ones(1), np.zeros(0)
    ids, parent = one.astype(np.int64), none.astype(np.int64)
    return Feeder(ids, one, 0 * one, one, one, parent, none, none, none)


def read_feeder(name: str) -> Feeder:
    """A bundled feeder, or the radial network in a MATPOWER file."""
    if name in BUNDLED_FEEDERS:
        return _three_chains()
    network, case = read_network(Path(name).absolute()), CaseFile(Path(name))
    buses, lines = buses_in_service(case), lines_in_service(case)
    ends = zip(lines.column("F_BUS").astype(int), lines.column("T_BUS").astype(int), strict=True)
    graph = nx.MultiGraph([(*pair, {"row": row}) for row, pair in enumerate(ends)])
    graph.add_nodes_from(network.bus_ids.tolist())
    if not nx.is_tree(graph):
        fault = "it falls into separate systems"
        if nx.is_connected(graph):
            fault = "a loop joins buses " + ", ".join(str(e[0]) for e in nx.find_cycle(graph))
        raise InputError(f"{name} is not one radial network: {fault}. Open or close a branch.")
    edges = list(nx.bfs_edges(graph, network.slack_bus))
    order = [network.slack_bus, *(end for _, end in edges)]
    buses = buses.rows(network.bus_index(order))
    lines = lines.rows(np.array([graph.edges[*edge, 0]["row"] for edge in edges], np.int64))
    resistance, rating = lines.column("BR_R"), lines.column("RATE_A", may_be_infinite=True)
    lines.refuse(resistance < 0, resistance, "the resistance is {}. Enter zero or more")
    _warn_of_what_is_left_out(buses, lines)
    return Feeder(
        bus_ids=np.array(order),
        load=buses.column("PD") + buses.column("GS"),
        reactive_load=buses.column("QD") - buses.column("BS"),
        voltage_min=buses.column("VMIN"),
        voltage_max=buses.column("VMAX"),
        parent=np.array([order.index(start) for start, _ in edges], np.int64),
        resistance=resistance / network.base_mva,
        reactance=lines.column("BR_X") / network.base_mva,
        current_limit=np.where(rating == 0, np.inf, rating),
        root_voltage=_root_voltage(case, buses),
    )


def _root_voltage(case: CaseFile, buses: CaseTable) -> float:
    """The set point of the generator that stands for the main grid, as in MATPOWER."""
    voltage = buses.column("VM")[0]
    if "gen" in case:
        generators = case.table("gen")
        at_root = generators.column("GEN_BUS") == buses.column("BUS_I")[0]
        voltage = next(iter(generators.column("VG")[at_root]), voltage)
    return float(voltage) or 1.0


def _warn_of_what_is_left_out(buses: CaseTable, lines: CaseTable) -> None:
    notes = {
        "tap ratios are taken as 1": ~np.isin(lines.column("TAP"), (0, 1)),
        "line charging is left out": lines.column("BR_B") != 0,
        "shunts count as load": (buses.column("GS") != 0) | (buses.column("BS") != 0),
    }
    for note in (note for note, applies in notes.items() if applies.any()):
        warnings.warn(f"{buses.path}: inside a microgrid, {note}.", InputWarning, stacklevel=1)


def _three_chains() -> Feeder:
    """Synthetic, with the ratings of Bahramara et al.: 5 kA at 0.4 kV, power factor 0.95."""
    parent = np.arange(14)
    parent[[5, 10]] = 0
    load, each_line = np.r_[0.0, np.full(14, 0.15)], np.ones(14)
    return Feeder(
        bus_ids=np.arange(1, 16),
        load=load,
        reactive_load=load * np.tan(np.arccos(0.95)),
        voltage_min=np.full(15, 0.9),
        voltage_max=np.full(15, 1.1),
        parent=parent,
        resistance=0.005 * each_line,
        reactance=0.003 * each_line,
        current_limit=3**0.5 * 5 * 0.4 * each_line,
    )
