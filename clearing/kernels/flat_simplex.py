"""The bounded dual simplex method on a small dense tableau, which gains a row for each overload.

Columns are the entries of the book, then the flow on each line that was added. A row says that its
basic column plus the others, weighted by the row, is constant. It gives up where the optimum is
not unique, since the rule for ties is then needed.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Ints
from ...core.jit import inlined, subkernel
from .book import PRICE_TOLERANCE, QUANTITY_TOLERANCE
from .flows import add_flows

_PIVOT_TOLERANCE = 1e-8
_CHECK_TOLERANCE = 1e-7
_NEVER = 1e300


class Simplex(NamedTuple):
    """[column], unless they say otherwise."""

    factor: Floats  # [bus, line]
    limit: Floats  # [line]
    offer_buses: Indices  # those that have offers
    cost: Floats
    low: Floats
    high: Floats
    award: Floats
    counted: Floats  # the award that the flows include
    margin: Floats  # the reduced cost
    freedom: Floats  # 1 if it may rise, -1 if it may fall, 0 if it is basic or fixed
    reach: Floats
    bus: Indices
    cells: Floats  # [row, column]
    basic: Indices  # [row]
    line: Indices  # [row]
    injection: Floats  # [bus], all zero between uses
    moved: Floats  # a list of MW, and of their buses
    moved_bus: Indices

    @classmethod
    def empty(cls, offer_bus: Ints, factor: Floats, limit: Floats, rows: int) -> "Simplex":
        columns, listed = offer_bus.size + rows, offer_bus.size + len(factor) + 1
        return cls(
            factor=factor,
            limit=limit,
            offer_buses=np.unique(offer_bus).astype(np.uint32),
            cost=np.zeros(columns),
            low=np.zeros(columns),
            high=np.zeros(columns),
            award=np.zeros(columns),
            counted=np.zeros(columns),
            margin=np.zeros(columns),
            freedom=np.zeros(columns),
            reach=np.zeros(columns),
            bus=np.zeros(columns, np.uint32),
            cells=np.zeros((rows, columns)),
            basic=np.zeros(rows, np.uint32),
            line=np.zeros(rows, np.uint32),
            injection=np.zeros(len(factor)),
            moved=np.zeros(listed),
            moved_bus=np.zeros(listed, np.uint32),
        )


@inlined
def relieve(
    lp: Simplex,
    size: int,
    marginal: int,
    demand: float,
    price_cap: float,
    flow: Floats,
    bus_price: Floats,
) -> bool:
    """From the merit order and its flows to the optimum. Returns whether it was reached."""
    price = lp.cost[marginal]
    for entry in range(size):
        lp.cells[0, entry], lp.margin[entry] = 1.0, lp.cost[entry] - price
        side = 1.0 if entry > marginal else -1.0
        lp.freedom[entry] = side if lp.high[entry] > lp.low[entry] else 0.0
        lp.counted[entry] = lp.award[entry]
    lp.basic[0], lp.freedom[marginal] = marginal, 0.0
    rows = 1
    for pivots in range(20 + 4 * len(lp.cells)):
        row, excess = _worst_row(lp, rows)
        if row < 0:
            if pivots:
                _update_flows(lp, size, flow)
            line = _worst_line(lp.limit, flow)
            if line < 0:
                _set_prices(lp, size, rows, bus_price)
                return _is_only_optimum(lp, size, rows, demand, price_cap, flow, bus_price)
            if rows == len(lp.cells):
                return False
            _add_line(lp, size, rows, line, flow[line])
            row, excess = rows, flow[line] - np.copysign(lp.limit[line], flow[line])
            rows += 1
        if not _pivot(lp, size + rows - 1, rows, row, excess):
            return False
    return False


@subkernel
def _worst_row(lp: Simplex, rows: int) -> tuple[int, float]:
    """The row whose basic column is furthest out of bounds, or -1, and by how much."""
    worst, excess = -1, QUANTITY_TOLERANCE
    for row in range(rows):
        column = lp.basic[row]
        outside = lp.award[column] - min(max(lp.award[column], lp.low[column]), lp.high[column])
        if abs(outside) > abs(excess):
            worst, excess = row, outside
    return worst, excess


@subkernel
def _worst_line(limit: Floats, flow: Floats) -> int:
    worst, excess = -1, QUANTITY_TOLERANCE
    for line in range(flow.size):
        if abs(flow[line]) - limit[line] > excess:
            worst, excess = line, abs(flow[line]) - limit[line]
    return worst


@subkernel
def _update_flows(lp: Simplex, size: int, flow: Floats) -> None:
    count = np.uint32(0)
    for entry in range(size):
        change, lp.counted[entry] = lp.award[entry] - lp.counted[entry], lp.award[entry]
        lp.moved[count], lp.moved_bus[count] = change, lp.bus[entry]
        count = np.uint32(count + np.uint32(change != 0.0))
    add_flows(flow, flow, lp.factor, lp.moved_bus, lp.moved, int(count), 1.0)


@subkernel
def _add_line(lp: Simplex, size: int, rows: int, line: int, flow: float) -> None:
    new, column = lp.cells[rows], np.uint32(size + rows - 1)
    for entry in range(size):
        new[entry] = -lp.factor[lp.bus[entry], np.uint32(line)]
    for other in range(size, column):
        new[np.uint32(other)] = 0.0
    for row in range(rows):
        weight, old = new[lp.basic[row]], lp.cells[row]
        for each in range(column):
            new[each] -= weight * old[each]
        old[column] = 0.0
    new[column], lp.basic[rows], lp.line[rows] = 1.0, column, line
    lp.low[column], lp.high[column], lp.award[column] = -lp.limit[line], lp.limit[line], flow
    lp.margin[column] = lp.freedom[column] = 0.0


@subkernel
def _pivot(lp: Simplex, columns: int, rows: int, row: int, excess: float) -> bool:
    """Bring a row's basic column to its bound. The cheapest columns move first, each in full."""
    weights, sign, leaving = lp.cells[row], np.copysign(1.0, excess), lp.basic[row]
    for column in range(columns):
        speed = sign * weights[column] * lp.freedom[column]
        reach = abs(lp.margin[column]) / speed
        lp.reach[column] = reach if speed > _PIVOT_TOLERANCE else _NEVER
    while True:
        entering, nearest = np.uint32(0), _NEVER
        for column in range(columns):
            is_nearer = lp.reach[column] < nearest
            entering = np.uint32(column) if is_nearer else entering
            nearest = lp.reach[column] if is_nearer else nearest
        if nearest == _NEVER:
            return False
        change, room = excess / weights[entering], lp.high[entering] - lp.low[entering]
        is_enough = abs(change) <= room + QUANTITY_TOLERANCE
        change = change if is_enough else lp.freedom[entering] * room
        for each in range(rows):
            lp.award[lp.basic[each]] -= lp.cells[each, entering] * change
        if is_enough:
            break
        excess -= weights[entering] * change
        lp.award[entering] = lp.high[entering] if change > 0.0 else lp.low[entering]
        lp.freedom[entering], lp.reach[entering] = -lp.freedom[entering], _NEVER
    lp.award[entering] += change
    lp.award[leaving] = lp.high[leaving] if sign > 0.0 else lp.low[leaving]
    lp.freedom[leaving] = -sign if lp.high[leaving] > lp.low[leaving] else 0.0
    lp.basic[row], lp.freedom[entering] = entering, 0.0

    scale, step = 1.0 / weights[entering], lp.margin[entering]
    for column in range(columns):
        weights[column] *= scale
        lp.margin[column] -= step * weights[column]
    for each in range(rows):
        other, weight = lp.cells[each], lp.cells[each, entering]
        for column in range(columns if each != row else 0):
            other[column] -= weight * weights[column]
    return True


@subkernel
def _set_prices(lp: Simplex, size: int, rows: int, bus_price: Floats) -> None:
    """A line's reduced cost is its shadow price. Any entry's margin then gives the level."""
    level = lp.cost[0] - lp.margin[0]
    for row in range(1, rows):
        level -= lp.margin[size + row - 1] * lp.factor[lp.bus[0], lp.line[row]]
    for bus in range(bus_price.size):
        bus_price[bus] = level
    for row in range(1, rows):
        shadow_price, line = lp.margin[size + row - 1], lp.line[row]
        for bus in range(bus_price.size):
            bus_price[bus] += shadow_price * lp.factor[bus, line]


@subkernel
def _is_only_optimum(
    lp: Simplex,
    size: int,
    rows: int,
    demand: float,
    price_cap: float,
    flow: Floats,
    bus_price: Floats,
) -> bool:
    """Check afresh what the pivots only maintained. NaN fails."""
    slack, holds = _CHECK_TOLERANCE * (1.0 + 1e-3 * abs(demand)), True
    for entry in range(size):
        lp.award[entry] = min(max(lp.award[entry], lp.low[entry]), lp.high[entry])
        demand -= lp.award[entry]
        margin, freedom = lp.cost[entry] - bus_price[lp.bus[entry]], lp.freedom[entry]
        is_basic = (freedom == 0.0) & (abs(margin) <= _CHECK_TOLERANCE)
        is_fixed = lp.high[entry] <= lp.low[entry]
        holds &= (margin * freedom > PRICE_TOLERANCE) | is_basic | is_fixed
    for row in range(1, rows):
        column = size + row - 1
        holds &= abs(flow[lp.line[row]] - lp.award[column]) <= slack
        if lp.freedom[column] != 0.0:
            holds &= lp.margin[column] * lp.freedom[column] > PRICE_TOLERANCE
    for bus in range(bus_price.size):
        holds &= bus_price[bus] <= price_cap
    return holds and abs(demand) <= slack
