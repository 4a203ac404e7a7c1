"""The usual strategy: an agent names one price, and a share of what it could offer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.parts import Shortcut
from ...errors import InputError
from ..actions import ActionField
from ..assets.base import Nameplate, Steps, Terms
from ..assets.holdings import Holdings
from ..assets.places import Places
from ..assets.today import Today
from ..rulebook import Rulebook
from .base import Entrant, Strategy, share_fields, warn_above_cap


class OnePrice(Strategy):
    """The price is for the agent's cheapest asset. Its others keep their distance in cost."""

    couples_periods = False
    shortcuts = ~Shortcut.NONE

    def take_charge(self, assets: Holdings, places: Places, rulebook: Rulebook) -> None:
        super().take_charge(assets, places, rulebook)
        by_owner: dict[int, list[Nameplate]] = {}
        for index, owner in zip(places.index.tolist(), places.owner.tolist(), strict=True):
            by_owner.setdefault(owner, []).append(assets.nameplates[index])
        self._buyers = {owner for owner, own in by_owner.items() if _only_buys(own)}
        lowest = {owner: _lowest_cost(own) for owner, own in by_owner.items()}
        cost = places.of_assets(assets.each("cost"))
        self._distance = np.nan_to_num(cost - [lowest[owner] for owner in places.owner.tolist()])

    def fields(self, agent: Entrant) -> list[ActionField]:
        if any(each.cost is not None and math.isnan(each.cost) for each in agent.nameplates):
            raise InputError(
                "one_price needs costs that never change, so that one bid is always truthful. "
                "Use the strategy markup."
            )
        cost = _lowest_cost(agent.nameplates)
        if _only_buys(agent.nameplates):
            cost = min(cost, self.rulebook.price_cap)
        can_withhold = any(each.can_withhold for each in agent.nameplates)
        return price_and_share(self.rulebook, agent.name, cost, can_withhold)

    def offer(self, action: Mapping[str, Floats], steps: Steps | None, day: Today) -> Terms:
        price = action["price"]
        if not self.places.is_one_each:
            price = np.minimum(price + self._distance, self.rulebook.price_cap)
        return Terms(price, action["share"])

    def terms(self, bids: Mapping[str, Floats], day: Today, assets: Holdings) -> Terms:
        """It needs no capability, and its prices no check."""
        own = self.places.of_owners
        return self.offer({"price": own(bids["price"]), "share": own(bids["share"])}, None, day)

    def undercuts(
        self,
        agent: int,
        field: ActionField,
        rivals: Floats,
        bids: Mapping[str, Floats],
        day: Today,
        assets: Holdings,
    ) -> Floats:
        """Each of an owner's assets can be the one that passes a rival's. A buyer bids above."""
        if agent in self._buyers:
            return rivals + field.least_step
        distances = np.unique(self._distance[self.places.owner == agent])
        return np.concatenate([rivals - each - field.least_step for each in distances], axis=-1)


def price_and_share(
    rulebook: Rulebook, agent: str, cost: float, can_withhold: bool
) -> list[ActionField]:
    floor, cap = rulebook.price_floor, rulebook.price_cap
    warn_above_cap(agent, cost, rulebook)
    if tick := rulebook.price.tick:
        cost = floor + tick * math.ceil((cost - floor) / tick - 1e-9)  # never below cost
    price = replace(rulebook.price, truthful=min(max(cost, floor), cap))
    return [price, *share_fields(rulebook, can_withhold)]


def _only_buys(own: Sequence[Nameplate]) -> bool:
    return all(each.can_buy and not each.can_sell for each in own)


def _lowest_cost(own: Sequence[Nameplate]) -> float:
    """A plant of no size, such as a condenser, would only lower the bid."""
    priced = [(not each.can_sell, each.cost) for each in own if each.cost is not None]
    return float(min(priced)[1]) if priced else 0.0
