"""What every type of asset answers. Arrays are [world, period, asset], and power is in MW."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from ...clearing.offers import OfferBook
from ...clearing.rules import checked_book
from ...core.arrays import Floats, Ints, checked
from ...core.parts import Part, Shortcut
from ...errors import InputError
from ..rulebook import Rulebook
from .places import Places
from .today import Today


class Steps(NamedTuple):
    """What assets can do, and its true cost. A number stands for all worlds, periods and assets."""

    cost: Floats | float  # of the first MWh sold, or the worth of a MWh bought
    high: Floats | float = 0.0  # the most that each can sell
    low: Floats | float = 0.0  # the least; negative for what it can buy
    slope: Floats | float = 0.0  # by which the cost of a MWh rises with each MW


class Terms(NamedTuple):
    """How a strategy offers each asset."""

    price: Floats  # of its first MWh
    share: Floats | float = 1.0  # of what it could offer


class Delivery(NamedTuple):
    """What assets do with their awards. Amounts are for an hour."""

    items: Mapping[str, Floats]  # income from outside the market, or if negative a cost
    shortfall: Floats | float = 0.0  # sold, but not delivered
    emissions: Floats | float = 0.0  # t
    state: Floats | None = None  # at each period's end
    curtailed: Floats | float = 0.0  # of its own load
    marginal_cost: Floats | float | None = None  # by default that of `capability`, at the award


class Nameplate(NamedTuple):
    """What is known of one asset before any day is played. Series are [calendar day, period]."""

    cost: float | None  # its truthful price: NaN if that changes, None if it names no price
    capacity: float = 0.0  # that it controls
    min_output: float = 0.0
    intake: float = 0.0  # that it may choose to buy
    forecast: Floats | float = 0.0
    load: Floats | float = 0.0
    ramp: float = np.inf
    can_withhold: bool = False
    is_sloped: bool = False
    reserve_cost: float | None = None  # None if it offers no reserve
    dearest_start: float = -np.inf  # the least at which all its reserve is called
    mean_cost: float | None = None  # where `cost` changes
    support: tuple[float, ...] = (0.0, np.nan, np.nan)  # the fields of `Support`
    technology: str = ""  # by default, results go by its owner's kind

    @property
    def can_sell(self) -> bool:
        return bool(self.capacity or np.any(self.forecast))

    @property
    def can_buy(self) -> bool:
        return bool(self.intake or np.any(self.load))


@dataclass(frozen=True, kw_only=True)
class Asset:
    """One asset, as its owner lists it. It takes one place in the offer book."""

    type: "type[Assets]"
    bus: int | None = None  # by default its owner's
    settings: Mapping[str, Any] = field(default_factory=dict)
    label: str = ""  # its key in the scenario, for messages
    name: str = ""  # among its owner's assets; the owner's own if it is the only one


class Assets(Part, ABC):
    """All assets of one type. Only `capability` and `deliver` must be written.

    Each of their settings is an attribute: an array [asset], or [calendar day, period, asset] for
    a series. After those are set, `start` is called.
    """

    shortcuts = ~Shortcut.SUPPLY_CURVE
    takes_the_price: bool = False  # whether its sales get the bus's price, also under pay-as-bid
    buys_at_retail: bool = False
    needs_forecast: bool = False  # whether its day is given a "price_forecast" from past prices

    def __init__(self, listed: Sequence[Asset], places: Places, rulebook: Rulebook) -> None:
        self.listed, self.places, self.rulebook = listed, places, rulebook
        for name in listed[0].settings:
            setattr(self, name, self.side_by_side([asset.settings[name] for asset in listed]))
        self.start()

    def start(self) -> None:
        """Make whatever depends on the settings."""

    @abstractmethod
    def capability(self, day: Today, state: Any) -> Steps:
        """`state` is [world, asset] as the day starts, or None without a `first_state`."""

    @abstractmethod
    def deliver(self, day: Today, state: Any, award: Floats) -> Delivery:
        """`award` is negative for a purchase."""

    def first_state(self) -> Floats | float | None:
        """[asset]: the one number that each carries from day to day, such as stored energy."""
        return None

    def state_worth(self, day: Today) -> Floats | float:
        """Of a unit of state. A change counts in the owner's reward, but not in its profit."""
        return 0.0

    # The engine calls the methods below, which users need not write.

    @classmethod
    def places_of(cls, asset: Asset) -> list[Asset]:
        """The places that it takes in the offer book. Its settings can be refused here."""
        return [asset]

    @classmethod
    def given_output(cls, asset: Asset) -> Floats | float:
        """MW, [calendar day, period], that are taken off the load to give the residual load."""
        return 0.0

    def side_by_side(self, values: list[Any]) -> Any:
        """One setting of all the assets."""
        if all(isinstance(each, np.ndarray | int | float | str) for each in values):
            return np.stack(values, axis=-1)
        return values

    def steps(self, day: Today, state: Floats | None) -> OfferBook:
        """The capability in full, as offers at cost."""
        name, found = f"{type(self).__name__}.capability", self.capability(day, state)
        if not isinstance(found, Steps):
            raise InputError(f"{name} must return gridagora.Steps, not {found!r:.60}.")
        shape = self.shape_on(day)
        cost = checked(found.cost, shape, f"{name}: cost")
        return checked_book(OfferBook(cost, found.slope, found.low, found.high), shape, name)  # type: ignore[arg-type]

    def offer(
        self, day: Today, state: Floats | None, terms: Terms, bids: Mapping[str, Floats]
    ) -> OfferBook:
        """What must be sold or bought cannot be withheld."""
        _, slope, low, high = day.notes.get((self, "steps")) or self.steps(day, state)
        if np.min(terms.share) == 1.0:
            return OfferBook(terms.price, slope, low, high)
        least, most = (terms.share * low).clip(low, high), (terms.share * high).clip(low, high)
        return OfferBook(terms.price, slope, least, most)

    def nameplates(self) -> list[Nameplate]:
        """From the capability on each day of the calendar, in the first state."""
        days, periods = self.rulebook.calendar_days, self.rulebook.periods
        rows = np.arange(days * periods, dtype=np.int64).reshape(days, periods)
        state = self.first_states(days)
        cost, slope, low, high = self.steps(Today(rows, periods, np.ones(1), {}), state)
        nameplates = []
        for asset in range(len(self.listed)):
            costs = cost[..., asset]
            nameplate = Nameplate(
                cost=np.nan if np.ptp(costs) else float(costs[0, 0]),
                capacity=max(high[..., asset].max(), 0.0),
                min_output=max(low[..., asset].min(), 0.0),
                intake=max(-low[..., asset].min(), 0.0),
                mean_cost=float(costs.mean()),
                can_withhold=True,
                is_sloped=bool(slope[..., asset].any()),
            )
            nameplates.append(nameplate)
        return nameplates

    def headroom(self, day: Today, award: Floats, most_share: float) -> Floats | float:
        """The reserve that each can offer beside its award, up to that share of its capacity."""
        return 0.0

    def surplus(self, day: Today) -> Floats | float:
        """What the weather lets each sell in real time, at no cost."""
        return 0.0

    def unlinked(self, agent: int) -> Self:
        """The same, without the limits that tie the periods of that agent's assets together."""
        return self

    def first_states(self, worlds: int) -> Floats | None:
        first, shape = self.first_state(), (worlds, len(self.listed))
        return (
            None if first is None else checked(first, shape, f"{type(self).__name__}.first_state")
        )

    def shape_on(self, day: Today) -> tuple[int, ...]:
        return (*day.rows.shape, len(self.listed))

    def standing_alone(self, which: Ints) -> Self:
        """Some of them, as the only assets of a market with one agent."""
        places = Places.of_all(np.zeros(which.size, np.int64))
        return type(self)([self.listed[index] for index in which], places, self.rulebook)
