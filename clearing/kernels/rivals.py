"""One seller's flat offers cleared against the rivals' supply curve, on one bus.

The rivals' offers are sorted once for each *cell*, a period that is replayed. A trial then takes a
time that hardly grows with their number.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Indices, Ints
from ...core.jit import kernel, subkernel
from ..offers import OfferBook
from .book import QUANTITY_TOLERANCE, sort_offers


class Rivals(NamedTuple):
    """[cell, offer]. Offers count from their `low`."""

    price: Floats  # of the flat ones, rising
    supply: Floats  # up to and including each
    start: Floats  # the price of each sloped one at its `low`
    slope: Floats
    room: Floats
    need: Floats  # [cell]

    @classmethod
    def of(cls, book: OfferBook, is_rival: Bools, load: Floats) -> "Rivals":
        """`book` is [cell, offer], and `load` [cell]."""
        slope, room = np.broadcast_to(book.slope, book.price.shape), book.high - book.low
        is_sloped = slope.any(axis=0)
        flat, sloped = np.flatnonzero(is_rival & ~is_sloped), np.flatnonzero(is_rival & is_sloped)
        price, supply = np.empty((2, len(load), flat.size))
        order = np.arange(flat.size, dtype=np.uint32)
        _sort_rows(book.price.take(flat, axis=1), room.take(flat, axis=1), order, price, supply)
        slope = slope.take(sloped, axis=1)
        start = book.price.take(sloped, axis=1) + slope * book.low.take(sloped, axis=1)
        need = load - book.low.sum(axis=1)
        return cls(price, supply, start, slope, room.take(sloped, axis=1), need)

    def clear(self, cells: Ints, bid: Floats, room: Floats, cap: float) -> tuple[Floats, Floats]:
        """The price, [trial], and the awards of offers that are [trial, offer]."""
        own_price, own_supply, award = np.empty((3, *bid.shape))
        order, price = np.arange(bid.shape[1], dtype=np.uint32), np.empty(cells.size)
        _sort_rows(bid, room, order, own_price, own_supply)
        _clear(self, cells, own_price, own_supply, bid, room, cap, price, award)
        return price, award


@kernel
def _sort_rows(bid: Floats, room: Floats, order: Indices, price: Floats, supply: Floats) -> None:
    for row in range(len(bid)):
        sort_offers(order, order.size, bid[row], (room[row],), price[row])
        total = 0.0
        for place in range(order.size):
            total += room[row, order[place]]
            supply[row, place] = total


@kernel
def _clear(
    rivals: Rivals,
    cells: Ints,
    own_price: Floats,
    own_supply: Floats,
    bid: Floats,
    room: Floats,
    cap: float,
    price: Floats,
    award: Floats,
) -> None:
    for trial in range(cells.size):
        cell = cells[trial]
        own, theirs = (
            (own_price[trial], own_supply[trial]),
            (rivals.price[cell], rivals.supply[cell]),
        )
        need = rivals.need[cell]
        enough = need - QUANTITY_TOLERANCE - 1e-13 * abs(need)
        step = _first_enough(own[0], own, theirs, rivals, cell, enough, cap)
        step = _first_enough(theirs[0], own, theirs, rivals, cell, enough, step)
        below = offered_flat(own, step, False) + offered_flat(theirs, step, False)
        rest = need - below - _sloped(rivals, cell, step)
        share = 0.0
        price[trial] = step
        if rest > need - enough:
            tied = offered_flat(own, step, True) + offered_flat(theirs, step, True) - below
            share = min(rest / max(tied, 1e-300), 1.0)
        else:
            price[trial] = _sloped_price(rivals, cell, need - below, step)
        for offer in range(bid.shape[1]):
            taken = 1.0 if bid[trial, offer] < step else share * (bid[trial, offer] == step)
            award[trial, offer] = taken * room[trial, offer]


@subkernel
def _first_enough(
    prices: Floats,
    own: tuple[Floats, Floats],
    theirs: tuple[Floats, Floats],
    rivals: Rivals,
    cell: int,
    enough: float,
    most: float,
) -> float:
    """The lowest of those prices at which all offers together are enough, or else `most`."""
    low, high = 0, prices.size
    while low < high:
        middle = (low + high) // 2
        price = prices[middle]
        offered = offered_flat(own, price, True) + offered_flat(theirs, price, True)
        if offered + _sloped(rivals, cell, price) < enough:
            low = middle + 1
        else:
            high = middle
    return min(prices[low], most) if low < prices.size else most


@subkernel
def offered_flat(curve: tuple[Floats, Floats], price: float, inclusive: bool) -> float:
    """The MW that are offered below a price, or up to it."""
    prices, supply = curve
    low, high = 0, prices.size
    while low < high:
        middle = (low + high) // 2
        if prices[middle] < price or (inclusive and prices[middle] == price):
            low = middle + 1
        else:
            high = middle
    return supply[low - 1] if low else 0.0


@subkernel
def _sloped(rivals: Rivals, cell: int, price: float) -> float:
    total = 0.0
    for offer in range(rivals.start.shape[1]):
        mw = (price - rivals.start[cell, offer]) / max(rivals.slope[cell, offer], 1e-12)
        total += min(max(mw, 0.0), rivals.room[cell, offer])
    return total


@subkernel
def _sloped_price(rivals: Rivals, cell: int, need: float, most: float) -> float:
    """The lowest price at which the sloped offers give `need`. They do so at `most`."""
    low, high = -np.inf, most
    for offer in range(rivals.start.shape[1]):
        start = rivals.start[cell, offer]
        for corner in (start, start + rivals.slope[cell, offer] * rivals.room[cell, offer]):
            if _sloped(rivals, cell, corner) >= need:
                high = min(high, corner)
            else:
                low = max(low, corner)
    if not -np.inf < low < high:
        return high
    at_low, at_high = _sloped(rivals, cell, low), _sloped(rivals, cell, high)
    return low + (high - low) * min((need - at_low) / (at_high - at_low), 1.0)
