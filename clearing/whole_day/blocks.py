"""Block orders: one share of a profile in all periods, or nothing."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Ints
from .program import Layout, Numbers
from .terms import Block, DayOffers


class BlockOrders:
    """output(t) = profile(t) · share, and min_share · accepted <= share <= accepted.

    In a look-ahead, tomorrow's blocks count as ordinary offers.
    """

    def __init__(self, layout: Layout, blocks: Mapping[int, Block], output: Ints) -> None:
        """`output` holds the day's own periods."""
        self.places, orders = list(blocks), list(blocks.values())
        self.share = layout.columns(len(orders), high=1.0)
        self.accepted = layout.columns(len(orders), high=1.0, whole=True)
        least = np.array([order.min_share for order in orders])
        self.least_shares = layout.constrain((1.0, self.share), (-least, self.accepted), low=0.0)
        layout.constrain((1.0, self.share), (-1.0, self.accepted), high=0.0)
        rows = layout.constrain((1.0, output[:, self.places]), low=0.0, high=0.0)
        self._profile = layout.add(rows, 0.0, self.share).reshape(rows.shape)

        groups: dict[str, list[int]] = {}
        for index, order in enumerate(orders):
            if order.parent is not None:
                pair = [index, self.places.index(order.parent)]
                layout.add(layout.rows(1, high=0.0), [1.0, -1.0], self.share[pair])
            if order.group is not None:
                groups.setdefault(order.group, []).append(index)
        for members in groups.values():
            layout.add(layout.rows(1, high=1.0), 1.0, self.accepted[members])

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        profile = (offers.book.low + offers.book.high)[: len(self._profile), self.places]
        numbers.coefficients[self._profile] = -profile
