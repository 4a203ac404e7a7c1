"""Line flows from injections."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ...core.arrays import Floats, Indices
from ...core.jit import subkernel

_LANES = 8


@subkernel
def add_flows(
    flow: Floats, start: Floats, factor: Floats, bus: Indices, mw: Floats, count: int, sign: float
) -> None:
    """`flow` becomes `start` plus the flows of `sign * mw[:count]` injected at `bus[:count]`.

    `factor` is [bus, line]. A matrix product would do too, but its last digits depend on how many
    rows are in the batch.
    """
    line, lines = 0, flow.size
    while line + 4 * _LANES <= lines:
        _add_to_block(flow, start, factor, bus, mw, np.int64(count), sign, line, 32)
        line += 4 * _LANES
    while line + _LANES <= lines:
        _add_to_block(flow, start, factor, bus, mw, np.int64(count), sign, line, 8)
        line += _LANES
    while line + 2 <= lines:
        _add_to_block(flow, start, factor, bus, mw, np.int64(count), sign, line, 2)
        line += 2
    if line < lines:
        _add_to_block(flow, start, factor, bus, mw, np.int64(count), sign, line, 1)


@intrinsic(prefer_literal=True)
def _add_to_block(
    _: Any,
    flow: Any,
    start: Any,
    factor: Any,
    bus: Any,
    mw: Any,
    count: Any,
    sign: Any,
    first: Any,
    width: Any,
) -> Any:
    """`add_flows` for `width` lines from `first`, whose sums stay in vector registers.

    Numba vectorises only inner loops, which would read and write `flow` for every bus.
    """
    if not isinstance(width, types.IntegerLiteral):
        return None
    vector = ir.VectorType(ir.DoubleType(), width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        arrays = zip(signature.args[:5], args, strict=False)
        flow, start, factor, bus, mw = (
            context.make_array(t)(context, builder, a) for t, a in arrays
        )
        count, sign, first = args[5:8]
        lines = builder.extract_value(factor.shape, 1)

        def block_at(array: Any, offset: Any) -> Any:
            place = builder.gep(array.data, [builder.add(offset, first)])
            return builder.bitcast(place, vector.as_pointer())

        zero = first.type(0)
        total = cgutils.alloca_once_value(builder, builder.load(block_at(start, zero), align=8))
        with cgutils.for_range(builder, count) as loop:
            power, at = (builder.load(builder.gep(each.data, [loop.index])) for each in (mw, bus))
            power = builder.insert_element(vector(None), builder.fmul(sign, power), zero)
            all_first = ir.VectorType(ir.IntType(32), vector.count)(None)
            powers = builder.shuffle_vector(power, power, all_first)
            row = block_at(factor, builder.mul(builder.zext(at, lines.type), lines))
            added = builder.fmul(powers, builder.load(row, align=8), flags=["contract"])
            builder.store(builder.fadd(builder.load(total), added, flags=["contract"]), total)
        builder.store(builder.load(total), block_at(flow, zero), align=8)

    return types.void(
        flow, start, factor, bus, mw, types.int64, types.float64, types.int64, width
    ), generate
