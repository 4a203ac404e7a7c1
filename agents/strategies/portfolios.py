"""Strategies for owners of many assets, whose action is a few numbers."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats
from ...core.spec import Count, Fraction, Positive
from ..actions import ActionField
from ..assets.base import Steps, Terms
from ..assets.holdings import Holdings
from ..assets.places import Places
from ..assets.today import Today
from ..rulebook import Rulebook
from .base import Entrant, Strategy
from .markup import marked_up, markup_field

_SHARE_LEVELS = 6
_MOST_COMBINATIONS = 128  # about


class _SeveralMarkups(Strategy):
    """Each asset takes the markup of one of its owner's fields."""

    couples_periods = False
    _field_of: list[str]  # by asset

    def __init__(self, most: Positive | None = None) -> None:
        self._most = most

    def offer(self, action: Mapping[str, Floats], steps: Steps, day: Today) -> Terms:
        field_of, markup = np.array(self._field_of), np.zeros(np.shape(steps.cost))
        for name, values in action.items():
            np.copyto(markup, values, where=field_of == name)
        return Terms(marked_up(steps, markup))

    def _fields(self, names: list[str]) -> list[ActionField]:
        # Tabular learners and the check try every combination of the levels.
        levels = max(round(_MOST_COMBINATIONS ** (1 / len(names))), 2)
        return [markup_field(name, self.rulebook, self._most, levels) for name in names]


class TechnologyMarkups(_SeveralMarkups):
    """A markup for each technology that the agent owns, as the field `<technology>_markup`."""

    def take_charge(self, assets: Holdings, places: Places, rulebook: Rulebook) -> None:
        super().take_charge(assets, places, rulebook)
        self._field_of = [_markup_of(assets.nameplates[index].technology) for index in places.index]

    def fields(self, agent: Entrant) -> list[ActionField]:
        names = (_markup_of(each.technology) for each in agent.nameplates)
        return self._fields(list(dict.fromkeys(names)))


class SupplyCurve(_SeveralMarkups):
    """Its assets, from the cheapest on average, form `steps` equal parts with a markup each."""

    def __init__(self, steps: Count = 3, most: Positive | None = None) -> None:
        super().__init__(most)
        self._names = [f"step{step}_markup" for step in range(1, steps + 1)]

    def take_charge(self, assets: Holdings, places: Places, rulebook: Rulebook) -> None:
        super().take_charge(assets, places, rulebook)
        nameplates = [assets.nameplates[index] for index in places.index]
        cost = np.array([each.mean_cost or each.cost or 0.0 for each in nameplates])
        size = np.array([each.capacity + np.mean(each.forecast) for each in nameplates])
        step = np.zeros(size.size, np.int64)
        for owner in np.unique(places.owner):
            own = np.flatnonzero(places.owner == owner)
            own = own[np.argsort(cost[own], kind="stable")]
            middle = (size[own].cumsum() - size[own] / 2) / max(size[own].sum(), 1e-9)
            step[own] = np.minimum(middle * len(self._names), len(self._names) - 1)
        self._field_of = [self._names[each] for each in step]

    def fields(self, agent: Entrant) -> list[ActionField]:
        return self._fields(self._names)


class Withholding(Strategy):
    """Offers at cost, but keeps the share `withheld` of every asset out of the market."""

    couples_periods = False

    def __init__(self, most: Fraction = 0.5) -> None:
        self._most = most

    def fields(self, agent: Entrant) -> list[ActionField]:
        return [ActionField("withheld", tuple(np.linspace(0.0, self._most, _SHARE_LEVELS)))]

    def offer(self, action: Mapping[str, Floats], steps: Steps, day: Today) -> Terms:
        return Terms(np.asarray(steps.cost), 1 - action["withheld"])


class AtCost(Strategy):
    """For many small firms that one agent stands for: it offers all at cost, and has no choice."""

    couples_periods = False

    def fields(self, agent: Entrant) -> list[ActionField]:
        return [ActionField("markup", (0.0,))]

    def offer(self, action: Mapping[str, Floats], steps: Steps, day: Today) -> Terms:
        return Terms(np.asarray(steps.cost))


def _markup_of(technology: str) -> str:
    return f"{technology or 'other'}_markup"
