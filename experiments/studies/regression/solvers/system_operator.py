"""ADMM's second block: the operator, who knows the network and the load but nobody's costs."""

import numpy as np

from .....clearing.dispatcher import Dispatcher
from .....clearing.offers import OfferBook
from .....core.arrays import Floats, Ints
from .....grid.network import Network

NEVER_SHED = 1e9  # a cost of shedding that no price reaches


class SystemOperator:
    def __init__(
        self, network: Network | None, bus: Ints, load: Floats, shedding_cost: float
    ) -> None:
        """`bus` is each participant's. Load may be shed in real time only."""
        self._stages = [Dispatcher(network, bus, cost) for cost in (NEVER_SHED, shedding_cost)]
        self._load = load

    def accept(self, wanted: Floats, step: float) -> Floats:
        """The nearest injections that balance and that the lines carry.

        Both are MW, [participant, stage, sample]. The distance costs `step / 2` per MW², so this
        is a clearing of sloped offers, and its prices are `step * (accepted - wanted)`.
        """
        participants, _, samples = wanted.shape
        ones, load_row = np.ones((1, participants)), np.zeros(samples, np.int64)
        reach = 10 * (np.abs(wanted).max() + np.abs(self._load).sum()) * ones  # never binds
        accepted = np.empty_like(wanted)
        for stage, dispatcher in enumerate(self._stages):
            price = np.ascontiguousarray(-step * wanted[:, stage].T)
            offers = OfferBook(price, step * ones, -reach, reach)
            accepted[:, stage] = dispatcher.clear(offers, self._load[None], load_row).award.T
        return accepted
