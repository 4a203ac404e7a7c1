"""Block orders: a profile that is sold or bought as a whole, over the periods of a day."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...clearing.offers import OfferBook
from ...clearing.whole_day.terms import Block
from ...core.arrays import Floats
from ...core.spec import Fraction
from ...data.settings import Prices
from ...errors import InputError, suggest
from .base import Delivery, Nameplate, Steps, Terms
from .priced import Described
from .today import Today


class Blocks(Described):
    """`power` is negative where it buys. `price` is the cost of a MWh, or its worth."""

    couples_periods = True
    usual_technology = "block"

    power: Prices
    price: Prices
    min_share: Fraction = 1.0
    parent: str | None = None
    group: str | None = None

    def start(self) -> None:
        self._buys = any((asset.settings["power"] < 0.0).any() for asset in self.listed)
        parents = [self._parent_of(index) for index in range(len(self.listed))]
        self._refuse_circles(parents)
        self.orders = [
            Block(
                asset.settings["min_share"],
                None if parent is None else int(self.places.index[parent]),
                asset.settings["group"],
            )
            for asset, parent in zip(self.listed, parents, strict=True)
        ]

    def nameplates(self) -> list[Nameplate]:
        return [each._replace(can_withhold=False) for each in super().nameplates()]

    def capability(self, day: Today, state: None) -> Steps:
        power = self.series("power").on(day)
        return Steps(self.series("price").on(day), np.maximum(power, 0.0), np.minimum(power, 0.0))

    def offer(self, day: Today, state: Any, terms: Terms, bids: Mapping[str, Floats]) -> OfferBook:
        return self.steps(day, state)._replace(price=terms.price)

    def deliver(self, day: Today, state: None, award: Floats) -> Delivery:
        price, sold = self.series("price").on(day), np.maximum(award, 0.0)
        items = {"fuel": -price * sold}
        if self._buys:
            items["consumption"] = price * (sold - award)
        return Delivery(items)

    def _parent_of(self, index: int) -> int | None:
        """A block of the same owner, or else an agent that is a block."""
        asset, owner = self.listed[index], self.places.owner
        if (parent := asset.settings["parent"]) is None:
            return None
        known = {
            each.name: other
            for other, each in enumerate(self.listed)
            if each.label == f"agents.{each.name}"
        }
        known |= {
            each.name: other
            for other, each in enumerate(self.listed)
            if owner[other] == owner[index]
        }
        if parent not in known:
            advice = suggest(parent, [name for name, other in known.items() if other != index])
            raise InputError(f"{asset.label}.parent: there is no block '{parent}'. {advice}")
        return known[parent]

    def _refuse_circles(self, parents: list[int | None]) -> None:
        for index, ancestor in enumerate(parents):
            for _ in parents:
                if ancestor == index:
                    label = self.listed[index].label
                    raise InputError(f"{label}.parent: the block descends from itself.")
                ancestor = None if ancestor is None else parents[ancestor]
