"""The order book that the compiled clearing works on, and its canonical order."""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._jit import subkernel

QUANTITY_TOLERANCE = 1e-9  # MW
PRICE_TOLERANCE = 1e-9  # currency per MWh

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
    bus: Ints
    state: Ints

    @classmethod
    def empty(cls, size: int) -> "Book":
        cost, slope, low, high, award = np.zeros((5, size))
        bus, state = np.zeros((2, size), np.int64)
        return cls(cost, slope, low, high, award, bus, state)


@subkernel
def sort_by_keys(order: Ints, count: int, keys: Floats) -> None:
    """Sort `order[:count]` by the rows of `keys`, first column first.

    A Shell sort: it needs no memory, and is quick on books that are small or nearly sorted.
    """
    gap = 1
    while gap < count // 16:
        gap = 3 * gap + 1
    last_key = keys.shape[1] - 1
    while gap > 0:
        for unsorted in range(gap, count):
            moving, place = order[unsorted], unsorted
            while place >= gap:
                other, key = order[place - gap], 0
                while key < last_key and keys[moving, key] == keys[other, key]:
                    key += 1
                if keys[moving, key] >= keys[other, key]:
                    break
                order[place] = other
                place -= gap
            order[place] = moving
        gap //= 3
