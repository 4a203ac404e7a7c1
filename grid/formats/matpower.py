"""Reads a MATPOWER case file as a DC network, by the rules of MATPOWER's own DC model."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...core.arrays import Bools, Floats
from ...errors import InputError, InputWarning
from .. import pglib
from ..bundled import BUNDLED_NETWORKS, bundled_network
from ..network import CaseOffers, Network
from .matpower_columns import CONSTANTS
from .matpower_costs import case_offers
from .matpower_tables import Case, CaseFile, CaseTable
from .pandapower_case import PandapowerCase, is_pandapower

_LEFT_OUT = {
    "dcline": "its DC lines are left out, as MATPOWER does by default",
    "dcbus": "its DC grid is left out",
    "busdc": "its DC grid is left out",
    "bus3p": "its three-phase part is left out",
    "A": "its extra constraints are left out",
    "N": "its extra costs are left out",
}


def read_network(path: str | Path | Any) -> Network:
    """The network in a MATPOWER `.m` file, a bundled or PGLib one by name, or a pandapower one.

    A file is parsed and never run. A pandapower network is left unchanged.
    """
    if is_pandapower(path):
        return _network(PandapowerCase(path))
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            "A network is read from a path, a bundled name or a pandapower network, not from "
            f"{type(path).__name__}."
        )
    if str(path) in BUNDLED_NETWORKS:
        return bundled_network(str(path))
    path = Path(path)
    if path.stem == str(path) and not path.is_file():
        if file := pglib.network_file(path.name):
            return _network(CaseFile(file))
        if not path.exists():
            others = [*BUNDLED_NETWORKS, *(each.name for each in Path().glob("*.m"))]
            advice = pglib.network_advice(path.name, others)
            raise InputError(f"'{path}' is neither a file nor a bundled network. {advice}")
    return _network(CaseFile(path))


def _network(case: Case) -> Network:
    buses, lines = buses_in_service(case), _lines(lines_in_service(case))
    lines = np.vstack([lines, _links_between_systems(buses, lines)])
    line_from, line_to, reactance, limit, phase_shift = lines.T
    bus_ids = buses.column("BUS_I").astype(np.int64)
    load = buses.column("PD") + buses.column("GS")
    base_mva = _base_mva(case)
    try:
        generators, why_no_offers = _generators(case), ""
    except InputError as error:
        generators, why_no_offers = None, str(error)
    for field, consequence in _LEFT_OUT.items():
        if field in case:
            _warn(f"{case.path} sets '{field}': {consequence}.")
    try:
        return Network(
            name=case.name,
            bus_ids=bus_ids,
            load=load,
            line_from=line_from,
            line_to=line_to,
            reactance=reactance,
            limit=limit,
            phase_shift=phase_shift,
            base_mva=base_mva,
            slack_bus=bus_ids[_is_reference(buses).argmax()],
            generators=generators,
            _why_no_offers=why_no_offers,
        )
    except InputError as error:
        raise InputError(f"{case.path}: {error}") from None


def buses_in_service(case: Case) -> CaseTable:
    all_buses = _checked_buses(case)
    buses = all_buses.rows(all_buses.column("BUS_TYPE") != CONSTANTS["NONE"])
    if not len(buses):
        raise InputError(f"{case.path} has no bus in service. Add one whose type is 1, 2 or 3.")
    return buses


def lines_in_service(case: Case) -> CaseTable:
    branches, all_buses = case.table("branch"), case.table("bus")
    branches = branches.rows(branches.column("BR_STATUS") != 0)
    return _attached(_attached(branches, "F_BUS", all_buses), "T_BUS", all_buses)


def _base_mva(case: Case) -> float:
    base = case.table("baseMVA")
    if base.values.size != 1 or not 0 < base.values.item() < np.inf:
        place = f"{case.path}, line {base.lines[0]}" if len(base) else case.path
        raise InputError(f"{place}: {base.name} must be one positive number, such as 100.")
    return base.values.item()


def _checked_buses(case: Case) -> CaseTable:
    buses = case.table("bus")
    numbers, types = buses.column("BUS_I"), buses.column("BUS_TYPE")
    unusable = (numbers % 1 != 0) | (numbers < 0) | (numbers > 2**52)
    buses.refuse(unusable, numbers, "{} is not a bus number. Use a positive whole number")
    repeated = np.ones(len(buses), dtype=bool)
    repeated[np.unique(numbers, return_index=True)[1]] = False
    buses.refuse(repeated, numbers, "bus {} is listed twice. Renumber or remove it")
    buses.refuse(~np.isin(types, (1, 2, 3, 4)), types, "{} is not a bus type. Use 1, 2, 3 or 4")
    return buses


def _is_reference(buses: CaseTable) -> Bools:
    return buses.column("BUS_TYPE") == CONSTANTS["REF"]


def _attached(elements: CaseTable, column: str, all_buses: CaseTable) -> CaseTable:
    """The elements that are not at an isolated bus."""
    at, numbers = elements.column(column), all_buses.column("BUS_I")
    message = f"bus {{}} is not in {all_buses.name}. Add the bus or correct the number"
    elements.refuse(~np.isin(at, numbers), at, message)
    isolated = numbers[all_buses.column("BUS_TYPE") == CONSTANTS["NONE"]]
    return elements.rows(~np.isin(at, isolated))


def _lines(branches: CaseTable) -> Floats:
    """[line, 5]: first bus, second bus, reactance, limit and phase shift."""
    start, end = branches.column("F_BUS"), branches.column("T_BUS")
    branches.refuse(start == end, start, "both ends are at bus {}. Correct or remove the branch")
    rating, tap = branches.column("RATE_A", may_be_infinite=True), branches.column("TAP")
    branches.refuse(rating < 0, rating, "RATE_A is {}. Enter a positive limit, or 0 for none")
    reactance = branches.column("BR_X") * np.where(tap == 0, 1.0, tap)
    limit = np.where(rating == 0, np.inf, rating)
    return np.column_stack([start, end, reactance, limit, np.radians(branches.column("SHIFT"))])


def _links_between_systems(buses: CaseTable, lines: Floats) -> Floats:
    """Lines of limit 0 between islands that each have a reference bus, shaped like `lines`.

    MATPOWER balances such islands separately. One balance with no flow between them is the same.
    """
    numbers = buses.column("BUS_I")
    order = np.argsort(numbers)
    start, end = order[np.searchsorted(numbers, lines[:, :2].T, sorter=order)]
    graph = sparse.coo_matrix((np.ones(len(lines)), (start, end)), shape=(len(buses),) * 2)
    count, island = connected_components(graph, directed=False)
    if count == 1:
        return np.empty((0, 5))
    is_reference = _is_reference(buses)
    supplied = island[is_reference] if is_reference.any() else np.bincount(island).argmax()
    buses.refuse(
        ~np.isin(island, supplied),
        numbers,
        "no branch in service leads from bus {} to a reference bus. Connect it, or set its type "
        "to 4 to leave it out",
    )
    first_in_island = np.sort(np.unique(island[is_reference], return_index=True)[1])
    slack, *others = numbers[is_reference][first_in_island]
    names = ", ".join(f"{slack:.0f}-{other:.0f}" for other in others)
    _warn(
        f"{buses.path} holds {count} separate systems. Added lines with a limit of 0 MW "
        f"({names}) join them, so that each still balances by itself."
    )
    return np.array([[slack, other, 1.0, 0.0, 0.0] for other in others])


def _generators(case: Case) -> CaseOffers:
    generators = case.table("gen")
    in_service = generators.rows(generators.column("GEN_STATUS") > 0)
    attached = _attached(in_service, "GEN_BUS", case.table("bus"))
    return case_offers(attached, case.table("gencost"), len(generators))


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
