"""Where supply must meet demand, and what can pass between those nodes."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ..dispatcher import Transfers
from .program import Layout, Numbers
from .terms import DayOffers


class Link(NamedTuple):
    """A flow that can be chosen freely, as across a border."""

    start: int
    end: int
    forward: float  # the most MW
    backward: float


class Areas(NamedTuple):
    """Buses that `lines` join, or zones that only `links` do."""

    nodes: int
    lines: Transfers | None = None
    links: tuple[Link, ...] = ()


class Balance:
    """At each node, output + load shed - what leaves = demand. The row's dual is its price.

    Lines have no rows here. Most never bind, so they are added as they are overloaded.
    """

    def __init__(
        self, layout: Layout, areas: Areas, node: Ints, output: Ints, shedding_cost: float
    ) -> None:
        shape = (len(output), areas.nodes)
        self.shed = layout.columns(shape, cost=shedding_cost)
        self.surplus = layout.columns(shape, high=0.0)  # to find out where load cannot fall
        self.rows = layout.constrain((1.0, self.shed), (-1.0, self.surplus))
        layout.add(self.rows[:, node], 1.0, output)
        self.injection = layout.columns((len(output), areas.nodes * bool(areas.lines)), low=-np.inf)
        if areas.lines:
            layout.add(self.rows, -1.0, self.injection)
            layout.add(layout.rows((len(output), 1), low=0.0, high=0.0), 1.0, self.injection)
        for link in areas.links:
            flow = layout.columns((len(output), 1), low=-link.backward, high=link.forward)
            layout.add(self.rows[:, [link.start, link.end]], [-1.0, 1.0], flow)

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        self.demand(numbers, offers.demand)

    def demand(self, numbers: Numbers, mw: Floats) -> None:
        numbers.equate(self.rows, mw)
        numbers.high[self.shed] = np.maximum(mw, 0.0)
