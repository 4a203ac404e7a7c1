"""Clearing rules: from a day's offers to awards and prices."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints, checked
from ..core.parts import Part, Shortcut
from ..errors import InputError
from ..grid.network import Network
from .dispatcher import Dispatcher
from .offers import Cleared, OfferBook
from .zones import Zones


class Grid:
    """Where a market's offers and loads are. Without a `network` there is one bus."""

    zones: Zones | None = None  # where the scenario has some

    def __init__(
        self, network: Network | None, bus: Ints, load: Floats, price_floor: float, price_cap: float
    ) -> None:
        """`bus` is [asset], an index into the buses. `load` is MW, [calendar day, period, bus]."""
        self.network, self.bus = network, bus
        self.price_floor, self.price_cap = price_floor, price_cap
        self.load_rows = load.reshape(-1, load.shape[-1])

    def least_cost(self, book: OfferBook, demand: Floats) -> Cleared:
        """The dispatch of least cost within the lines' limits, and its price at each bus."""
        worlds, periods, _ = shape = np.shape(book.high)
        book = checked_book(book, shape, "least_cost")
        demand = checked(demand, (worlds, periods, self.load_rows.shape[1]), "least_cost: demand")
        rows = np.arange(worlds * periods, dtype=np.int64)
        dispatch = self.dispatcher.clear(book.as_rows(), demand.reshape(rows.size, -1), rows)
        return dispatch.in_periods(worlds)

    @cached_property
    def dispatcher(self) -> Dispatcher:
        return Dispatcher(self.network, self.bus, self.price_cap)

    def flows(self, award: Floats, served: Floats) -> Floats:
        """MW, [world, period, line]."""
        worlds, periods, assets = award.shape
        by_row = served.reshape(worlds * periods, -1)
        flow = self.dispatcher.flows_of(award.reshape(-1, assets), by_row)
        return flow.reshape(worlds, periods, flow.shape[1])


class ClearingRule(Part, ABC):
    """Decides the day-ahead awards and prices of energy. Only `clear` must be written."""

    @abstractmethod
    def clear(self, book: OfferBook, demand: Floats, grid: Grid) -> Cleared:
        """`demand` is the load that does not bid: MW, [world, period, bus]."""

    def clear_rows(self, book: OfferBook, rows: Ints, grid: Grid) -> Cleared:
        """What the engine calls, with each period's row in the calendar, [world, period]."""
        name, shape = f"{type(self).__name__}.clear", book.price.shape
        demand = grid.load_rows[rows]
        cleared = self.clear(checked_book(book, shape, name), demand, grid)
        if not isinstance(cleared, Cleared):
            raise InputError(f"{name} must return a gridagora.Cleared, not {cleared!r:.60}.")
        return Cleared(
            checked(cleared.award, shape, f"{name}: award"),
            checked(cleared.price, demand.shape, f"{name}: price"),
            checked(cleared.shed, demand.shape, f"{name}: shed"),
        )


class NodalClearing(ClearingRule):
    """Least cost within the lines' limits, with a price at each bus."""

    couples_periods = False
    shortcuts = ~Shortcut.NONE

    def clear(self, book: OfferBook, demand: Floats, grid: Grid) -> Cleared:
        return grid.least_cost(book, demand)

    def clear_rows(self, book: OfferBook, rows: Ints, grid: Grid) -> Cleared:
        dispatch = grid.dispatcher.clear(book.as_rows(), grid.load_rows, rows.ravel())
        return dispatch.in_periods(len(rows))


class ZonalClearing(ClearingRule):
    """Least cost within the borders' limits, with a price for each zone. It ignores the lines."""

    couples_periods = False
    shortcuts = Shortcut.SIDES_APART | Shortcut.OWN_WEATHER

    _dispatcher: Dispatcher | None = None

    def zones_in(self, grid: Grid) -> Zones:
        return grid.zones or Zones.single(grid.load_rows.shape[1])

    def clear(self, book: OfferBook, demand: Floats, grid: Grid) -> Cleared:
        zones = self.zones_in(grid)
        if self._dispatcher is None:
            zone = zones.of_bus[grid.bus]
            self._dispatcher = Dispatcher(zones.as_transfers(), zone, grid.price_cap)
        by_zone = zones.total(demand).reshape(-1, len(zones.names))
        rows = np.arange(len(by_zone), dtype=np.int64)
        cleared = self._dispatcher.clear(book.as_rows(), by_zone, rows).in_periods(len(demand))
        return by_bus(cleared, zones, demand)

    def clear_rows(self, book: OfferBook, rows: Ints, grid: Grid) -> Cleared:
        return self.clear(book, grid.load_rows[rows], grid)


class SinglePrice(ZonalClearing):
    """One price for all buses, whatever the lines and borders can carry."""

    def zones_in(self, grid: Grid) -> Zones:
        return Zones.single(grid.load_rows.shape[1])


def by_bus(by_zone: Cleared, zones: Zones, demand: Floats) -> Cleared:
    price = by_zone.price.take(zones.of_bus, axis=-1)
    return Cleared(by_zone.award, price, zones.shared_out(by_zone.shed, demand))


def checked_book(book: OfferBook, shape: tuple[int, ...], source: str) -> OfferBook:
    """A copy of offers from users' code, as the compiled clearing needs them."""
    price, slope, low, high = (
        checked(values, shape, f"{source}: {name}") for name, values in book._asdict().items()
    )
    if (slope < 0).any():
        raise InputError(f"{source}: a slope is negative, but marginal costs may not fall.")
    if (low > high).any():
        raise InputError(f"{source}: `low` is above `high`. A purchase has a negative `low`.")
    return OfferBook(price, slope, low, high)
