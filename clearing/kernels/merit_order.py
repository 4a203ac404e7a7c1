"""Clearing without a network: find where the supply curve meets demand."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.jit import subkernel
from .book import AT_HIGH, AT_LOW, FIXED, FREE, QUANTITY_TOLERANCE, Book


class Corners(NamedTuple):
    """The supply curve. Each [entry] adds `room` MW between the prices `start` and `end`."""

    start: Floats
    end: Floats
    room: Floats
    rate: Floats  # MW for each unit of price; 0 if it is flat
    searched: Floats  # [corner]

    @classmethod
    def empty(cls, entries: int) -> "Corners":
        return cls._make([*np.zeros((4, entries)), np.zeros(2 * entries + 1)])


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
    price = _price_that_supplies(corners, size, count, need, tolerance)
    _award_at(book, size, demand, price, corners)
    return price


@subkernel
def _list_corners(book: Book, size: int, corners: Corners) -> int:
    """Returns how many prices there are to search: those of the entries that can move."""
    count = np.uint32(0)
    for entry in range(size):
        low, room = book.low[entry], book.high[entry] - book.low[entry]
        start = book.cost[entry] + book.slope[entry] * low
        end = book.cost[entry] + book.slope[entry] * book.high[entry]
        corners.start[entry], corners.end[entry] = start, end
        corners.room[entry] = max(room, 0.0)
        corners.rate[entry] = room / (end - start) if end > start else 0.0
        corners.searched[count] = start
        count = np.uint32(count + np.uint32(room > 0.0))
        corners.searched[count] = end
        count = np.uint32(count + np.uint32(end > start))
    return int(count)


@subkernel
def _supply_at(corners: Corners, size: int, price: float) -> tuple[float, float]:
    """What is offered above the minimum at this price, and how much of that is flat at it."""
    supply = flat = 0.0
    for entry in range(size):
        start, end, room = corners.start[entry], corners.end[entry], corners.room[entry]
        supply += room if price >= end else max(price - start, 0.0) * corners.rate[entry]
        flat += room if (price == start) & (price == end) else 0.0
    return supply, flat


@subkernel
def _price_that_supplies(
    corners: Corners, size: int, count: int, need: float, tolerance: float
) -> float:
    """Narrow down the two corners that the price lies between, which needs no sorting."""
    searched = corners.searched
    below, above, supply_below, supply_above = -np.inf, np.inf, 0.0, 0.0
    while count > 0:
        price = searched[count // 2]
        supply, flat = _supply_at(corners, size, price)
        if supply >= need - tolerance:
            above, supply_above = price, supply - flat
        else:
            below, supply_below = price, supply
        kept = np.uint32(0)
        for corner in range(count):
            searched[kept] = price = searched[corner]
            kept = np.uint32(kept + np.uint32((below < price) & (price < above)))
        count = int(kept)
    if below == -np.inf or above == np.inf or supply_above <= need:
        return above
    return below + (above - below) * (need - supply_below) / (supply_above - supply_below)


@subkernel
def _award_at(book: Book, size: int, demand: float, price: float, corners: Corners) -> None:
    """Accept what is cheaper than the price; flat offers at it share the rest by size."""
    rest, tied_mw, mw_per_price = demand, 0.0, 0.0
    first_free, last_free = size, -1
    for entry in range(size):
        award, state = book.low[entry], AT_LOW
        if book.high[entry] <= award:
            state = FIXED
        elif price > corners.end[entry]:
            award, state = book.high[entry], AT_HIGH
        elif price >= corners.start[entry]:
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
