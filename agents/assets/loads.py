"""Load that bids: it is bought wherever the price is no higher than its bid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...clearing.offers import OfferBook
from ...core.arrays import Floats
from .base import Assets, Delivery, Nameplate, Steps, Terms
from .today import Today


class Loads(Assets):
    couples_periods = False

    load: Floats  # [calendar day, period, asset]
    value: Floats  # of a MWh

    def nameplates(self) -> list[Nameplate]:
        return [
            Nameplate(value, load=self.load[..., each]) for each, value in enumerate(self.value)
        ]

    def capability(self, day: Today, state: None) -> Steps:
        return Steps(self.value, low=-day.today(self.load))

    def offer(self, day: Today, state: Any, terms: Terms, bids: Mapping[str, Floats]) -> OfferBook:
        """It offers to go without."""
        low = -day.today(self.load)
        return OfferBook(terms.price, np.zeros(self.value.size), low, np.zeros(low.shape))

    def deliver(self, day: Today, state: None, award: Floats) -> Delivery:
        load = day.today(self.load)
        curtailed = (award + load).clip(0.0, load)
        items = {"curtailment": -self.value * curtailed, "consumption": self.value * load}
        return Delivery(items, curtailed=curtailed, marginal_cost=0.0)
