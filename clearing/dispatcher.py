"""One network and one set of offer buses, ready to be cleared many times."""

import numpy as np

from .._arrays import Floats, Ints
from .._jit import kernel
from ..grid.network import Network
from .nodal import Dispatch, Offers, Workspace, clear_rows


class Dispatcher:
    """Clears batches of checked, contiguous arrays. Without a network there is one bus."""

    def __init__(self, network: Network | None, offer_bus: Ints, price_cap: float) -> None:
        """`offer_bus` holds indices into the network's buses, not their numbers."""
        self.price_cap = float(price_cap)
        self.offer_bus = np.array(offer_bus, np.int64)
        if network is None:
            self._factor, limit, self._shift_flow = np.zeros((1, 0)), np.zeros(0), np.zeros(0)
        else:
            self._factor = np.array(network.ptdf.T, order="C")
            limit, self._shift_flow = network.limit, np.array(network.shift_flow)
        limited = np.isfinite(limit)
        self._limited_lines = (
            np.ascontiguousarray(self._factor[:, limited]),
            limit[limited],
            self._shift_flow[limited],
        )
        self._work = Workspace.of(self.offer_bus, *self._limited_lines)

    def clear(self, offers: Offers, loads: Floats, load_row: Ints) -> Dispatch:
        """Clear row r of the offers against `loads[load_row[r]]`, which is MW by bus."""
        rows, buses = load_row.size, loads.shape[1]
        out = Dispatch(
            np.empty((rows, self.offer_bus.size)), np.empty((rows, buses)), np.empty((rows, buses))
        )
        solved = np.empty(rows, np.bool_)
        if clear_rows(offers, loads, load_row, self.price_cap, self._work, out, solved):
            from .fallback import clear_with_solver

            for row in np.flatnonzero(~solved):
                book = np.array([values[row if len(values) > 1 else 0] for values in offers])
                out.award[row], out.price[row], out.shed[row] = clear_with_solver(
                    book, self.offer_bus, loads[load_row[row]], self.price_cap, *self._limited_lines
                )
        return out

    def flows(self, dispatch: Dispatch, loads: Floats, load_row: Ints) -> Floats:
        """MW on every line, [row, line], positive from its first bus to its second."""
        flow = np.empty((load_row.size, self._shift_flow.size))
        injection = np.empty(loads.shape[1])
        network = (self.offer_bus, self._factor, self._shift_flow)
        _fill_flows(dispatch, loads, load_row, *network, injection, flow)
        return flow


@kernel
def _fill_flows(
    dispatch: Dispatch,
    loads: Floats,
    load_row: Ints,
    offer_bus: Ints,
    factor: Floats,
    shift: Floats,
    injection: Floats,
    out: Floats,
) -> None:
    # Not a matrix product, whose last digits would depend on how many rows are in the batch.
    for row in range(out.shape[0]):
        flow = out[row]
        for bus in range(injection.size):
            injection[bus] = dispatch.shed[row, bus] - loads[load_row[row], bus]
        for offer in range(offer_bus.size):
            injection[offer_bus[offer]] += dispatch.award[row, offer]
        for line in range(flow.size):
            flow[line] = shift[line]
        for bus in range(factor.shape[0]):
            mw, per_mw = injection[bus], factor[bus]
            for line in range(flow.size):
                flow[line] += mw * per_mw[line]
