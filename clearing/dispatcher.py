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
from .offers import Dispatch, OfferBook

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

    def clear(self, offers: OfferBook, loads: Floats, load_row: Ints) -> Dispatch:
        """Clear row r of the offers against `loads[load_row[r]]`, which is MW by bus."""
        rows = load_row.size
        out = self._empty_dispatch(rows, loads.shape[1])
        solved = np.zeros(rows, np.bool_)
        try:
            memory = self._idle.pop()
        except IndexError:
            memory = _Memory(self.offer_bus, *self._limited_lines)
        unsolved, cap = rows, self.price_cap
        if not np.count_nonzero(offers.slope):
            unsolved = clear_flat_rows(offers, loads, load_row, cap, memory.flat, out, solved)
        if unsolved:
            unsolved = clear_rows(offers, loads, load_row, cap, memory.general, out, solved)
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
        return self.flows_of(dispatch.award, loads[load_row] - dispatch.shed)

    def flows_of(self, award: Floats, served: Floats) -> Floats:
        """The same for any awards, [row, offer], and load that is served, [row, bus]."""
        flow = np.empty((len(award), self._shift_flow.size))
        buses = np.arange(served.shape[1], dtype=np.uint32)
        _fill_flows(award, self.offer_bus, -served, buses, self._factor, self._shift_flow, flow)
        return flow

    def _empty_dispatch(self, rows: int, buses: int) -> Dispatch:
        """In one block, which the allocator hands back without asking the system for pages anew."""
        offers, lines = self.offer_bus.size, self._limited_lines[1].size
        award_end = rows * offers
        price_end = award_end + rows * buses
        shed_end = price_end + rows * buses
        flow_end = shed_end + rows * lines
        block = np.empty(flow_end + rows)
        return Dispatch(
            block[:award_end].reshape(rows, offers),
            block[award_end:price_end].reshape(rows, buses),
            block[price_end:shed_end].reshape(rows, buses),
            block[shed_end:flow_end].reshape(rows, lines),
            block[flow_end:],
        )


@kernel
def _fill_flows(
    award: Floats,
    offer_bus: Ints,
    injection: Floats,
    buses: Indices,
    factor: Floats,
    shift: Floats,
    flow: Floats,
) -> None:
    for row in range(len(flow)):
        for offer in range(offer_bus.size):
            injection[row, offer_bus[offer]] += award[row, offer]
        add_flows(flow[row], shift, factor, buses, injection[row], buses.size, 1.0)
