"""One network and one set of offer buses, ready to be cleared many times."""

import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Indices, Ints
from ..core.jit import kernel
from ..grid.network import Network
from .kernels.flat import FlatWorkspace, clear_flat_rows
from .kernels.flows import add_flows
from .kernels.nodal import Workspace, clear_rows
from .offers import Dispatch, Offers

_ONE_SOLVER = threading.Lock()  # cvxpy is not safe in threads


class Transfers(NamedTuple):
    """What clearing needs of a network."""

    ptdf: Floats  # [line, bus]
    limit: Floats
    shift_flow: Floats

    @classmethod
    def of(cls, network: "Network | Transfers | None") -> "Transfers":
        if network is None:
            return cls(np.zeros((0, 1)), np.zeros(0), np.zeros(0))
        return cls(network.ptdf, network.limit, network.shift_flow)


class _Memory:
    """The workspaces of one clearing at a time, made when they are first needed."""

    def __init__(self, offer_bus: Ints, factor: Floats, limit: Floats, shift_flow: Floats) -> None:
        self._market = offer_bus, factor, limit, shift_flow

    @cached_property
    def flat(self) -> FlatWorkspace:
        return FlatWorkspace.of(*self._market)

    @cached_property
    def general(self) -> Workspace:
        return Workspace.of(*self._market)


class Dispatcher:
    """Clears batches of checked, contiguous arrays. Without a network there is one bus."""

    def __init__(
        self, network: Network | Transfers | None, offer_bus: Ints, price_cap: float
    ) -> None:
        """`offer_bus` holds indices into the network's buses, not their numbers."""
        self.price_cap = float(price_cap)
        self.offer_bus = np.array(offer_bus, np.int64)
        ptdf, limit, shift_flow = Transfers.of(network)
        self._factor, self._shift_flow = np.array(ptdf.T, order="C"), np.array(shift_flow)
        limited = np.isfinite(limit)
        self._limited_lines = (
            np.ascontiguousarray(self._factor[:, limited]),
            limit[limited],
            self._shift_flow[limited],
        )
        self._idle: list[_Memory] = []  # each thread that clears takes one for itself

    def clear(self, offers: Offers, loads: Floats, load_row: Ints) -> Dispatch:
        """Clear row r of the offers against `loads[load_row[r]]`, which is MW by bus."""
        rows, buses = load_row.size, loads.shape[1]
        # One block, which the allocator hands back without asking the system for pages anew.
        offer, line = rows * self.offer_bus.size, rows * self._limited_lines[1].size
        block = np.empty(offer + 2 * rows * buses + line + rows)
        by_bus = block[offer : offer + 2 * rows * buses].reshape(2, rows, buses)
        flow = block[block.size - rows - line : block.size - rows]
        out = Dispatch(
            block[:offer].reshape(rows, self.offer_bus.size),
            *(by_bus[0], by_bus[1]),
            flow.reshape(rows, self._limited_lines[1].size),
            block[block.size - rows :],
        )
        solved, problem = np.zeros(rows, np.bool_), (offers, loads, load_row, self.price_cap)
        try:
            memory = self._idle.pop()
        except IndexError:
            memory = _Memory(self.offer_bus, *self._limited_lines)
        unsolved = rows
        if not np.count_nonzero(offers.slope):
            unsolved = clear_flat_rows(*problem, memory.flat, out, solved)
        if unsolved:
            unsolved = clear_rows(*problem, memory.general, out, solved)
        self._idle.append(memory)
        if unsolved:
            from .fallback import clear_with_solver

            for row in np.flatnonzero(~solved):
                book = np.array([values[row if len(values) > 1 else 0] for values in offers])
                market = self.offer_bus, loads[load_row[row]], self.price_cap
                with _ONE_SOLVER:
                    solution = clear_with_solver(book, *market, *self._limited_lines)
                for values, of_row in zip(out, solution, strict=True):
                    values[row] = np.asarray(of_row)
        return out

    def flows(self, dispatch: Dispatch, loads: Floats, load_row: Ints) -> Floats:
        """MW on every line, [row, line], positive from its first bus to its second."""
        if dispatch.flow.shape[1] == self._shift_flow.size:
            return dispatch.flow
        flow = np.empty((load_row.size, self._shift_flow.size))
        injection = np.empty(loads.shape[1])
        network = (
            self.offer_bus,
            np.arange(loads.shape[1], dtype=np.uint32),
            self._factor,
            self._shift_flow,
        )
        _fill_flows(dispatch, loads, load_row, *network, injection, flow)
        return flow


@kernel
def _fill_flows(
    dispatch: Dispatch,
    loads: Floats,
    load_row: Ints,
    offer_bus: Ints,
    buses: Indices,
    factor: Floats,
    shift: Floats,
    injection: Floats,
    out: Floats,
) -> None:
    for row in range(out.shape[0]):
        flow, load = out[row], loads[load_row[row]]
        for bus in range(injection.size):
            injection[bus] = dispatch.shed[row, bus] - load[bus]
        for offer in range(offer_bus.size):
            injection[offer_bus[offer]] += dispatch.award[row, offer]
        add_flows(flow, shift, factor, buses, injection, injection.size, 1.0)
