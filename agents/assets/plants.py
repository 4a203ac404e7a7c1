"""Controllable plants, each offered on its own, at a price that rises as its cost does."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from ...clearing.offers import OfferBook
from ...core.arrays import Floats, Ints
from ...core.jit import kernel
from ...core.parts import Shortcut
from .base import Asset, Assets, Delivery, Nameplate, Steps, Terms
from .ramps import limit_ramps
from .today import Today


def plant(
    capacity: float,
    linear_cost: float,
    quadratic_cost: float,
    emission_factor: float = 0.0,
    min_output: float = 0.0,
    reserve_cost: float = 0.0,
    ramp: float | None = None,
    available: Floats | None = None,
    bus: int | None = None,
) -> Asset:
    """`available` is MW, [calendar day, period], for energy and reserve together."""
    settings = {
        "capacity": capacity,
        "linear_cost": linear_cost,
        "quadratic_cost": quadratic_cost,
        "emission_factor": emission_factor,
        "min_output": min_output,
        "reserve_cost": reserve_cost,
        "ramp": np.inf if ramp is None else ramp,
        "available": available,
    }
    return Asset(type=Plants, bus=bus, settings=settings)


class Plants(Assets):
    """At P MW a plant costs `linear_cost` * P + `quadratic_cost` * P² an hour."""

    couples_periods = False  # but through ramps, for which the check makes plans of its own
    shortcuts = ~Shortcut.NONE

    capacity: Floats
    linear_cost: Floats
    quadratic_cost: Floats
    emission_factor: Floats
    min_output: Floats
    reserve_cost: Floats
    ramp: Floats

    def start(self) -> None:
        self._slope = 2 * self.quadratic_cost
        self._costs = np.array([self.linear_cost, self.quadratic_cost, self.emission_factor])
        available = [asset.settings["available"] for asset in self.listed]
        series = {place: each for place, each in enumerate(available) if each is not None}
        rows = self.rulebook.calendar_days * self.rulebook.periods if series else 1
        self._available = np.tile(self.capacity, (rows, 1))  # one row where it never changes
        for place, values in series.items():
            self._available[:, place] = values.ravel()

    def nameplates(self) -> list[Nameplate]:
        return [
            Nameplate(
                cost=self.linear_cost[plant],
                capacity=self.capacity[plant],
                min_output=self.min_output[plant],
                ramp=self.ramp[plant],
                can_withhold=True,
                is_sloped=self._slope[plant] > 0,
                reserve_cost=self.reserve_cost[plant],
                dearest_start=self.linear_cost[plant],
            )
            for plant in range(len(self.listed))
        ]

    def capability(self, day: Today, state: None) -> Steps:
        return Steps(self.linear_cost, self._available_on(day), self.min_output, self._slope)

    def offer(self, day: Today, state: Any, terms: Terms, bids: Mapping[str, Floats]) -> OfferBook:
        block = np.empty((2, *terms.price.shape))
        _offer(terms.share, day.rows, self._available, self.min_output, self.ramp, block)  # type: ignore[arg-type]
        return OfferBook(terms.price, self._slope, block[0], block[1])

    def headroom(self, day: Today, award: Floats, most_share: float) -> Floats:
        free = self._available_on(day) - np.maximum(award, 0.0)
        return free.clip(0.0, most_share * self.capacity)

    def deliver(self, day: Today, state: None, award: Floats) -> Delivery:
        room = self.capacity[None, None]
        if day.held is not None:
            room = room - self.places.of_assets(day.held)
        block = np.empty((4, *award.shape))
        _deliver(award, room, self._costs, block)
        return Delivery({"fuel": block[0]}, block[1], block[2], marginal_cost=block[3])

    def unlinked(self, agent: int) -> Self:
        free = copy.copy(self)
        free.ramp = np.where(self.places.owner == agent, np.inf, self.ramp)
        return free

    def _available_on(self, day: Today) -> Floats:
        return self._available[day.rows if len(self._available) > 1 else 0]


@kernel
def _offer(
    share: Floats, rows: Ints, available: Floats, min_output: Floats, ramp: Floats, out: Floats
) -> None:
    low, high = out[0], out[1]
    worlds, periods, plants = share.shape
    for world in range(worlds):
        for period in range(periods):
            # An unsigned index needs no check for counting from the end.
            row = np.uint32(rows[world, period] if len(available) > 1 else 0)
            for plant in range(plants):
                at = world, period, plant
                low[at] = min_output[plant]
                high[at] = max(share[at] * available[row, plant], min_output[plant])
        limit_ramps(high[world], ramp)


@kernel
def _deliver(award: Floats, room: Floats, costs: Floats, out: Floats) -> None:
    """`room` is shaped like `award`, or [1, 1, plant]."""
    fuel, shortfall, emissions, marginal_cost = out[0], out[1], out[2], out[3]
    linear, quadratic, emission_factor = costs[0], costs[1], costs[2]
    worlds, periods, plants = award.shape
    for world in range(worlds):
        for period in range(periods):
            free = room[world, period] if room.size == award.size else room[0, 0]
            for plant in range(plants):
                at = world, period, plant
                mw = min(award[at], free[plant])
                mw = mw if mw > 1e-12 else 0.0
                rise = quadratic[plant] * mw
                fuel[at] = -(linear[plant] + rise) * mw
                shortfall[at] = award[at] - mw if award[at] - mw > 1e-9 else 0.0
                emissions[at] = emission_factor[plant] * mw
                marginal_cost[at] = max(linear[plant] + 2.0 * rise, 0.0) if mw else 0.0
