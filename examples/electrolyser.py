"""A type of asset of your own: electrolysers, which buy power and sell hydrogen.

Run this file, or name the class as an agent's `kind`; see docs/extending.md.
"""

import gridagora as ga


class Electrolysers(ga.Assets):
    """All electrolysers of a market. Each setting below becomes an array over them."""

    power: float  # MW, the most that one draws
    hydrogen_price: ga.Series  # per MWh of hydrogen
    efficiency: float = 0.7  # MWh of hydrogen from a MWh of power

    couples_periods = False  # there is no tank, so each period stands alone

    def capability(self, day, state):
        """It can buy up to its power, and a MWh is worth the hydrogen that it makes."""
        worth = self.efficiency * day.today(self.hydrogen_price)
        return ga.Steps(cost=worth, low=-self.power)

    def deliver(self, day, state, award):
        """The award is negative for a purchase. The market charges for the power itself."""
        hydrogen = -award * self.efficiency
        return ga.Delivery({"hydrogen": hydrogen * day.today(self.hydrogen_price)})


SCENARIO = {
    "name": "hydrogen",
    "periods": 2,
    "days": 1,
    "demand": [40, 90],
    "market": {"energy": {"price_cap": 100}},
    "agents": {
        "wind": {"kind": "wind", "capacity": 60, "forecast": 60},
        "gas": {"kind": "generator", "capacity": 100, "linear_cost": 80},
        "hydrogen": {"kind": Electrolysers, "power": 10, "hydrogen_price": 70},
    },
}

if __name__ == "__main__":
    from gridagora.testing import check_assets

    check_assets(Electrolysers, options={"power": 10, "hydrogen_price": 70})

    # A MWh is worth 49 to it. So it buys the spare wind, but not the gas at 80.
    result = ga.run(SCENARIO)
    print(result.awards.query("agent == 'hydrogen'")[["period", "purchase_mw"]])
    print(result.profits[["agent", "profit", "hydrogen"]])
