"""Settlements: what sellers are paid for their awards. Arrays are [world, period, asset]."""

from abc import ABC, abstractmethod

import numpy as np

from ...clearing.ledger import ASSETS, OPERATOR, Ledger
from ...clearing.offers import Cleared
from ...core.arrays import Floats
from ...core.parts import Part, Shortcut
from .day import Day, Trade


class Settlement(Part, ABC):
    """Only `settle` must be written. A scenario's options are the arguments of `__init__`."""

    @abstractmethod
    def settle(self, day: Day, cleared: Cleared, ledger: Ledger) -> None:
        """Pay the assets for `day.sold`, under the item "energy"."""

    def load_price(self, day: Day, cleared: Cleared) -> Floats:
        """What a MWh that is bought costs, [world, period, bus]. It is asked after `settle`."""
        return cleared.price

    # The engine calls the methods below, which users need not write.

    def reserve_sales(self, reserve: Trade) -> Floats:
        return reserve.sales

    def price_of_last_mwh(self, day: Day, hours: float) -> Floats:
        """For the Lerner index."""
        return self.mean_price(day, hours)

    def mean_price(self, day: Day, hours: float) -> Floats:
        """That each asset was paid. Without more to go by, it is its owner's."""
        sold = np.maximum(hours * day.assets.total(day.sold), 1e-12)
        return day.assets.of_owners(day.ledger.items["energy"] / sold)


class UniformPricing(Settlement):
    """Every seller gets the price of its bus."""

    couples_periods = False
    shortcuts = ~Shortcut.NONE

    def settle(self, day: Day, cleared: Cleared, ledger: Ledger) -> None:
        ledger.pay("energy", OPERATOR, ASSETS, day.price * day.sold)

    def mean_price(self, day: Day, hours: float) -> Floats:
        return day.price


class PayAsBid(Settlement):
    """Sellers get their offers. What that saves is shared by all the MWh that are bought."""

    couples_periods = False
    shortcuts = Shortcut.OWN_WEATHER

    def settle(self, day: Day, cleared: Cleared, ledger: Ledger) -> None:
        paid = self._offered_at(day, day.sold / 2) * day.sold
        ledger.pay("energy", OPERATOR, ASSETS, paid)
        served = (day.load - cleared.shed).sum(axis=-1)
        bought = np.maximum(served + (day.sold - cleared.award).sum(axis=-1), 1e-9)
        day.notes[self] = (day.price * day.sold - paid).sum(axis=-1) / bought

    def load_price(self, day: Day, cleared: Cleared) -> Floats:
        return cleared.price - day.notes[self][..., None]

    def reserve_sales(self, reserve: Trade) -> Floats:
        return reserve.bid * reserve.result.award

    def price_of_last_mwh(self, day: Day, hours: float) -> Floats:
        return self._offered_at(day, day.sold)

    def mean_price(self, day: Day, hours: float) -> Floats:
        return self._offered_at(day, day.sold / 2)

    def _offered_at(self, day: Day, mw: Floats) -> Floats:
        offered = day.book.price + day.book.slope * mw
        return np.where(day.assets.takes_the_price, day.price, offered)


class OnePriceImbalance(Settlement):
    """Every change from the award is settled at the real-time price."""

    def settle(self, day: Day, cleared: Cleared, ledger: Ledger) -> None:
        price = day.at_assets(cleared.price)
        payment = price * (cleared.award - day.cleared.award) - self._charge(day, price)
        ledger.pay("balancing", OPERATOR, ASSETS, payment)

    def _charge(self, day: Day, price: Floats) -> Floats | float:
        return 0.0


class TwoPriceImbalance(OnePriceImbalance):
    """A shortfall pays the higher of the two prices, and an unasked surplus gets the lower."""

    def _charge(self, day: Day, price: Floats) -> Floats:
        assert day.real_time is not None
        dearer = price - day.price
        unasked_surplus = np.maximum(day.real_time.kept - day.sold, 0.0)
        on_shortfall = np.minimum(dearer, 0.0) * day.real_time.shortfall
        return np.maximum(dearer, 0.0) * unasked_surplus - on_shortfall


PRICINGS: dict[str, type[Settlement]] = {"uniform": UniformPricing, "pay_as_bid": PayAsBid}
IMBALANCES = {"one_price": OnePriceImbalance, "two_price": TwoPriceImbalance}
