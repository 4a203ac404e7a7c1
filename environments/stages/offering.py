"""The first stage: the agents' actions become the offer book."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...agents.actions import ActionField
from ...agents.assets.base import Terms
from ...agents.assets.places import Places
from ...agents.strategies.base import Entrant, Strategy
from ...core.arrays import Floats
from ...core.parts import Shortcut
from .base import Stage
from .day import Day


class Offering(Stage):
    couples_periods = False
    shortcuts = ~Shortcut.NONE

    def __init__(self, strategy_of: Mapping[str, Strategy]) -> None:
        """By agent, in their order. Agents may share a strategy."""
        self.strategy_of = strategy_of
        self.strategies: Sequence[Strategy] = list(dict.fromkeys(strategy_of.values()))

    def start(self) -> None:
        owner = self.assets.owner
        for strategy in self.strategies:
            follows = np.array([each is strategy for each in self.strategy_of.values()])
            places = Places(np.flatnonzero(follows[owner]), owner)
            strategy.take_charge(self.assets, places, self.rulebook)

    def fields(self, agent: Entrant) -> list[ActionField]:
        fields = self.strategy_of[agent.name].fields_for(agent)
        if any(each.cost is None for each in agent.nameplates):
            fields.append(ActionField("storage", (0.0, -1.0, 1.0)))
        return fields

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        day.book = day.assets.offer(day, self.terms(bids, day), bids)

    def terms(self, bids: Mapping[str, Floats], day: Day) -> Terms:
        """For all assets."""
        if len(self.strategies) == 1:
            return self.strategies[0].terms(bids, day, day.assets)
        price, share = np.zeros((2, *day.rows.shape, day.assets.count))
        for strategy in self.strategies:
            terms = strategy.terms(bids, day, day.assets)
            strategy.places.add_to(price, terms.price)
            strategy.places.add_to(share, np.asarray(terms.share))
        return Terms(price, share)
