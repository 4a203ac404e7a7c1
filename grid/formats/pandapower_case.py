"""A pandapower network as the tables of a MATPOWER case.

pandapower's own converter does the electrical work, so the model is that of its `rundcopp`. Its
tables hold per-unit values and tap ratios that are ready to use, so no base voltage is divided by
and no transformer is turned round here.
"""

import copy
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...errors import InputError
from .matpower_columns import CONSTANTS
from .matpower_tables import CaseTable

_NO_LIMIT = 1e9  # MW, as pandapower writes it
_SOURCES = ("ext_grid", "gen", "sgen", "load", "storage")
_BRANCH_COLUMNS = CONSTANTS["BR_STATUS"]
_DC_PARTS = {"dcline": "dcline", "dcbus": "bus_dc"}


def is_pandapower(value: object) -> bool:
    """Told by the class's name, so that pandapower is imported only for its own objects."""
    return any(each.__name__ == "pandapowerNet" for each in type(value).__mro__)


class _Table(CaseTable):
    def error(self, row: int, message: str) -> InputError:
        element = "generator" if self.name.startswith("gen") else f"converted {self.name}"
        return InputError(f"{self.path}, {element} {self.row_numbers[row]}: {message}.")


class PandapowerCase:
    """Buses keep their index in `net.bus`. Those that pandapower adds are numbered after them."""

    def __init__(self, net: Any) -> None:
        self.name, self.path = str(net.name or "pandapower"), Path("The pandapower network")
        self._net = net
        has_costs = len(net.poly_cost) + len(net.pwl_cost) > 0
        converted = _prepared(net)
        case = _convert(converted, "opf" if has_costs else "pf")
        bus, branch, gen = (np.real(case[name]).copy() for name in ("bus", "branch", "gen"))
        numbers, fused = _bus_numbers(converted, len(bus))
        gen[:, 0], branch[:, :2] = (
            numbers[gen[:, 0].astype(int)],
            numbers[branch[:, :2].astype(int)],
        )
        bus[:, 0] = numbers
        rating = branch[:, CONSTANTS["RATE_A"] - 1]
        rating[np.isnan(rating)] = 0.0
        for name, sign in (("PMIN", -1.0), ("PMAX", 1.0)):
            limit = gen[:, CONSTANTS[name] - 1]
            limit[:] = limit.round(8) + 0.0  # pandapower widens each limit by 1e-10
            limit[~(sign * limit < _NO_LIMIT)] = sign * np.inf
        # A line that a closed switch bypasses carries nothing.
        branch = branch[branch[:, 0] != branch[:, 1], :_BRANCH_COLUMNS]
        self._tables = {
            "baseMVA": np.array([[case["baseMVA"]]], dtype=np.float64),
            "bus": np.vstack([bus, _empty_buses(fused[:, 1], bus.shape[1])]),
            "branch": np.vstack([branch, _couplers(fused)]),
            "gen": gen,
        }
        if has_costs:
            self._tables["gencost"] = case["gencost"]

    def __contains__(self, field: str) -> bool:
        return field in _DC_PARTS and len(self._net.get(_DC_PARTS[field], ())) > 0

    def table(self, field: str) -> CaseTable:
        if field not in self._tables:
            raise InputError(f"{self.path} has no costs. Add them with `create_poly_cost`.")
        numbers = np.arange(1, len(self._tables[field]) + 1)
        return _Table(self.path, field, self._tables[field], numbers, numbers)


def _prepared(original: Any) -> Any:
    """A copy with the limits that the converter asks for and a DC dispatch can do without."""
    net = copy.deepcopy(original)
    net.dcline = net.dcline.iloc[:0]
    for costs in ("poly_cost", "pwl_cost"):
        net[costs] = net[costs][net[costs].et != "dcline"]
    unlimited = {"min_p_mw": -_NO_LIMIT, "max_p_mw": _NO_LIMIT}
    unlimited |= {"min_q_mvar": -_NO_LIMIT, "max_q_mvar": _NO_LIMIT}
    defaults = dict.fromkeys(_SOURCES, unlimited) | {"bus": {"min_vm_pu": 0.0, "max_vm_pu": 2.0}}
    # Without this column, a power flow's conversion would rate every branch at 100 MVA.
    defaults |= {kind: {"max_loading_percent": 0.0} for kind in ("line", "trafo", "trafo3w")}
    for kind, columns in defaults.items():
        for column, value in columns.items():
            net[kind][column] = net[kind][column].fillna(value) if column in net[kind] else value
    return net


def _convert(net: Any, mode: str) -> dict[str, Any]:
    from pandapower.converter.pypower.to_ppc import to_ppc  # type: ignore[import-not-found]

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return to_ppc(net, init="flat", mode=mode)
    except Exception as error:  # it raises many kinds, UserWarning among them
        raise InputError(
            f"pandapower cannot convert this network: {type(error).__name__}: {error}. "
            "`pandapower.diagnostic` may show why."
        ) from error


def _bus_numbers(net: Any, count: int) -> tuple[Ints, Ints]:
    """The number of each converted bus, and pairs of one and a bus that was fused into it."""
    own = net.bus.index[net.bus.in_service].to_numpy(np.int64)
    place = net._pd2ppc_lookups["bus"][own]
    supplied = (place >= 0) & (place < count)
    own, place = own[supplied], place[supplied]
    numbers = np.full(count, -1, np.int64)
    taken, first = np.unique(place, return_index=True)
    numbers[taken] = own[first]
    added = numbers < 0
    numbers[added] = net.bus.index.max() + 1 + np.arange(added.sum())
    return numbers, np.column_stack([numbers[place], own])[numbers[place] != own]


def _empty_buses(numbers: Ints, width: int) -> Floats:
    buses = np.zeros((numbers.size, width))
    buses[:, 0], buses[:, 1] = numbers, CONSTANTS["PQ"]
    return buses


def _couplers(pairs: Ints) -> Floats:
    """Branches in service, with no reactance and no limit."""
    branches = np.zeros((len(pairs), _BRANCH_COLUMNS))
    branches[:, :2], branches[:, -1] = pairs, 1.0
    return branches
