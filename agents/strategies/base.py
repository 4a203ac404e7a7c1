"""What every strategy answers. Arrays are [world, period, asset], for its agents' assets."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, checked
from ...core.parts import Part, Shortcut
from ...errors import InputError, InputWarning
from ..actions import ActionField
from ..assets.base import Nameplate, Steps, Terms
from ..assets.holdings import Holdings
from ..assets.places import Places
from ..assets.today import Today
from ..rulebook import Rulebook

_MOST_UNDERCUTS = 64  # pairs of an own and a rival's asset, in one period


class Entrant(NamedTuple):
    """An agent, as it is given its fields."""

    name: str
    kind: str
    quota: float
    nameplates: list[Nameplate]


class Strategy(Part, ABC):
    """One object for all agents that name it with the same options, its `__init__`'s arguments.

    Only `fields` and `offer` must be written. The attributes below are set before `start`.
    """

    shortcuts = ~Shortcut.SUPPLY_CURVE

    rulebook: Rulebook
    places: Places
    field_names: list[str]

    def start(self) -> None:
        """Make whatever depends on `rulebook`."""

    @abstractmethod
    def fields(self, agent: Entrant) -> list[ActionField]:
        """The numbers that the agent chooses for every period."""

    @abstractmethod
    def offer(self, action: Mapping[str, Floats], steps: Steps, day: Today) -> Terms:
        """`action` has each asset's owner's fields. The price is then kept within its limits."""

    # The engine calls the methods below, which users need not write.

    def take_charge(self, assets: Holdings, places: Places, rulebook: Rulebook) -> None:
        self.places, self.rulebook, self.field_names = places, rulebook, []
        self.start()

    def fields_for(self, agent: Entrant) -> list[ActionField]:
        sellers = [each.mean_cost for each in agent.nameplates if each.can_sell and each.mean_cost]
        warn_above_cap(agent.name, max(sellers, default=-np.inf), self.rulebook)
        fields = listed_fields(self, self.fields(agent))
        self.field_names += [each.name for each in fields if each.name not in self.field_names]
        return fields

    def terms(self, bids: Mapping[str, Floats], day: Today, assets: Holdings) -> Terms:
        price, share = self._unlimited_terms(bids, self._own_steps(day, assets), day)
        price = price.clip(self.rulebook.price_floor, self.rulebook.price_cap)
        return Terms(price, np.clip(share, 0.0, 1.0))

    def undercuts(
        self,
        agent: int,
        field: ActionField,
        rivals: Floats,
        bids: Mapping[str, Floats],
        day: Today,
        assets: Holdings,
    ) -> Floats:
        """Values of the field that put an own price beside a rival's: [world, period, value].

        They are exact where prices rise or fall evenly with the field.
        """
        steps, is_own = self._own_steps(day, assets), self.places.owner == agent
        shape, prices = bids[field.name].shape, []
        for end in (field.low, field.high):
            at_end = {**bids, field.name: np.full(shape, end)}
            prices.append(self._unlimited_terms(at_end, steps, day).price[..., is_own])
        pairs = prices[0].shape[-1] * rivals.shape[-1]
        chosen = np.linspace(0, pairs - 1, min(pairs, _MOST_UNDERCUTS)).astype(np.int64)
        own, rival = np.divmod(chosen, max(rivals.shape[-1], 1))
        rise = (prices[1] - prices[0])[..., own]
        way = (rivals[..., rival] - prices[0][..., own]) / np.where(rise == 0.0, np.inf, rise)
        level = field.low + way * (field.high - field.low)
        beside = np.concatenate([level - field.least_step, level + field.least_step], axis=-1)
        return beside.clip(field.low, field.high)

    def _own_steps(self, day: Today, assets: Holdings) -> Steps:
        cost, slope, low, high = map(self.places.of_assets, assets.steps(day))
        return Steps(cost, high, low, slope)

    def _unlimited_terms(self, bids: Mapping[str, Floats], steps: Steps, day: Today) -> Terms:
        action = {name: self.places.of_owners(bids[name]).copy() for name in self.field_names}
        name, terms = f"{type(self).__name__}.offer", self.offer(action, steps, day)
        if not isinstance(terms, Terms):
            raise InputError(f"{name} must return gridagora.Terms, not {terms!r:.60}.")
        shape = (*day.rows.shape, self.places.index.size)
        price = checked(terms.price, shape, f"{name}: price")
        return Terms(price, checked(terms.share, shape, f"{name}: share"))


def listed_fields(part: Part, fields: object) -> list[ActionField]:
    if not isinstance(fields, list | tuple) or not all(isinstance(f, ActionField) for f in fields):
        name = f"{type(part).__name__}.fields"
        raise InputError(f"{name} must return a list of gridagora.ActionField, not {fields!r:.60}.")
    return list(fields)


def warn_above_cap(agent: str, cost: float, rulebook: Rulebook) -> None:
    if cost > rulebook.price_cap + 1e-9:
        message = (
            f"agents.{agent}: its cost of {cost:g} is above the highest bid allowed, "
            "so it may sell at a loss."
        )
        warnings.warn(message, InputWarning, stacklevel=1)


def share_fields(rulebook: Rulebook, can_withhold: bool) -> list[ActionField]:
    """The field `share`, where it is a choice."""
    return [rulebook.share] if can_withhold and len(rulebook.share.levels) > 1 else []
