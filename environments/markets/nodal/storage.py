"""Batteries in the nodal market. Their owners schedule them, and they take the price."""

import numpy as np

from ....agents.assets.batteries import Batteries, move_batteries
from ....agents.assets.fleet import Delivery, EnergyOffers
from ....core.arrays import Floats
from .lots import Lots


class Storage:
    """Arrays are [world, period, lot], but energies are [..., battery]."""

    def __init__(self, lots: Lots, hours: float) -> None:
        held = {place: lot.battery for place, lot in enumerate(lots.portfolios) if lot.battery}
        self.places, self._hours = list(held), hours
        self.batteries = Batteries(*map(np.concatenate, zip(*held.values(), strict=True)))
        self._owner, self._lots = lots.owner[self.places], len(lots.portfolios)

    def owned_by(self, agent: int) -> Batteries:
        return Batteries._make(each[self._owner == agent] for each in self.batteries)

    def offer(self, wish: Floats, energy: Floats, offers: EnergyOffers) -> None:
        """Writes them into `offers`. `wish` is by agent: the share of power to discharge."""
        wanted = wish[..., self._owner] * self.batteries.power
        moved = move_batteries(self.batteries, wanted, energy.copy(), self._hours)
        offers.quantity[..., self.places] = np.maximum(moved, 0.0)
        offers.min_quantity[..., self.places] = np.minimum(moved, 0.0)

    def planned_energy(self, wish: Floats, energy: Floats) -> Floats:
        """At each period's start, if all that is offered is taken."""
        wanted = wish[..., self._owner] * self.batteries.power
        drawn = self._drawn(move_batteries(self.batteries, wanted, energy.copy(), self._hours))
        return energy[:, None] - drawn.cumsum(axis=1) + drawn

    def deliver(self, award: Floats, energy: Floats, delivery: Delivery) -> tuple[Floats, Floats]:
        """The discharge, and the energy at each period's end. Writes shortfalls into `delivery`."""
        sold = award[..., self.places]
        moved = move_batteries(self.batteries, sold, energy.copy(), self._hours)
        delivery.shortfall[..., self.places] = np.where(sold > moved + 1e-9, sold - moved, 0.0)
        return moved, energy[:, None] - self._drawn(moved).cumsum(axis=1)

    def _drawn(self, moved: Floats) -> Floats:
        efficiency = self.batteries.efficiency
        return self._hours * np.where(moved > 0, moved / efficiency, moved * efficiency)

    def by_lot(self, by_battery: Floats) -> Floats:
        values = np.zeros((*by_battery.shape[:-1], self._lots))
        values[..., self.places] = by_battery
        return values

    def wear(self, discharge: Floats) -> Floats:
        """An hour's, by lot."""
        cost = np.where(discharge > 0, self.batteries.cost, -self.batteries.charging_cost)
        return self.by_lot(cost * discharge)
