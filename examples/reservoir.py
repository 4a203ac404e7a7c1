"""A type of asset with a state: hydro reservoirs, which carry water from day to day.

Run this file, or name the class as an agent's `kind`; see docs/extending.md.
"""

import numpy as np

import gridagora as ga


class Reservoirs(ga.Assets):
    """All reservoirs of a market. Water is counted in the MWh that it can make."""

    power: float  # MW of the turbine
    volume: float  # MWh that the lake holds; any more spills
    inflow: ga.Series  # MW
    water_value: float  # what a MWh is worth if it is kept for later
    first_fill: float = 0.5  # share of the volume on the first day

    def first_state(self):
        return self.first_fill * self.volume

    def state_worth(self, day):
        """Water that is used counts against the reward, and water that is kept for it."""
        return self.water_value

    def capability(self, day, state):
        """Each period offers its inflow and an equal part of the lake, so it cannot run dry."""
        hours = self.rulebook.periods * self.rulebook.period_hours
        water = state[:, None, :] / hours + day.today(self.inflow)
        return ga.Steps(cost=self.water_value, high=np.minimum(self.power, water))

    def deliver(self, day, state, award):
        """Follow the lake through the day. The market pays for the power itself."""
        gains = (day.today(self.inflow) - award) * self.rulebook.period_hours
        levels = np.empty_like(gains)
        for period in range(gains.shape[1]):
            state = np.minimum(state + gains[:, period], self.volume)
            levels[:, period] = state
        return ga.Delivery({}, state=levels)


LAKE = {"power": 30, "volume": 80, "inflow": [4, 6], "water_value": 40}

SCENARIO = {
    "name": "reservoir",
    "periods": 2,
    "days": 30,
    "demand": [40, 100],
    "market": {"energy": {"price_cap": 100}},
    "agents": {
        "coal": {"kind": "generator", "capacity": 60, "linear_cost": 20},
        "gas": {"kind": "generator", "capacity": 100, "linear_cost": 80},
        "lake": {"kind": Reservoirs, **LAKE},
    },
}

if __name__ == "__main__":
    from gridagora.testing import check_assets

    check_assets(Reservoirs, options={**LAKE, "inflow": 5})  # its days have 24 periods

    # Coal sets a price of 20 in the first period, so the lake waits. Gas sets 80 in the second.
    # A lake of L MWh then sells L / 2 + 6 MW, and 10 MWh flow in: it goes 40, 24, 16, ... to 8.
    # Results are of the days after the run. By then it sells 8 / 2 + 6 = 10 MW a day, for 800.
    result = ga.run(SCENARIO)
    print(result.awards.query("agent == 'lake'")[["period", "energy_mw"]].round(2))
    print(result.profits[["agent", "profit"]].round(2))
