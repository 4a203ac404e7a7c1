"""A feeder's losses, voltages and currents as linear constraints.

For a line with sending-end flows P and Q, squared current l and squared voltages v:

    P - R·l + injection = the flows onward
    v_end = v_start - 2(R·P + X·Q) + (R² + X²)·l
    l = (P² + Q²) / v_root

P² is made of chords. Only loads draw reactive power, so Q is known, but for reactive losses.
"""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ....core.arrays import Floats
from ...assets.batteries import Batteries
from .constraints import Constraints, OperatingPoints
from .site import Site, SiteRenewables, Units

_PIECES = 5
_ROOM = 3.0  # a flow may be this many times what the ratings downstream suggest


class BranchFlow(NamedTuple):
    constraints: Constraints
    losses: cp.Expression  # [row]
    squared_voltage: cp.Expression  # [row, line], at its far end
    squared_current: cp.Expression


def branch_flow(stage: OperatingPoints, squared_load: cp.Parameter, elastic: bool) -> BranchFlow:
    site, feeder = stage.site, stage.site.feeder
    lines, (active_share, reactive_share) = feeder.parent.size, site.load_shares
    flow, squared_flow = 0, 0
    for sign, reach in zip((1, -1), _reach(site), strict=True):
        width = np.maximum(reach, 1e-3 * reach.max(initial=1e-3)) / _PIECES
        for piece in range(_PIECES):
            is_last = piece == _PIECES - 1
            most = (np.inf if elastic else _ROOM * _PIECES) * width if is_last else width
            part = cp.Variable((stage.rows, lines), bounds=[0, stage.each_row(most)])
            flow += sign * part
            squared_flow += cp.multiply(stage.each_row((2 * piece + 1) * width), part)

    load, reactive = cp.reshape(stage.load, (-1, 1), "F"), feeder.downstream @ reactive_share
    squared_reactive = cp.reshape(squared_load, (-1, 1), "F") @ reactive[None] ** 2
    current = (squared_flow + squared_reactive) / feeder.root_voltage**2
    injection = (
        stage.output @ site.at_buses(site.units)
        + stage.net @ site.at_buses(site.batteries)
        + stage.renewable @ site.at_buses(site.renewables)
        - load @ active_share[None]
    )
    onward = sparse.csr_matrix(feeder.parent[:, None] == np.arange(1, lines + 1), dtype=float)
    resistance, reactance = np.diag(feeder.resistance), np.diag(feeder.reactance)
    fed = feeder.downstream[:, 1:]  # [line, the lines at and beyond it]
    drop = 2 * flow @ resistance + 2 * load @ (reactive * feeder.reactance)[None]
    drop += current @ (2 * reactance @ fed.T @ reactance - resistance**2 - reactance**2)
    return BranchFlow(
        [flow - current @ resistance + injection[:, 1:] == flow @ onward],
        losses=current @ feeder.resistance,
        squared_voltage=feeder.root_voltage**2 - drop @ fed,
        squared_current=current,
    )


def _reach(site: Site) -> tuple[Floats, Floats]:
    """[line]: the flows away from the grid and towards it that the ratings allow."""
    fed, load = site.feeder.downstream, site.forecast.load

    def beyond(assets: Units | Batteries | SiteRenewables, rating: Floats) -> Floats:
        return np.dot(fed, rating @ site.at_buses(assets))

    storage, share = beyond(site.batteries, site.batteries.power), fed @ site.load_shares[0]
    supply = beyond(site.units, site.units.capacity)
    supply += beyond(site.renewables, site.renewables.capacity)
    return storage + share * load.max(), np.maximum(storage + supply - share * load.min(), 0.0)
