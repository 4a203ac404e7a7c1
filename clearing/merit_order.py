"""Clearing without a network: walk up the supply curve until it meets demand."""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._jit import subkernel
from .book import AT_HIGH, AT_LOW, FIXED, FREE, QUANTITY_TOLERANCE, Book, sort_by_keys


class Corners(NamedTuple):
    """The supply curve's corners. Corner 2j is where entry j starts, 2j + 1 where it ends."""

    price: Floats  # [corner, 1]
    order: Indices

    @classmethod
    def empty(cls, entries: int) -> "Corners":
        return cls(np.zeros((2 * entries, 1)), np.zeros(2 * entries, np.uint32))


@subkernel
def clear_by_merit(book: Book, size: int, demand: float, corners: Corners) -> float:
    """Fill in the awards and return the lowest price at which supply meets demand.

    That is infinite when supply is short or no offer can move, and NaN when minimum outputs
    exceed demand.
    """
    need = demand
    for entry in range(size):
        need -= book.low[entry]
    tolerance = QUANTITY_TOLERANCE + 1e-13 * abs(demand)
    if need < -tolerance:
        return np.nan
    count = _list_corners(book, size, corners)
    price = _price_that_supplies(book, corners, count, need, tolerance)
    _award_at(book, size, demand, price, corners)
    return price


@subkernel
def _list_corners(book: Book, size: int, corners: Corners) -> int:
    count, in_order, previous_end = 0, True, -np.inf
    for entry in range(size):
        start = book.cost[entry] + book.slope[entry] * book.low[entry]
        end = book.cost[entry] + book.slope[entry] * book.high[entry]
        corners.price[2 * entry, 0], corners.price[2 * entry + 1, 0] = start, end
        in_order, previous_end = in_order and start >= previous_end, end
        if book.high[entry] > book.low[entry]:
            corners.order[count] = 2 * entry
            count += 1
            if book.slope[entry] > 0.0:
                corners.order[count] = 2 * entry + 1
                count += 1
    if not in_order:
        sort_by_keys(corners.order, count, corners.price)
    return count


@subkernel
def _price_that_supplies(
    book: Book, corners: Corners, count: int, need: float, tolerance: float
) -> float:
    supplied, price, mw_per_price, rising = 0.0, 0.0, 0.0, 0
    for position in range(count):
        corner = corners.order[position]
        entry, next_price = np.uint32(corner >> 1), corners.price[corner, 0]
        if rising > 0:
            reach = supplied + mw_per_price * (next_price - price)
            if reach >= need - tolerance:
                return min(next_price, price + max(need - supplied, 0.0) / mw_per_price)
            supplied = reach
        price = next_price
        if book.slope[entry] == 0.0:
            supplied += book.high[entry] - book.low[entry]
            if supplied >= need - tolerance:
                return price
        elif corner % 2 == 0:
            rising += 1
            mw_per_price += 1.0 / book.slope[entry]
        else:
            rising -= 1
            mw_per_price = mw_per_price - 1.0 / book.slope[entry] if rising > 0 else 0.0
    return np.inf


@subkernel
def _award_at(book: Book, size: int, demand: float, price: float, corners: Corners) -> None:
    """Accept what is cheaper than the price; flat offers at it share the rest by size."""
    rest, tied_mw, mw_per_price = demand, 0.0, 0.0
    first_free, last_free = size, -1
    for entry in range(size):
        award, state = book.low[entry], AT_LOW
        if book.high[entry] <= award:
            state = FIXED
        elif price > corners.price[2 * entry + 1, 0]:
            award, state = book.high[entry], AT_HIGH
        elif price >= corners.price[2 * entry, 0]:
            state, first_free, last_free = FREE, min(first_free, entry), entry
            if book.slope[entry] == 0.0:
                tied_mw += book.high[entry] - award
            else:
                award = (price - book.cost[entry]) / book.slope[entry]
                mw_per_price += 1.0 / book.slope[entry]
        book.award[entry], book.state[entry] = award, state
        rest -= award
    for entry in range(first_free, last_free + 1):
        if book.state[entry] != FREE:
            continue
        award = book.award[entry]
        if book.slope[entry] == 0.0:
            award += rest / tied_mw * (book.high[entry] - book.low[entry])
        elif tied_mw == 0.0:
            # Only rounding is left over, but a gentle slope magnifies it.
            award += rest / (mw_per_price * book.slope[entry])
        book.award[entry] = min(max(award, book.low[entry]), book.high[entry])
