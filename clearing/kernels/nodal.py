"""The compiled energy clearing: least cost, then least shedding, then ties shared by size."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Indices, Ints
from ...core.jit import inlined, kernel, subkernel
from ..offers import Dispatch, OfferBook
from .book import FIXED, FREE, PRICE_TOLERANCE, QUANTITY_TOLERANCE, Book, sort_offers
from .congestion import Basis, Lines, is_optimal, relieve_congestion, update_flows, worst_overload
from .flows import add_flows
from .merit_order import Corners, clear_by_merit
from .tableau import Tableau

_MOST_BINDING_LINES = 200
_LEAST_COST, _LEAST_SHEDDING, _SHARE_BY_SIZE = 0, 1, 2
_PRICE, _SLOPE, _BUS, _HIGH, _LOW = range(5)


class Workspace(NamedTuple):
    """A market's fixed data, and all the memory that clearing it needs."""

    offer_bus: Ints  # [offer] index of its bus
    limit: Floats  # [line]
    shift_flow: Floats  # [line]
    keys: Floats  # [offer, key] what the offers are sorted by
    order: Indices  # [entry] the offer in each place of the book
    book: Book
    corners: Corners
    lines: Lines
    basis: Basis
    tableau: Tableau

    @classmethod
    def of(cls, offer_bus: Ints, factor: Floats, limit: Floats, shift_flow: Floats) -> "Workspace":
        """`factor` is [bus, line], for the lines that have a limit."""
        offers, entries = offer_bus.size, offer_bus.size + factor.shape[0]
        rows = min(limit.size, _MOST_BINDING_LINES) + 2
        return cls(
            offer_bus,
            limit,
            shift_flow,
            np.zeros((offers, 5)),
            np.arange(offers, dtype=np.uint32),
            Book.empty(entries),
            Corners.empty(entries),
            Lines(factor, np.arange(len(factor), dtype=np.uint32), *np.zeros((4, limit.size))),
            Basis.empty(rows, entries),
            Tableau.empty(rows, entries),
        )


@kernel
def clear_rows(
    offers: OfferBook,
    loads: Floats,
    load_row: Ints,
    price_cap: float,
    work: Workspace,
    out: Dispatch,
    solved: Bools,
) -> int:
    """Clear row r against `loads[load_row[r]]`. Rows that are `solved` are skipped.

    Returns how many rows are still not solved.
    """
    book, lines, order = work.book, work.lines, work.order
    failures, demand, applied = 0, 0.0, -1
    for row in range(load_row.size):
        if solved[row]:
            continue
        load = loads[load_row[row]]
        if load_row[row] != applied:
            demand, applied = _apply_load(load, work.shift_flow, lines), load_row[row]
        _put_in_order(offers, row, work)
        # Shedding is rarely needed and has an entry for every bus, so first try without it.
        for may_shed in range(2):
            size = _fill_book(work.keys, order, book)
            if may_shed:
                size = _add_shedding(book, size, load, price_cap)
            highest_price = np.inf if may_shed else price_cap
            solved[row] = _solve(work, size, demand, highest_price, out.price[row])
            if solved[row]:
                _write_out(work.keys, row, book, size, order, price_cap, out)
                for line in range(lines.flow.size):
                    out.flow[row, line] = lines.flow[line]
                break
        failures += not solved[row]
    return failures


@subkernel
def _apply_load(load: Floats, shift_flow: Floats, lines: Lines) -> float:
    demand = 0.0
    for bus in range(load.size):
        demand += load[bus]
    add_flows(lines.base_flow, shift_flow, lines.factor, lines.buses, load, load.size, -1.0)
    return demand


@subkernel
def _term(values: Floats, row: int, offer: int) -> float:
    return values[row if values.shape[0] > 1 else 0, offer]


@subkernel
def _put_in_order(offers: OfferBook, row: int, work: Workspace) -> None:
    """Sort by everything that an offer says, so that the order it came in changes nothing."""
    keys, order = work.keys, work.order
    for offer in range(order.size):
        keys[offer, _PRICE] = _term(offers.price, row, offer)
        keys[offer, _SLOPE] = _term(offers.slope, row, offer)
        keys[offer, _BUS] = work.offer_bus[offer]
        keys[offer, _HIGH] = _term(offers.high, row, offer)
        keys[offer, _LOW] = _term(offers.low, row, offer)
    ties = keys[:, _SLOPE], keys[:, _BUS], keys[:, _HIGH], keys[:, _LOW]
    sort_offers(order, order.size, keys[:, _PRICE], ties, work.book.cost)


@subkernel
def _fill_book(keys: Floats, order: Indices, book: Book) -> int:
    for entry in range(order.size):
        key = keys[order[entry]]
        rise = key[_SLOPE] * (key[_HIGH] - key[_LOW])
        book.cost[entry], book.slope[entry] = key[_PRICE], key[_SLOPE]
        if rise <= PRICE_TOLERANCE:
            book.cost[entry], book.slope[entry] = key[_PRICE] + key[_SLOPE] * key[_LOW], 0.0
        book.low[entry], book.high[entry], book.bus[entry] = key[_LOW], key[_HIGH], int(key[_BUS])
    return order.size


@subkernel
def _add_shedding(book: Book, size: int, load: Floats, price_cap: float) -> int:
    # Dearer by the last digit: in the merit order, offers at the cap go first.
    cost = price_cap + max(abs(price_cap), 1.0) * 2.0**-52
    for bus in range(load.size):
        if load[bus] > 0.0:
            book.cost[size], book.slope[size], book.bus[size] = cost, 0.0, bus
            book.low[size], book.high[size] = 0.0, load[bus]
            size += 1
    return size


@inlined
def _solve(
    work: Workspace, size: int, demand: float, highest_price: float, bus_price: Floats
) -> bool:
    """Pursue each goal in turn among the dispatches that are best for the earlier ones."""
    book, lines, basis = work.book, work.lines, work.basis
    for line in range(work.limit.size):
        lines.lower[line], lines.upper[line] = -work.limit[line], work.limit[line]
    goal = _LEAST_COST
    while True:
        price = clear_by_merit(book, size, demand, work.corners)
        if goal == _LEAST_COST and not price <= highest_price:
            return False
        held = 1
        basis.multiplier[0] = price
        update_flows(book, size, lines)
        # The merit order meets all the goals at once, if the lines allow it.
        done = worst_overload(lines)[0] < 0
        if price == np.inf:
            if not (done and _is_balanced(book, size, demand)):
                return False
        elif not done:
            held = relieve_congestion(book, size, price, lines, basis, work.tableau)
            if held == 0 or not is_optimal(book, size, demand, lines, basis, held):
                return False
        if goal == _LEAST_COST and _set_prices(lines, basis, held, bus_price) > highest_price:
            return False
        if done or goal == _SHARE_BY_SIZE or not _keep_only_ties(book, size, lines, basis, held):
            return True
        goal = _SHARE_BY_SIZE if size == work.order.size else goal + 1
        _set_goal(book, size, work.order.size, goal)


@subkernel
def _is_balanced(book: Book, size: int, demand: float) -> bool:
    for entry in range(size):
        demand -= book.award[entry]
    return abs(demand) <= QUANTITY_TOLERANCE


@subkernel
def _set_prices(lines: Lines, basis: Basis, held: int, bus_price: Floats) -> float:
    """Returns the highest price, less the tolerance."""
    highest = -np.inf
    for bus in range(bus_price.size):
        price = basis.multiplier[0]
        for row in range(1, held):
            price += basis.multiplier[row] * basis.side[row] * lines.factor[bus, basis.line[row]]
        bus_price[bus] = price
        highest = max(highest, price)
    return highest - PRICE_TOLERANCE


@subkernel
def _keep_only_ties(book: Book, size: int, lines: Lines, basis: Basis, held: int) -> bool:
    """Pin whatever cannot move without raising the cost. Returns whether any choice is left."""
    choice = False
    for entry in range(size):
        if book.state[entry] == FIXED:
            continue
        is_free = book.state[entry] == FREE
        if book.slope[entry] == 0.0 and (is_free or abs(basis.margin[entry]) <= PRICE_TOLERANCE):
            choice |= not is_free
        else:
            book.low[entry] = book.high[entry] = book.award[entry]
    for row in range(1, held):
        line = basis.line[row]
        if basis.multiplier[row] > PRICE_TOLERANCE:
            lines.lower[line] = lines.upper[line] = lines.flow[line]
        else:
            choice = True
    return choice


@subkernel
def _set_goal(book: Book, size: int, offers: int, goal: int) -> None:
    for entry in range(size):
        room = book.high[entry] - book.low[entry]
        if goal == _LEAST_SHEDDING or room <= 0.0:
            book.cost[entry], book.slope[entry] = (1.0 if entry >= offers else 0.0), 0.0
        else:
            # The marginal cost is the share of the offer that is taken, so shares come out equal.
            book.cost[entry], book.slope[entry] = -book.low[entry] / room, 1.0 / room


@subkernel
def _write_out(
    keys: Floats, row: int, book: Book, size: int, order: Indices, price_cap: float, out: Dispatch
) -> None:
    for bus in range(out.price.shape[1]):
        out.shed[row, bus] = 0.0
        # More load at a dearer bus would simply be shed.
        out.price[row, bus] = min(out.price[row, bus], price_cap)
    cost = 0.0
    for entry in range(order.size):
        offer, bus = order[entry], book.bus[entry]
        award = min(max(book.award[entry], keys[offer, _LOW]), keys[offer, _HIGH])
        out.award[row, offer] = award
        marginal_cost = keys[offer, _PRICE] + keys[offer, _SLOPE] * award
        cost += 0.5 * (keys[offer, _PRICE] + marginal_cost) * award
        if marginal_cost > price_cap and award > keys[offer, _LOW] + QUANTITY_TOLERANCE:
            out.price[row, bus] = max(out.price[row, bus], marginal_cost)
    for entry in range(order.size, size):
        if book.award[entry] > QUANTITY_TOLERANCE:
            out.shed[row, book.bus[entry]] = book.award[entry]
            cost += price_cap * book.award[entry]
    out.cost[row] = cost
