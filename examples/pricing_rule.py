"""A pricing rule of your own: sellers get a blend of the marginal price and their own offer.

Run this file, or name the class as `market.pricing`; see docs/extending.md.
"""

import numpy as np

import gridagora as ga


class BlendedPricing(ga.Settlement):
    """With a `weight` of 1 it is uniform pricing, and with 0 pay-as-bid."""

    couples_periods = False

    def __init__(self, weight: float = 0.5):
        self.weight = weight

    def settle(self, day, cleared, ledger):
        ledger.pay("energy", "operator", "assets", self.paid(day))

    def load_price(self, day, cleared):
        """What the sellers do not get is taken off the price of every MWh that is sold."""
        saved = (day.price * day.sold - self.paid(day)).sum(axis=-1, keepdims=True)
        sold = day.sold.sum(axis=-1, keepdims=True)
        return cleared.price - saved / np.maximum(sold, 1e-9)

    def paid(self, day):
        """For an hour, [world, period, asset]."""
        mean_offer = day.book.price + day.book.slope * day.sold / 2
        price = self.weight * day.price + (1 - self.weight) * mean_offer
        return price * day.sold


SCENARIO = {
    "name": "blend",
    "periods": 1,
    "days": 1,
    "demand": 80,
    "market": {"pricing": {"name": BlendedPricing, "weight": 0.5}},
    "agents": {
        "coal": {"kind": "generator", "capacity": 60, "linear_cost": 30},
        "gas": {"kind": "generator", "capacity": 40, "linear_cost": 70},
    },
}

if __name__ == "__main__":
    from gridagora.testing import check_settlement

    check_settlement(BlendedPricing)

    # Gas sets a price of 70. Coal gets 50, so consumers pay (60 * 50 + 20 * 70) / 80 = 55.
    result = ga.run(SCENARIO)
    print(result.profits[["agent", "profit", "energy"]])
    print("Consumers pay", result.summary["metrics"]["mean_price_paid"])
