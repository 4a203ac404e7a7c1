"""The order book that the compiled clearing works on, and its canonical order."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Ints
from ...core.jit import subkernel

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
    bus: Indices
    state: Ints

    @classmethod
    def empty(cls, size: int) -> "Book":
        cost, slope, low, high, award = np.zeros((5, size))
        bus, state = np.zeros(size, np.uint32), np.zeros(size, np.int64)
        return cls(cost, slope, low, high, award, bus, state)


@subkernel
def _wins_tie(keys: Floats, row: int, other: int) -> bool:
    for key in range(1, keys.shape[1]):
        if keys[row, key] != keys[other, key]:
            return keys[row, key] < keys[other, key]
    return False


@subkernel
def sort_by_keys(order: Indices, count: int, keys: Floats) -> None:
    """Sort `order[:count]` by the rows of `keys`, first column first.

    A Shell sort: it needs no memory, and is quick on books that are small or nearly sorted.
    """
    gap = 1
    while gap < count // 64:
        gap = 3 * gap + 1
    while gap > 0:
        for unsorted in range(gap, count):
            moving, place = order[unsorted], unsorted
            first_key = keys[moving, 0]
            while place >= gap:
                other = order[place - gap]
                if first_key > keys[other, 0]:
                    break
                if first_key == keys[other, 0] and not _wins_tie(keys, moving, other):
                    break
                order[place] = other
                place -= gap
            order[place] = moving
        gap //= 3
