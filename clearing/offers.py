"""What goes into a batch of clearings, and what comes out."""

from typing import NamedTuple

from ..core.arrays import Floats


class Offers(NamedTuple):
    """Each is [row, offer], or [1, offer] where all rows are alike. A row is one clearing."""

    price: Floats
    slope: Floats
    min_quantity: Floats
    quantity: Floats


class Dispatch(NamedTuple):
    """What a batch of clearings gives, in MW and currency per MWh."""

    award: Floats  # [row, offer]
    price: Floats  # [row, bus]
    shed: Floats  # [row, bus]
    flow: Floats  # [row, line that has a limit]
    cost: Floats  # [row] of the awards, and of shedding at the price cap
