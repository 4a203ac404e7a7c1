"""The quick way for the usual clearing: flat offers, no shedding, and no tie across a binding line.

Merit order first, then `flat_simplex` if a line is overloaded. Any other row is left unsolved, for
the general method in `nodal`.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Indices, Ints
from ...core.jit import inlined, kernel, subkernel
from ..offers import Dispatch, OfferBook
from .book import QUANTITY_TOLERANCE, sort_offers
from .flat_simplex import Simplex, relieve
from .flows import add_flows

_MOST_ROWS = 48


class FlatWorkspace(NamedTuple):
    offer_bus: Floats  # as a key to sort by
    order: Indices  # [entry] the offer in each place
    shift_flow: Floats
    base_flow: Floats
    simplex: Simplex

    @classmethod
    def of(cls, offer_bus: Ints, factor: Floats, limit: Floats, shift: Floats) -> "FlatWorkspace":
        simplex = Simplex.empty(offer_bus, factor, limit, min(limit.size + 1, _MOST_ROWS))
        order = np.arange(offer_bus.size, dtype=np.uint32)
        return cls(offer_bus.astype(np.float64), order, shift, np.zeros(limit.size), simplex)


@kernel
def clear_flat_rows(
    offers: OfferBook,
    loads: Floats,
    load_row: Ints,
    price_cap: float,
    work: FlatWorkspace,
    out: Dispatch,
    solved: Bools,
) -> int:
    """As `nodal.clear_rows`, for offers without slopes."""
    book, order, base_flow = work.simplex, work.order, work.base_flow
    failures, demand = 0, 0.0
    for row in range(load_row.size):
        if row == 0 or load_row[row] != load_row[row - 1]:
            demand = _apply_load(loads[load_row[row]], work.shift_flow, book, base_flow)
        price = offers.price[row if len(offers.price) > 1 else 0]
        low = offers.low[row if len(offers.low) > 1 else 0]
        high = offers.high[row if len(offers.high) > 1 else 0]
        sort_offers(order, order.size, price, (work.offer_bus, high, low), book.cost)
        for entry in range(order.size):
            offer = order[entry]
            book.low[entry], book.high[entry] = low[offer], high[offer]
            book.bus[entry] = int(work.offer_bus[offer])
        bus_price, flow = out.price[row], out.flow[row]
        solved[row] = _solve(book, order.size, demand, price_cap, base_flow, flow, bus_price)
        failures += not solved[row]
        cost, award, shed = 0.0, out.award[row], out.shed[row]
        for entry in range(order.size):
            award[order[entry]] = book.award[entry]
            cost += book.cost[entry] * book.award[entry]
        out.cost[row] = cost
        for bus in range(shed.size):
            shed[bus] = 0.0
    return failures


@subkernel
def _apply_load(load: Floats, shift_flow: Floats, book: Simplex, base_flow: Floats) -> float:
    demand, count = 0.0, np.uint32(0)
    for bus in range(load.size):
        book.moved_bus[count], book.moved[count] = bus, load[bus]
        demand, count = demand + load[bus], np.uint32(count + np.uint32(load[bus] != 0.0))
    add_flows(base_flow, shift_flow, book.factor, book.moved_bus, book.moved, int(count), -1.0)
    return demand


@inlined
def _solve(
    book: Simplex,
    size: int,
    demand: float,
    price_cap: float,
    base_flow: Floats,
    flow: Floats,
    bus_price: Floats,
) -> bool:
    marginal, is_alone = _merit_order(book, size, demand)
    if marginal < 0 or book.cost[marginal] > price_cap:
        return False
    if flow.size:
        _inject(book, size, base_flow, flow)
        overloaded = False
        for line in range(flow.size):
            overloaded |= abs(flow[line]) > book.limit[line] + QUANTITY_TOLERANCE
        if overloaded:
            return is_alone and relieve(book, size, marginal, demand, price_cap, flow, bus_price)
    price = book.cost[marginal]
    for bus in range(bus_price.size):
        bus_price[bus] = price
    return True


@subkernel
def _merit_order(book: Simplex, size: int, demand: float) -> tuple[int, bool]:
    """The entry that sets the price, or -1, and whether no other offer shares that price."""
    cost, low, high, award = book.cost, book.low, book.high, book.award
    need, tolerance = demand, QUANTITY_TOLERANCE + 1e-13 * abs(demand)
    for entry in range(size):
        award[entry] = low[entry]
        need -= low[entry]
    if need < -tolerance:
        return -1, False
    for marginal in range(size):
        room = high[marginal] - low[marginal]
        if room > 0.0 and room >= need - tolerance:
            break
        award[marginal], need = high[marginal], need - room
    else:
        return -1, False
    first, end = marginal, marginal + 1
    while first > 0 and cost[first - 1] == cost[marginal]:
        first -= 1
        need += high[first] - low[first]
        room += high[first] - low[first]
    while end < size and cost[end] == cost[marginal]:
        room, end = room + high[end] - low[end], end + 1
    share = min(max(need / room, 0.0), 1.0)
    for entry in range(first, end):
        award[entry] = min(low[entry] + share * (high[entry] - low[entry]), high[entry])
    return marginal, room <= high[marginal] - low[marginal]


@subkernel
def _inject(book: Simplex, size: int, base_flow: Floats, flow: Floats) -> None:
    """The flows of the awards, which are first added up by bus."""
    by_bus, count = book.injection, np.uint32(0)
    for entry in range(size):
        by_bus[book.bus[entry]] += book.award[entry]
    for bus in book.offer_buses:
        book.moved_bus[count], book.moved[count] = bus, by_bus[bus]
        count, by_bus[bus] = np.uint32(count + np.uint32(by_bus[bus] != 0.0)), 0.0
    add_flows(flow, base_flow, book.factor, book.moved_bus, book.moved, int(count), 1.0)
