"""A transmission or distribution network in the lossless DC model."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from ..core.arrays import Floats, Ints
from ..errors import InputError, suggest

_ROUNDING_NOISE = 1e-11
_LARGEST_EXACT_INTEGER = 2**53
_MOST_BUSES_LISTED = 10
_BUSES_PER_SOLVE = 16  # wider blocks fall out of the cache and wake up BLAS threads

_Scalar = TypeVar("_Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class CaseOffers:
    """A case's in-service generators as offers. Arrays are shaped [offer].

    An offer's cost is `price * award + slope * award**2 / 2` in $/h, for an award in MW from
    `min_quantity`, which may be negative, to `quantity`. The offers' costs and `fixed_cost` add
    up to the case's objective. `generator` counts the case's generators from 1; one with a
    piecewise-linear cost has several offers, whose awards add up to its output.
    """

    generator: Ints
    bus: Ints
    price: Floats
    slope: Floats
    min_quantity: Floats
    quantity: Floats
    fixed_cost: float = 0.0

    def __post_init__(self) -> None:
        for name in ("generator", "bus"):
            object.__setattr__(self, name, _read_only(_integers(getattr(self, name), name)))
        for name in ("price", "slope", "min_quantity", "quantity"):
            object.__setattr__(self, name, _read_only(_floats(getattr(self, name), name)))


@dataclass(frozen=True, eq=False)
class Network:
    """Buses and in-service lines. Arrays are read-only copies of what was passed.

    The flow from a line's first bus to its second is `ptdf @ injection + shift_flow`, in MW.
    """

    bus_ids: Ints  # [bus], the case's own numbers
    load: Floats  # [bus], MW
    line_from: Ints = field(default_factory=lambda: np.empty(0, np.int64))  # [line], bus numbers
    line_to: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    reactance: Floats = field(default_factory=lambda: np.empty(0))  # [line], p.u. times tap ratio
    limit: Floats = field(default_factory=lambda: np.empty(0))  # [line], MW; inf for none
    # The next two defaults depend on other fields, so __post_init__ puts them in place of None.
    phase_shift: Floats = None  # type: ignore[assignment]  # [line], radians; zeros
    slack_bus: int = None  # type: ignore[assignment]  # the first bus
    base_mva: float = 100.0
    name: str = ""
    generators: CaseOffers | None = None
    _why_no_offers: str = ""

    def __post_init__(self) -> None:
        self._copy_arrays()
        self._check_shapes()
        self._check_buses()
        self._check_lines()
        self._check_connected()

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {self.bus_ids.size} buses, {self.limit.size} lines>"

    def __reduce__(self) -> tuple[type["Network"], tuple[object, ...]]:
        # A copy is built anew: NumPy would otherwise hand back writable arrays.
        return Network, tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def ptdf(self) -> Floats:
        """[line, bus]: MW of flow per MW that is injected at the bus and taken at the slack."""
        lines, buses = self.limit.size, self.bus_ids.size
        factors = np.zeros((lines, buses))
        others = np.flatnonzero(self.bus_ids != self.slack_bus)
        laws = self._factorise() if lines else None
        for first in range(0, others.size, _BUSES_PER_SOLVE):
            block = others[first : first + _BUSES_PER_SOLVE]
            unit_injections = np.eye(lines + others.size, block.size, k=-lines - first)
            factors[:, block] = self._solve_flows(laws, unit_injections)
        return _read_only(factors)

    @cached_property
    def shift_flow(self) -> Floats:
        """[line]: the MW that phase shifters drive round the loops when nothing is injected."""
        if not self.phase_shift.any():
            return _read_only(np.zeros(self.limit.size))
        shifts = np.concatenate([-self.phase_shift, np.zeros(self.bus_ids.size - 1)])
        return _read_only(self.base_mva * self._solve_flows(self._factorise(), shifts))

    @cached_property
    def line_names(self) -> list[str]:
        """Names such as "17-18". Further lines between the same buses end in "#2", "#3"."""
        seen: Counter[frozenset[int]] = Counter()
        names = []
        for start, end in zip(self.line_from.tolist(), self.line_to.tolist(), strict=True):
            pair = frozenset((start, end))
            seen[pair] += 1
            names.append(f"{start}-{end}" + (f"#{seen[pair]}" if seen[pair] > 1 else ""))
        return names

    def bus_index(self, bus_numbers: ArrayLike) -> Ints:
        """Where the given buses stand in `bus_ids`, in an array of the same shape."""
        numbers = _integers(bus_numbers, "Bus numbers")
        order = np.argsort(self.bus_ids)
        rank = np.searchsorted(self.bus_ids, numbers, sorter=order)
        index = np.asarray(order[np.minimum(rank, order.size - 1)], dtype=np.int64)
        unknown = self.bus_ids[index] != numbers
        if unknown.any():
            raise InputError(
                f"{self._title} has no bus {_listed(numbers[unknown])}. "
                f"Its buses are {_listed(self.bus_ids)}."
            )
        return index

    def with_limits(self, limits: Mapping[str, float]) -> "Network":
        """A copy with other limits, in MW, on the named lines. "2-1" names the line "1-2" too."""
        index_of = {}
        for index, name in enumerate(self.line_names):
            _, mark, circuit = name.partition("#")
            index_of[f"{self.line_to[index]}-{self.line_from[index]}{mark}{circuit}"] = index
            index_of[name] = index
        new_limit = self.limit.copy()
        for name, megawatts in limits.items():
            index = index_of.get(str(name).replace(" ", ""), -1)
            if index < 0:
                advice = suggest(str(name), self.line_names)
                raise InputError(f"{self._title} has no line '{name}'. {advice}")
            new_limit[index] = _floats(megawatts, f"The limit of line {name}")
        return replace(self, limit=new_limit)

    def offers(self) -> CaseOffers:
        """The case's own generators as offers; an InputError if their costs cannot be used."""
        if self.generators is None:
            raise InputError(self._why_no_offers or f"{self._title} has no generators of its own.")
        return self.generators

    @property
    def _title(self) -> str:
        return f"Network '{self.name}'" if self.name else "The network"

    @cached_property
    def _incidence(self) -> sparse.csc_matrix:
        """[line, bus]: 1 at a line's first bus and -1 at its second."""
        buses = sparse.identity(self.bus_ids.size, format="csr")
        return (buses[self.bus_index(self.line_from)] - buses[self.bus_index(self.line_to)]).tocsc()

    def _factorise(self) -> SuperLU:
        """Kirchhoff's laws in flows f and angles a, with the slack's angle and balance left out.

            reactance * f - incidence @ a = -phase_shift
            incidence.T @ f = injection

        Keeping the flows as unknowns divides by no reactance, so a bus coupler's may be zero.
        """
        incidence = self._incidence[:, np.flatnonzero(self.bus_ids != self.slack_bus)]
        laws = sparse.bmat([[sparse.diags(self.reactance), -incidence], [incidence.T, None]])
        try:
            return splu(laws.tocsc())
        except RuntimeError:
            raise InputError(
                f"{self._title} has a loop whose reactances add up to zero, so its flows are "
                "not determined. Check the lines with a zero or negative reactance."
            ) from None

    def _solve_flows(self, laws: SuperLU, right_side: Floats) -> Floats:
        flows: Floats = laws.solve(right_side)[: self.limit.size]
        flows[np.abs(flows) < _ROUNDING_NOISE] = 0.0
        return flows

    def _copy_arrays(self) -> None:
        for name in ("bus_ids", "line_from", "line_to"):
            object.__setattr__(self, name, _read_only(_integers(getattr(self, name), name)))
        if self.phase_shift is None:
            object.__setattr__(self, "phase_shift", np.zeros(self.line_from.shape))
        for name in ("load", "reactance", "limit", "phase_shift"):
            object.__setattr__(self, name, _read_only(_floats(getattr(self, name), name)))

    def _check_shapes(self) -> None:
        by_bus = ("bus_ids", "load")
        by_line = ("line_from", "line_to", "reactance", "limit", "phase_shift")
        for element, names in (("bus", by_bus), ("line", by_line)):
            expected = (getattr(self, names[0]).size,)
            for name in names:
                if (shape := getattr(self, name).shape) != expected:
                    raise InputError(
                        f"{self._title} needs one value for each {element} in {name}: "
                        f"shape {expected}, not {shape}."
                    )

    def _check_buses(self) -> None:
        if not self.bus_ids.size:
            raise InputError(f"{self._title} needs at least one bus.")
        numbers, counts = np.unique(self.bus_ids, return_counts=True)
        if (counts > 1).any():
            raise InputError(f"{self._title} lists bus {_listed(numbers[counts > 1])} twice.")
        if not np.isfinite(self.load).all():
            buses = _listed(self.bus_ids[~np.isfinite(self.load)])
            raise InputError(f"{self._title} needs a finite load at bus {buses}.")
        slack = 0 if self.slack_bus is None else self.bus_index(self.slack_bus)
        object.__setattr__(self, "slack_bus", int(self.bus_ids[slack]))
        if self.generators is not None:
            self.bus_index(self.generators.bus)

    def _check_lines(self) -> None:
        if not 0 < self.base_mva < np.inf:
            raise InputError(f"{self._title} needs a positive base_mva, not {self.base_mva}.")
        faults = {
            "two different buses": self.line_from == self.line_to,
            "a finite reactance": ~np.isfinite(self.reactance),
            "a finite phase shift": ~np.isfinite(self.phase_shift),
            "a limit of 0 MW or more (inf for none)": ~(self.limit >= 0),
        }
        for need, faulty in faults.items():
            if faulty.any():
                line = self.line_names[faulty.argmax()]
                raise InputError(f"{self._title} needs {need} for line {line}.")

    def _check_connected(self) -> None:
        _, island = connected_components(self._incidence.T @ self._incidence, directed=False)
        cut_off = island != np.bincount(island).argmax()
        if cut_off.any():
            raise InputError(
                f"{self._title} falls into islands: no line in service joins bus "
                f"{_listed(self.bus_ids[cut_off])} to the rest. Connect or remove those buses."
            )
        if (self.reactance <= 0).any():
            self._factorise()


def _floats(values: ArrayLike, what: str) -> Floats:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numeric: {error}.") from None


def _integers(values: ArrayLike, what: str) -> Ints:
    numbers = _floats(values, what)
    whole = (np.abs(numbers) < _LARGEST_EXACT_INTEGER) & (numbers == np.round(numbers))
    if not whole.all():
        raise InputError(f"{what} must be whole numbers, not {numbers[~whole][0]:g}.")
    return numbers.astype(np.int64)


def _read_only(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    array.flags.writeable = False
    return array


def _listed(buses: Ints) -> str:
    numbers = np.unique(buses)
    shown = ", ".join(map(str, numbers[:_MOST_BUSES_LISTED]))
    hidden = numbers.size - _MOST_BUSES_LISTED
    return f"{shown} and {hidden} more (up to {numbers[-1]})" if hidden > 0 else shown
