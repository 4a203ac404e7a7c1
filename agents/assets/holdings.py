"""All assets of a market side by side, whatever their types. Arrays are [world, period, asset]."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from ...clearing.offers import OfferBook
from ...core.arrays import Floats, filled
from ...errors import InputError
from ..rulebook import Rulebook
from .base import Asset, Assets, Delivery, Nameplate, Terms
from .places import Places
from .today import Today

_Type = TypeVar("_Type", bound=Assets)


class Holdings:
    """It calls each type once, and puts their answers together."""

    def __init__(self, by_agent: Sequence[Sequence[Asset]], rulebook: Rulebook) -> None:
        self.listed = [asset for own in by_agent for asset in own]
        self.owner = np.repeat(np.arange(len(by_agent), dtype=np.int64), list(map(len, by_agent)))
        self.count, self.places = self.owner.size, Places.of_all(self.owner)
        self.agents, self.periods = len(by_agent), rulebook.periods
        self._calendar_days = rulebook.calendar_days

        indices: dict[type[Assets], list[int]] = {}
        for index, asset in enumerate(self.listed):
            indices.setdefault(asset.type, []).append(index)
        self.types: list[Assets] = []
        nameplates: dict[int, Nameplate] = {}
        for kind, own in indices.items():
            places = Places(np.array(own, np.int64), self.owner)
            self.types.append(kind([self.listed[index] for index in own], places, rulebook))
            nameplates.update(zip(own, self.types[-1].nameplates(), strict=True))
        self.nameplates = [nameplates[index] for index in range(self.count)]
        self.takes_the_price = np.array([asset.type.takes_the_price for asset in self.listed])
        self.buys_at_retail = np.array([asset.type.buys_at_retail for asset in self.listed])
        self.needs_forecast = any(each.needs_forecast for each in self.types)
        self.carrying_state = [each for each in self.types if each.first_state() is not None]
        self._has_state = [each in self.carrying_state for each in self.types]

    def of_type(self, kind: type[_Type]) -> _Type | None:
        return next((each for each in self.types if isinstance(each, kind)), None)

    def with_types(self, types: Iterable[Assets]) -> "Holdings":
        other = copy.copy(self)
        other.types = list(types)
        return other

    def each(self, name: str) -> Floats:
        """A number of the nameplates, [asset]. None becomes NaN."""
        return np.array([getattr(nameplate, name) for nameplate in self.nameplates], float)

    def series_by_agent(self, name: str) -> Floats:
        """A series of the nameplates, [calendar day, period, agent]."""
        totals = np.zeros((self._calendar_days, self.periods, self.agents))
        for owner, nameplate in zip(self.owner, self.nameplates, strict=True):
            if isinstance(series := getattr(nameplate, name), np.ndarray):
                totals[..., owner] += series
        return totals

    def total(self, by_asset: Floats) -> Floats:
        """From [..., asset] to [..., agent]."""
        return self.places.total(by_asset)

    def of_owners(self, by_agent: Floats) -> Floats:
        """From [..., agent] to [..., asset]."""
        return self.places.of_owners(by_agent)

    def first_state(self, worlds: int) -> Floats:
        """[world, asset]; zero for an asset without a state."""
        return self.gathered([each.first_states(worlds) for each in self.types], (worlds,), "")

    def steps(self, day: Today) -> OfferBook:
        """Every asset's capability, as an offer at cost."""
        for each, state in self._with_states(day):
            if (each, "steps") not in day.notes:
                day.notes[each, "steps"] = each.steps(day, state)
        return self._book_of([day.notes[each, "steps"] for each in self.types])

    def offer(self, day: Today, terms: Terms, bids: Mapping[str, Floats]) -> OfferBook:
        if len(self.types) == 1 and not self.carrying_state:  # the usual case, without any copying
            return self.types[0].offer(day, None, terms, bids)
        books = []
        for each, state in self._with_states(day):
            own = each.places.of_assets
            books.append(each.offer(day, state, Terms(own(terms.price), own(terms.share)), bids))  # type: ignore[arg-type]
        return self._book_of(books)

    def headroom(self, day: Today, award: Floats, most_share: float) -> Floats:
        parts = [
            each.headroom(day, each.places.of_assets(award), most_share) for each in self.types
        ]
        return self.gathered(parts, day.rows.shape, "headroom")

    def surplus(self, day: Today) -> Floats:
        return self.gathered([each.surplus(day) for each in self.types], day.rows.shape, "surplus")

    def deliver(self, day: Today, award: Floats) -> list[Delivery]:
        """One for each of `types`."""
        deliveries = []
        for each, state in self._with_states(day):
            delivery = each.deliver(day, state, each.places.of_assets(award))
            if not isinstance(delivery, Delivery):
                name = f"{type(each).__name__}.deliver"
                raise InputError(f"{name} must return a gridagora.Delivery, not {delivery!r:.60}.")
            if state is not None and delivery.state is None:
                name = type(each).__name__
                raise InputError(f"{name} has a first_state, so its Delivery needs a `state`.")
            deliveries.append(delivery)
        return deliveries

    def gathered(
        self, parts: Sequence[Floats | float | None], first_axes: tuple[int, ...], name: str
    ) -> Floats:
        """One array from a value for each of `types`. None stands for zero."""
        shape, only = (*first_axes, self.count), parts[0]
        if type(only) is np.ndarray and only.shape == shape and len(parts) == 1:
            return only
        whole = np.zeros(shape)
        for each, part in zip(self.types, parts, strict=True):
            if part is not None and not (isinstance(part, float) and part == 0.0):
                own = (*first_axes, len(each.listed))
                each.places.add_to(whole, filled(part, own, f"{type(each).__name__}: {name}"))
        return whole

    def _with_states(self, day: Today) -> list[tuple[Assets, Floats | None]]:
        if not self.carrying_state:
            return [(each, None) for each in self.types]
        return [
            (each, each.places.of_assets(day.given["state"]).copy() if has_state else None)
            for each, has_state in zip(self.types, self._has_state, strict=True)
        ]

    def _book_of(self, books: list[OfferBook]) -> OfferBook:
        if len(books) == 1:
            return books[0]
        price, slope, low, high = zip(*books, strict=True)
        first_axes = price[0].shape[:-1]
        slope_axes = first_axes if any(each.ndim > 1 for each in slope) else ()
        return OfferBook(
            self.gathered(price, first_axes, "price"),
            self.gathered(slope, slope_axes, "slope"),
            self.gathered(low, first_axes, "low"),
            self.gathered(high, first_axes, "high"),
        )
