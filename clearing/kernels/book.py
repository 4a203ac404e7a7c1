"""The order book that the compiled clearing works on, and its canonical order."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Ints
from ...core.jit import subkernel

QUANTITY_TOLERANCE = 1e-9  # MW
PRICE_TOLERANCE = 1e-9  # currency per MWh

_ONE = np.uint32(1)  # keeps the arithmetic on indices unsigned

AT_LOW, FREE, AT_HIGH, FIXED = 0, 1, 2, 3


class Book(NamedTuple):
    """One period's offers, followed by load shedding where it is needed. Each is [entry].

    An entry's marginal cost is `cost + slope * award`, with `low <= award <= high` in MW.
    """

    cost: Floats
    slope: Floats
    low: Floats
    high: Floats
    award: Floats
    bus: Indices
    state: Ints

    @classmethod
    def empty(cls, size: int) -> "Book":
        cost, slope, low, high, award = np.zeros((5, size))
        bus, state = np.zeros(size, np.uint32), np.zeros(size, np.int64)
        return cls(cost, slope, low, high, award, bus, state)


@subkernel
def sort_offers(
    order: Indices, count: int, price: Floats, ties: tuple[Floats, ...], sorted_price: Floats
) -> None:
    """Sort the offers `order[:count]` by price, and equal ones by each of `ties` in turn.

    Their prices are left in `sorted_price`. A Shell sort: it needs no memory, and is quick on books
    that are small or nearly sorted, as the last row's order leaves them.
    """
    for entry in range(count):
        sorted_price[entry] = price[order[entry]]
    gap = np.uint64(1)
    while gap < count // 64:
        gap = np.uint64(3) * gap + _ONE
    while gap > 0:
        for unsorted in range(gap, np.uint64(count)):
            offer, key, place = order[unsorted], sorted_price[unsorted], unsorted
            while place >= gap and key <= sorted_price[place - gap]:
                other = order[place - gap]
                if key == sorted_price[place - gap] and not _wins_tie(ties, offer, other):
                    break
                order[place] = other
                sorted_price[place] = sorted_price[place - gap]
                place -= gap  # type: ignore[assignment]
            order[place] = offer
            sorted_price[place] = key
        gap //= np.uint64(3)


@subkernel
def _wins_tie(ties: tuple[Floats, ...], offer: int, other: int) -> bool:
    for key in ties:
        if key[offer] != key[other]:
            return key[offer] < key[other]
    return False
