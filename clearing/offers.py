"""What goes into a batch of clearings, and what comes out."""

from typing import NamedTuple

from ..core.arrays import Floats


class OfferBook(NamedTuple):
    """Offers in fixed places. One that is unused offers 0 MW.

    An offer's marginal price is `price + slope * award`, for an award from `low` to `high` MW. A
    negative award is a purchase. In a market's day the arrays are [world, period, asset], and a
    slope that never changes may be [asset]. A `Dispatcher` takes them as [row, offer], or as
    [1, offer] where all rows are alike; a row is one clearing.
    """

    price: Floats
    slope: Floats
    low: Floats
    high: Floats

    def as_rows(self) -> "OfferBook":
        price, slope, low, high = self
        rows = (-1, price.shape[-1])
        return OfferBook(
            price.reshape(rows), slope.reshape(rows), low.reshape(rows), high.reshape(rows)
        )


class Cleared(NamedTuple):
    """What a clearing rule decides."""

    award: Floats  # MW, [world, period, asset]
    price: Floats  # per MWh, [world, period, bus]
    shed: Floats  # MW of load not served, [world, period, bus]


class Dispatch(NamedTuple):
    """What a batch of clearings gives, in MW and currency per MWh."""

    award: Floats  # [row, offer]
    price: Floats  # [row, bus]
    shed: Floats  # [row, bus]
    flow: Floats  # [row, line that has a limit]
    cost: Floats  # [row] of the awards, and of shedding at the price cap

    def in_periods(self, worlds: int) -> Cleared:
        """Where the rows are the worlds' periods."""
        award, price, shed = self.award, self.price, self.shed
        by_bus = (worlds, -1, price.shape[1])
        by_asset = (worlds, -1, award.shape[1])
        return Cleared(award.reshape(by_asset), price.reshape(by_bus), shed.reshape(by_bus))
