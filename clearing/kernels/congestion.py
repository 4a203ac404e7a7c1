"""Relieve overloaded lines at least cost, starting from the merit order.

A dual active-set method (Goldfarb and Idnani, "A numerically stable dual method for solving
strictly convex quadratic programs"), extended to flat offers, on which it is the dual simplex
method. Prices always support the dispatch. The worst violated limit is enforced by raising its
multiplier, which frees offers and releases lines on the way, until none is violated. Only
binding lines ever enter the linear algebra.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Ints
from ...core.jit import inlined, subkernel
from .book import AT_HIGH, AT_LOW, FIXED, FREE, QUANTITY_TOLERANCE, Book
from .flows import add_flows
from .tableau import PIVOT_TOLERANCE, Tableau, find_direction

_CHECK_TOLERANCE = 1e-7
_SLOWEST_MOVE = 10 * PIVOT_TOLERANCE  # so that what is freed always gives a pivot


class Lines(NamedTuple):
    """The lines that have a limit, in MW. [line], unless they say otherwise."""

    factor: Floats  # [bus, line] flow per MW injected
    buses: Indices  # [bus] 0, 1, 2 ...
    base_flow: Floats  # with the load alone
    flow: Floats
    lower: Floats
    upper: Floats


class Basis(NamedTuple):
    """The constraints held: row 0 balances power, and each later row holds a line at a limit."""

    normals: Floats  # [row, entry] the constraint's slack per MW awarded
    multiplier: Floats  # [row]
    line: Ints  # [row]
    side: Floats  # [row] +1 at the line's lower limit, -1 at its upper one
    margin: Floats  # [entry] marginal cost less the price at its bus
    price_move: Floats  # [entry] the change in that price per unit of step
    reach: Floats  # [entry] the step at which that price meets its cost

    @classmethod
    def empty(cls, rows: int, entries: int) -> "Basis":
        normals = np.zeros((rows, entries))
        normals[0] = 1.0
        multiplier, side = np.zeros((2, rows))
        return cls(normals, multiplier, np.zeros(rows, np.int64), side, *np.zeros((3, entries)))


@subkernel
def update_flows(book: Book, size: int, lines: Lines) -> None:
    add_flows(lines.flow, lines.base_flow, lines.factor, book.bus, book.award, size, 1.0)


@subkernel
def worst_overload(lines: Lines) -> tuple[int, float, float]:
    """The most overloaded line (or -1), its side and the excess."""
    flow, worst, side, excess = lines.flow, -1, 0.0, QUANTITY_TOLERANCE
    for line in range(flow.size):
        if flow[line] - lines.upper[line] > excess:
            worst, side, excess = line, -1.0, flow[line] - lines.upper[line]
        elif lines.lower[line] - flow[line] > excess:
            worst, side, excess = line, 1.0, lines.lower[line] - flow[line]
    return worst, side, excess


@inlined
def relieve_congestion(
    book: Book, size: int, price: float, lines: Lines, basis: Basis, tableau: Tableau
) -> int:
    """From the merit order's price and flows to the optimum. Returns the rows held, or 0."""
    flows_are_known = _start_at_vertex(book, size, price, basis) <= 1
    held = 1
    for _ in range(100 + 10 * (size + basis.line.size)):
        entry, side, excess = _worst_breach_of_offer(book, size)
        line = -1
        if entry < 0:
            if not flows_are_known:
                update_flows(book, size, lines)
            line, side, excess = worst_overload(lines)
            if line < 0:
                return held
        flows_are_known = False
        for each in range(size):
            if entry < 0:
                basis.normals[held, each] = side * lines.factor[book.bus[each], line]
            else:
                basis.normals[held, each] = side if each == entry else 0.0
        held = _enforce(book, size, excess, basis, held, tableau)
        if held == 0:
            return 0
        if entry >= 0:
            book.state[entry] = AT_LOW if side > 0.0 else AT_HIGH
            book.award[entry] = book.low[entry] if side > 0.0 else book.high[entry]
            basis.margin[entry] = side * basis.multiplier[held]
        else:
            basis.line[held], basis.side[held] = line, side
            held += 1
            if held == basis.line.size:
                return 0
    return 0


@subkernel
def is_optimal(book: Book, size: int, demand: float, lines: Lines, basis: Basis, held: int) -> bool:
    """Check afresh the conditions that the steps only maintained. NaN fails them."""
    slack = _CHECK_TOLERANCE * (1.0 + 1e-3 * abs(demand))
    supplied = 0.0
    for entry in range(size):
        supplied += book.award[entry]
        price = 0.0
        for row in range(held):
            price += basis.multiplier[row] * basis.normals[row, entry]
        margin = book.cost[entry] + book.slope[entry] * book.award[entry] - price
        allowed, state = _CHECK_TOLERANCE * (1.0 + abs(price)), book.state[entry]
        if not (margin >= -allowed or state in (AT_HIGH, FIXED)):
            return False
        if not (margin <= allowed or state in (AT_LOW, FIXED)):
            return False
    for row in range(1, held):
        line = basis.line[row]
        limit = lines.lower[line] if basis.side[row] > 0.0 else lines.upper[line]
        if not (abs(lines.flow[line] - limit) <= slack and basis.multiplier[row] >= -slack):
            return False
    return abs(supplied - demand) <= slack


@subkernel
def _start_at_vertex(book: Book, size: int, price: float, basis: Basis) -> int:
    """Of the flat offers that share the margin, leave one free. Returns how many they were."""
    shared, count, first, last = 0.0, 0, size, -1
    for entry in range(size):
        basis.margin[entry] = book.cost[entry] + book.slope[entry] * book.award[entry] - price
        if book.state[entry] == FREE and book.slope[entry] == 0.0:
            shared += book.award[entry] - book.low[entry]
            count, first, last = count + 1, min(first, entry), entry
    basis.multiplier[0] = price
    for entry in range(first, last + 1):
        if book.state[entry] != FREE or book.slope[entry] != 0.0:
            continue
        room = book.high[entry] - book.low[entry]
        if shared < 0.0:
            book.award[entry], book.state[entry] = book.low[entry], AT_LOW
        elif shared > room and entry < last:
            book.award[entry], book.state[entry] = book.high[entry], AT_HIGH
            shared -= room
        else:
            book.award[entry] = book.low[entry] + shared
            shared = -1.0
    return count


@subkernel
def _worst_breach_of_offer(book: Book, size: int) -> tuple[int, float, float]:
    worst, side, excess = -1, 0.0, QUANTITY_TOLERANCE
    for entry in range(size):
        if book.award[entry] - book.high[entry] > excess:
            worst, side, excess = entry, -1.0, book.award[entry] - book.high[entry]
        elif book.low[entry] - book.award[entry] > excess:
            worst, side, excess = entry, 1.0, book.low[entry] - book.award[entry]
    return worst, side, excess


@inlined
def _enforce(
    book: Book, size: int, excess: float, basis: Basis, held: int, tableau: Tableau
) -> int:
    """Step until the constraint in row `held` is met. Returns its row; 0 if it cannot be."""
    basis.multiplier[held] = 0.0
    for _ in range(size + held + 1):
        free, flat, costless = find_direction(book, size, basis.normals, held, tableau)
        relief = 0.0
        for column in range(free):
            relief += basis.normals[held, tableau.entry[column]] * tableau.move[column]
        step = excess / relief if relief > 0.0 else np.inf
        entry = row = -1
        if not costless:
            direction = tableau.cells[held, free : free + held]
            _find_reach(book, size, basis, held, direction)
            step, row = _first_released(basis, held, direction, step)
            entry = _first_freed(size, basis, step)
            # Among flat offers, the direction holds while whole offers are swapped in or out.
            while entry >= 0 and free == flat and book.slope[entry] == 0.0:
                excess = _swap_offer(book, entry, excess, basis, held, tableau)
                if book.state[entry] == FREE:
                    break
                entry = _first_freed(size, basis, step)
            step = basis.reach[entry] if entry >= 0 else step
            _move_prices(size, basis, held, direction, step)
        if not step < np.inf:
            return 0
        for column in range(free):
            book.award[tableau.entry[column]] += step * tableau.move[column]
        excess -= step * relief
        if entry >= 0 and book.state[entry] != FREE:
            book.state[entry] = FREE
        elif entry < 0 and row >= 0:
            held -= 1
            _copy_row(basis, size, held, row)
            _copy_row(basis, size, held + 1, held)
        else:
            return held
    return 0


@subkernel
def _find_reach(book: Book, size: int, basis: Basis, held: int, direction: Floats) -> None:
    price_move = basis.price_move
    for entry in range(size):
        price_move[entry] = basis.normals[held, entry]
    for row in range(held):
        weight, normal = direction[row], basis.normals[row]
        for entry in range(size):
            price_move[entry] += weight * normal[entry]
    for entry in range(size):
        state = book.state[entry]
        sign = 1.0 * (state == AT_LOW) - 1.0 * (state == AT_HIGH)
        speed, gap = sign * price_move[entry], max(sign * basis.margin[entry], 0.0)
        basis.reach[entry] = gap / speed if speed > _SLOWEST_MOVE else np.inf


@subkernel
def _first_released(basis: Basis, held: int, direction: Floats, step: float) -> tuple[float, int]:
    """The step, cut short where a line's multiplier reaches zero, and that row (or -1)."""
    released = -1
    for row in range(1, held):
        reach = max(basis.multiplier[row], 0.0) / -direction[row]
        if direction[row] < -_SLOWEST_MOVE and reach < step:
            step, released = reach, row
    return step, released


@subkernel
def _first_freed(size: int, basis: Basis, step: float) -> int:
    """The first entry whose price reaches its cost within the step, or -1."""
    freed, pivot = -1, np.inf
    for entry in range(size):
        reach = basis.reach[entry]
        if reach <= step and (reach < step or abs(basis.price_move[entry]) > pivot):
            step, freed, pivot = reach, entry, abs(basis.price_move[entry])
    return freed


@subkernel
def _swap_offer(
    book: Book, entry: int, excess: float, basis: Basis, held: int, tableau: Tableau
) -> float:
    """Move an entry against the free ones, to its other limit or until no excess is left."""
    change, room = excess / basis.price_move[entry], book.high[entry] - book.low[entry]
    if abs(change) > room + QUANTITY_TOLERANCE:
        rises = change > 0.0
        change, book.state[entry] = (room, AT_HIGH) if rises else (-room, AT_LOW)
        book.award[entry], basis.reach[entry] = (
            book.high[entry] if rises else book.low[entry],
            np.inf,
        )
    else:
        book.state[entry] = FREE
        book.award[entry] += change
    for row in range(held):
        response = 0.0
        for other in range(held):
            response += tableau.cells[row, held + other] * basis.normals[other, entry]
        book.award[tableau.entry[tableau.pivot_column[row]]] -= response * change
    return excess - change * basis.price_move[entry]


@subkernel
def _move_prices(size: int, basis: Basis, held: int, direction: Floats, step: float) -> None:
    for entry in range(size):
        basis.margin[entry] -= step * basis.price_move[entry]
    for row in range(held):
        basis.multiplier[row] += step * direction[row]
    basis.multiplier[held] += step


@subkernel
def _copy_row(basis: Basis, size: int, source: int, target: int) -> None:
    for entry in range(size):
        basis.normals[target, entry] = basis.normals[source, entry]
    basis.multiplier[target] = basis.multiplier[source]
    basis.line[target], basis.side[target] = basis.line[source], basis.side[source]
