"""Payments beside the market, which consumers make: subsidies, and forward contracts."""

from collections.abc import Mapping

import numpy as np

from ...agents.assets.support import Support
from ...clearing.ledger import AGENTS, ASSETS, CONSUMERS
from ...core.arrays import Floats, Ints
from ...core.parts import Shortcut
from .base import Stage
from .day import Day
from .settlements import Settlement


class Subsidies(Stage):
    couples_periods = False
    shortcuts = ~Shortcut.SUPPLY_CURVE

    def __init__(self, support: Support, settlement: Settlement) -> None:
        self._support, self._settlement = support, settlement

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        paid = self._settlement.mean_price(day, self.rulebook.period_hours)
        per_mwh = self._support.payment(day.price, paid)
        day.ledger.pay("support", CONSUMERS, ASSETS, per_mwh * np.maximum(day.output, 0.0))


class ForwardCover(Stage):
    """An owner has sold some MW ahead. It gets their price, and pays the market's for them."""

    couples_periods = False
    shortcuts = ~Shortcut.SUPPLY_CURVE

    def __init__(self, share: Floats, price: Floats, agent_bus: Ints) -> None:
        """`share` is [agent]. `price` is [calendar day, period, agent], or NaN for the truthful."""
        self._share, self._agent_bus = share, agent_bus
        self.price, self.volume = price, np.zeros(price.shape)

    def sign(self, truthful_award: Floats, truthful_price: Floats) -> None:
        """From a truthful pass through the calendar, so that no bid can change a contract."""
        self.volume = self._share * np.maximum(truthful_award, 0.0)
        self.price = np.where(np.isnan(self.price), truthful_price, self.price)

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        spot = day.cleared.price.take(self._agent_bus, axis=-1)
        difference = np.nan_to_num(day.today(self.price) - spot)
        day.ledger.pay("forward", CONSUMERS, AGENTS, difference * day.today(self.volume))

    def payment_to(self, agent: int, rows: Ints, spot: Floats) -> Floats:
        """For an hour, in those periods of the calendar."""
        price, volume = self.price[..., agent].take(rows), self.volume[..., agent].take(rows)
        return (price - spot) * volume
