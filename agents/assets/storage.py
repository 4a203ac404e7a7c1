"""Batteries whose owners schedule them, and which take the price. Their state is MWh."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from ...clearing.offers import OfferBook
from ...core.arrays import Floats
from .base import Assets, Delivery, Nameplate, Steps, Terms
from .batteries import Batteries, move_batteries
from .today import Today


class Storage(Assets):
    """The field `storage` of a bid is the share of their power to discharge."""

    couples_periods = False  # but through its energy, for which the check makes plans of its own
    takes_the_price = True

    battery: list[Batteries]  # with one entry each

    def start(self) -> None:
        self.batteries = Batteries._make(map(np.concatenate, zip(*self.battery, strict=True)))

    def owned_by(self, agent: int) -> Batteries:
        return Batteries._make(each[self.places.owner == agent] for each in self.batteries)

    def nameplates(self) -> list[Nameplate]:
        return [Nameplate(None, intake=power) for power in self.batteries.power]

    def first_state(self) -> Floats:
        return self.batteries.first_energy

    def state_worth(self, day: Today) -> Floats:
        """Yesterday's mean price, or charging would always seem a loss."""
        return self.places.of_owners(day.given["worth"])[:, None]

    def capability(self, day: Today, state: Floats) -> Steps:
        return Steps(0.0, self.batteries.power, -self.batteries.power)

    def offer(self, day: Today, state: Any, terms: Terms, bids: Mapping[str, Floats]) -> OfferBook:
        moved = self._wished(bids["storage"], state)
        price = np.where(moved < 0.0, self.rulebook.price_cap, self.rulebook.price_floor)
        no_slope = np.zeros(len(self.listed))
        return OfferBook(price, no_slope, np.minimum(moved, 0.0), np.maximum(moved, 0.0))

    def deliver(self, day: Today, state: Floats, award: Floats) -> Delivery:
        batteries = self.batteries
        moved = move_batteries(batteries, award, state.copy(), self.rulebook.period_hours)
        cost = np.where(moved > 0, batteries.cost, -batteries.charging_cost)
        return Delivery(
            {"wear": -cost * moved},
            shortfall=np.where(award > moved + 1e-9, award - moved, 0.0),
            state=state[:, None] - self._drawn(moved).cumsum(axis=1),
            marginal_cost=0.0,
        )

    def planned_energy(self, wish: Floats, state: Floats) -> Floats:
        """At each period's start, if all that is offered is taken. `wish` is by agent."""
        drawn = self._drawn(self._wished(wish, state))
        return state[:, None] - drawn.cumsum(axis=1) + drawn

    def unlinked(self, agent: int) -> Self:
        is_own, batteries = self.places.owner == agent, self.batteries
        return self._with(
            min_energy=np.where(is_own, -np.inf, batteries.min_energy),
            max_energy=np.where(is_own, np.inf, batteries.max_energy),
        )

    def refunding(self, agent: int, price: float) -> Self:
        """The same, where that agent earns a price for each MWh that it charges."""
        refund = price * (self.places.owner == agent)
        return self._with(charging_cost=self.batteries.charging_cost - refund)

    def _with(self, **changes: Floats) -> Self:
        other = copy.copy(self)
        other.batteries = self.batteries._replace(**changes)  # type: ignore[arg-type]
        return other

    def _wished(self, wish: Floats, state: Floats) -> Floats:
        wanted = self.places.of_owners(wish) * self.batteries.power
        return move_batteries(self.batteries, wanted, state.copy(), self.rulebook.period_hours)

    def _drawn(self, moved: Floats) -> Floats:
        efficiency, hours = self.batteries.efficiency, self.rulebook.period_hours
        return hours * np.where(moved > 0, moved / efficiency, moved * efficiency)
