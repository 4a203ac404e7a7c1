"""Delivery: the assets do what they can of their schedule, and pay for what is missing."""

from collections.abc import Mapping

import numpy as np

from ...agents.assets.storage import Storage
from ...clearing.ledger import ASSETS, OPERATOR
from ...core.arrays import Floats
from ...core.parts import Shortcut
from .base import Feature, Stage
from .day import Day, Deliveries


class Delivering(Stage):
    couples_periods = False
    shortcuts = ~Shortcut.NONE

    def start(self) -> None:
        self._storage = self.assets.of_type(Storage)

    def features(self) -> list[Feature]:
        if self._storage is None:
            return []
        batteries, total = self._storage.batteries, self._storage.places.total
        most, first = total(batteries.max_energy), total(batteries.first_energy)
        return [Feature("stored_mwh", 0.0, most, self._stored_at_midnight, first)]

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        delivery = day.delivery = Deliveries(day, day.assets, day.output)
        penalty = -self.rulebook.shortfall_penalty * delivery.shortfall
        day.ledger.pay("penalty", OPERATOR, ASSETS, penalty)
        for item, amounts in delivery.items().items():
            day.ledger.book(item, amounts)
        if day.assets.carrying_state:
            day.state = delivery.state
            gained = np.diff(day.state, axis=1, prepend=day.given["state"][:, None])
            by_type = [each.state_worth(day) for each in day.assets.types]
            worth = day.assets.gathered(by_type, day.rows.shape, "state_worth")
            day.unpaid = day.assets.total(worth * gained)

    def measure(self, bids: Mapping[str, Floats], day: Day) -> dict[str, Floats]:
        return {} if self._storage is None else {"awards/stored_mwh": self._stored(day)}

    def _stored(self, day: Day) -> Floats:
        assert self._storage is not None and day.state is not None
        return self._storage.places.total(self._storage.places.of_assets(day.state))

    def _stored_at_midnight(self, day: Day) -> Floats:
        return self._stored(day)[:, -1:]
