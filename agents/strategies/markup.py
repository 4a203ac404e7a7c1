"""A strategy for costs that change: an agent names how far its prices lie from them."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats
from ...core.spec import Positive
from ..actions import ActionField
from ..assets.base import Steps, Terms
from ..assets.today import Today
from ..rulebook import Rulebook
from .base import Entrant, Strategy, share_fields


class Markup(Strategy):
    """Sells at cost plus `markup` a MWh, and buys at the worth less that."""

    couples_periods = False

    def __init__(self, most: Positive | None = None) -> None:
        self._most = most

    def fields(self, agent: Entrant) -> list[ActionField]:
        markup = markup_field("markup", self.rulebook, self._most)
        can_withhold = any(each.can_withhold for each in agent.nameplates)
        return [markup, *share_fields(self.rulebook, can_withhold)]

    def offer(self, action: Mapping[str, Floats], steps: Steps, day: Today) -> Terms:
        share = action.get("share", self.rulebook.share.high)
        return Terms(marked_up(steps, action["markup"]), share)


def markup_field(
    name: str, rulebook: Rulebook, most: float | None, most_levels: int | None = None
) -> ActionField:
    price = rulebook.price
    count = min(len(price.levels), most_levels or len(price.levels))
    return ActionField(name, tuple(np.linspace(0.0, most or price.high - price.low, count)))


def marked_up(steps: Steps, markup: Floats) -> Floats:
    if not np.any(steps.low):
        return steps.cost + markup
    buys = (np.asarray(steps.low) < 0.0) & (np.asarray(steps.high) <= 0.0)
    return steps.cost + np.where(buys, -markup, markup)
