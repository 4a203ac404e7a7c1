"""A stage of your own: consumers pay for the capacity that is offered when it is scarce.

Run this file, or name the class under `market.stages`; see docs/extending.md.
"""

import numpy as np

import gridagora as ga


class CapacityPayment(ga.Stage):
    """Each MW offered earns `price` in a tight period, and less as the spare capacity grows."""

    couples_periods = False

    def __init__(self, price: float = 20.0, ample_margin: float = 0.5):
        self.price = price  # per MW an hour
        self.ample_margin = ample_margin  # spare capacity, as a share of the load, that pays 0

    def play(self, bids, day):
        offered = np.maximum(day.book.high, 0.0)  # MW, [world, period, asset]
        load = day.load.sum(axis=-1)  # MW, [world, period]
        margin = offered.sum(axis=-1) / np.maximum(load, 1e-9) - 1.0
        rate = self.price * np.clip(1.0 - margin / self.ample_margin, 0.0, 1.0)

        day.ledger.pay("capacity", "consumers", "assets", rate[..., None] * offered)
        day.results["capacity_price"] = rate

    def features(self):
        """Policies and RL agents then see yesterday's rate."""
        return [ga.Feature("last_capacity_price", 0.0, self.price, capacity_price_on)]


def capacity_price_on(day):
    return day.results["capacity_price"]


SCENARIO = {
    "name": "capacity",
    "periods": 2,
    "days": 1,
    "demand": [50, 80],
    "market": {"stages": {"capacity": {"name": CapacityPayment, "price": 20}}},
    "agents": {
        "coal": {"kind": "generator", "capacity": 60, "linear_cost": 30},
        "gas": {"kind": "generator", "capacity": 40, "linear_cost": 70},
    },
}

if __name__ == "__main__":
    from gridagora.testing import check_stage

    check_stage(CapacityPayment)

    # 100 MW leave a margin of 100% in the first period, and of 25% in the second.
    result = ga.run(SCENARIO)
    print(result.tables["markets"][["period", "energy_price", "capacity_price"]])
    print(result.tables["ledger"][["party", "energy", "capacity"]])
