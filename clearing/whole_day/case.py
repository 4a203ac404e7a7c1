"""A commitment case on one bus, cleared once at its own costs."""

import time
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ..joint import ReserveOffers
from ..offers import OfferBook
from .areas import Areas
from .auction import DayAuction
from .infeasibility import InfeasibleDay
from .model import Bidders, Caps, DayModel, Horizon
from .terms import Couplings, DayOffers, DayResult, Morning, ReserveTerms, Solving, Unit


@dataclass(frozen=True)
class CommitmentCase:
    """Its periods are hours. Its places are the units, and then the renewables."""

    demand: Floats  # MW, [period]
    reserve_need: Floats
    units: list[Unit]
    first_output: Floats  # [unit], in the hour before the first
    first_hours_on: Floats  # [unit]; if negative, off
    renewables: list[str]
    least_renewable: Floats  # MW at no cost, [period, renewable]
    most_renewable: Floats

    def clear(self, price_cap: float, solving: Solving) -> DayResult:
        """Demand and reserve are met if that is at all possible, however dear it is."""
        names = [unit.name for unit in self.units] + self.renewables
        couplings = Couplings(units=dict(enumerate(self.units)))
        bidders = Bidders(names, np.zeros(len(names), np.int64), couplings)
        caps = Caps(price_cap, price_cap, price_cap / 2 if self.reserve_need.any() else None)
        model = DayModel(bidders, Areas(1), Horizon(self.demand.size), caps)
        offers, deadline = self._offers(), time.monotonic() + solving.time_limit
        without_shortages = DayAuction(model, offers, solving)
        without_shortages.forbid_shortages()
        try:
            return without_shortages.clear()
        except InfeasibleDay:
            in_the_time_left = solving._replace(time_limit=deadline - time.monotonic())
            return DayAuction(model, offers, in_the_time_left).clear()

    def _offers(self) -> DayOffers:
        capacity = np.tile([unit.capacity for unit in self.units], (self.demand.size, 1))
        low = np.hstack([np.zeros(capacity.shape), self.least_renewable])
        high = np.hstack([capacity, self.most_renewable])
        free = np.zeros(high.shape)
        reserve = None
        if self.reserve_need.any():
            offered = np.hstack([capacity, np.zeros(self.most_renewable.shape)])
            reserve = ReserveTerms(ReserveOffers(free, offered, high), self.reserve_need)
        morning = Morning(self.first_output, self.first_hours_on, np.zeros(high.shape[1]))
        book = OfferBook(free, free, low, high)
        return DayOffers(book, self.demand[:, None], morning, np.ones(high.shape), reserve)
