"""A strategy for costs that change: an agent names how far its prices lie from them."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats
from ...core.spec import Positive
from ..actions import ActionField
from ..assets.base import Steps, Terms
from ..assets.today import Today
from .base import Entrant, Strategy, share_fields


class Markup(Strategy):
    """Sells at cost plus `markup` a MWh, and buys at the worth less that."""

    couples_periods = False

    def __init__(self, most: Positive | None = None) -> None:
        self._most = most

    def fields(self, agent: Entrant) -> list[ActionField]:
        price = self.rulebook.price
        most = price.high - price.low if self._most is None else self._most
        markup = ActionField("markup", tuple(np.linspace(0.0, most, len(price.levels)).tolist()))
        can_withhold = any(each.can_withhold for each in agent.nameplates)
        return [markup, *share_fields(self.rulebook, can_withhold)]

    def offer(self, action: Mapping[str, Floats], steps: Steps, day: Today) -> Terms:
        buys = (np.asarray(steps.low) < 0.0) & (np.asarray(steps.high) <= 0.0)
        markup = np.where(buys, -action["markup"], action["markup"])
        return Terms(steps.cost + markup, action.get("share", self.rulebook.share.high))
