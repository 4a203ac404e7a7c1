"""Line flows from injections."""

from .._arrays import Floats, Indices
from .._jit import subkernel


@subkernel
def add_flows(
    flow: Floats, factor: Floats, bus: Indices, mw: Floats, count: int, sign: float
) -> None:
    """Add the flows of `sign * mw[:count]` injected at `bus[:count]`. `factor` is [bus, line].

    Four at a time, since reading and writing `flow` is most of the cost. A matrix product would
    do too, but its last digits depend on how many rows are in the batch.
    """
    in_fours = count - count % 4
    for i in range(0, in_fours, 4):
        a, b, c, d = sign * mw[i], sign * mw[i + 1], sign * mw[i + 2], sign * mw[i + 3]
        if a != 0.0 or b != 0.0 or c != 0.0 or d != 0.0:
            per_a, per_b = factor[bus[i]], factor[bus[i + 1]]
            per_c, per_d = factor[bus[i + 2]], factor[bus[i + 3]]
            for line in range(flow.size):
                flow[line] += (a * per_a[line] + b * per_b[line]) + (
                    c * per_c[line] + d * per_d[line]
                )
    for i in range(in_fours, count):
        if mw[i] != 0.0:
            a, per_a = sign * mw[i], factor[bus[i]]
            for line in range(flow.size):
                flow[line] += a * per_a[line]
