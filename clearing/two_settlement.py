"""A day-ahead nodal market on forecasts, then real-time redispatch on what the wind does."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..grid.network import Network
from .dispatcher import Dispatcher
from .offers import Dispatch, OfferBook
from .redispatch import UNMOVED, Balancer


@dataclass(frozen=True)
class RegulatingPlants:
    """Generators, each array [generator].

    Scheduled at p MW and moved to g, one costs `quadratic_cost * g**2 + linear_cost * p`, plus
    `up_cost` for each MW above p, less `down_cost` for each MW below it.
    """

    bus: Ints  # index into the network's buses
    min_output: Floats
    capacity: Floats
    linear_cost: Floats
    quadratic_cost: Floats
    up_cost: Floats
    down_cost: Floats

    def cost(self, schedule: Floats, output: Floats) -> Floats:
        change = output - schedule
        regulation = np.maximum(self.up_cost * change, self.down_cost * change)
        return self.quadratic_cost * output**2 + self.linear_cost * schedule + regulation

    def marginal_cost(self, output: Floats) -> Floats:
        return self.linear_cost + 2 * self.quadratic_cost * output


@dataclass(frozen=True)
class TwoSettlement:
    """A row is one sample of one period. Awards list the generators, then the wind farms.

    Shedding load and spilling wind are last resorts: they are offered at `shedding_cost` and at
    minus `spillage_cost`.
    """

    network: Network | None
    plants: RegulatingPlants
    farm_bus: Ints
    shedding_cost: float
    spillage_cost: float

    @cached_property
    def ahead(self) -> Dispatcher:
        bus = np.concatenate([self.plants.bus, self.farm_bus])
        return Dispatcher(self.network, bus, self.shedding_cost)

    @cached_property
    def _real_time(self) -> Balancer:
        bus = self.ahead.offer_bus
        return Balancer(self.network, bus, self.plants.bus.size, self.shedding_cost)

    def clear_ahead(
        self, price: Floats, quantity: Floats, forecast: Floats, loads: Floats, load_row: Ints
    ) -> Dispatch:
        """`price` and `quantity` are the generators' offers; `forecast` is [row, farm]."""
        plants, nothing = self.plants, np.zeros(self.farm_bus.size)
        offers = OfferBook(
            price=np.hstack([price, np.full((len(price), nothing.size), -self.spillage_cost)]),
            slope=np.concatenate([2 * plants.quadratic_cost, nothing])[None],
            low=np.concatenate([plants.min_output, nothing])[None],
            high=np.hstack([quantity, forecast]),
        )
        return self.ahead.clear(offers, loads, load_row)

    def redispatch(self, ahead: Dispatch, wind: Floats, loads: Floats, load_row: Ints) -> Dispatch:
        """Total outputs and real-time prices, from the day-ahead dispatch and the actual wind.

        A generator makes two offers: its output up to the schedule, at what it saves by giving
        that up, and its output above the schedule.
        """
        plants, nothing = self.plants, np.zeros(self.farm_bus.size)
        slope = 2 * plants.quadratic_cost
        schedule = ahead.award[:, : plants.bus.size]
        kept = OfferBook(
            price=np.tile(
                np.append(plants.down_cost, nothing - self.spillage_cost), (len(wind), 1)
            ),
            slope=np.append(slope, nothing)[None],
            low=np.append(plants.min_output, nothing)[None],
            high=np.hstack([schedule, wind]),
        )
        raised = OfferBook(
            price=plants.up_cost + slope * schedule,
            slope=slope[None],
            low=np.zeros((1, slope.size)),
            high=plants.capacity - schedule,
        )

        # The lowest price at which nothing moves would tell farms that a higher forecast pays.
        def may_rest(rows: Ints) -> Bools:
            return self._rests_at(schedule[rows], ahead.price[rows])

        return self._real_time.redispatch(
            kept, raised, (ahead.award, ahead.price), (loads, load_row), may_rest
        )[0]

    def _rests_at(self, schedule: Floats, bus_price: Floats) -> Bools:
        """By row: whether no generator would be moved from its schedule at these prices."""
        plants = self.plants
        net_price = bus_price[:, plants.bus] - 2 * plants.quadratic_cost * schedule
        up = (net_price > plants.up_cost + UNMOVED) & (schedule < plants.capacity - UNMOVED)
        down = (net_price < plants.down_cost - UNMOVED) & (schedule > plants.min_output + UNMOVED)
        return ~np.any(up | down, axis=1)
