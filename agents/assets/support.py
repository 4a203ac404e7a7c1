"""Subsidies for an asset's output, and what they make it bid."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats


class Support(NamedTuple):
    """Prices per MWh, [asset]. A strike price or a tariff is NaN where there is none."""

    premium: Floats
    strike_price: Floats
    feed_in_tariff: Floats

    @property
    def exists(self) -> bool:
        return bool(self.premium.any() or self.fixes_price.any())

    @property
    def fixes_price(self) -> np.ndarray:
        return ~np.isnan(self.strike_price) | ~np.isnan(self.feed_in_tariff)

    def payment(self, price: Floats, paid: Floats) -> Floats:
        """For a MWh, on top of what it is `paid`. A strike price lapses at a negative `price`."""
        difference = np.where(price >= 0.0, self.strike_price - paid, 0.0)
        return self.premium + np.nan_to_num(difference) + np.nan_to_num(self.feed_in_tariff - paid)

    def least_price(self, cost: Floats, floor: float, cap: float) -> Floats:
        """The lowest market price at which a MWh of that cost is worth making."""
        cost = cost - self.premium
        under_strike = np.where(self.strike_price >= cost, np.minimum(cost, 0.0), cap)
        under_tariff = np.where(self.feed_in_tariff >= cost, floor, cap)
        cost = np.where(np.isnan(self.strike_price), cost, under_strike)
        return np.where(np.isnan(self.feed_in_tariff), cost, under_tariff)
