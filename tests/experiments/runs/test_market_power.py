import numpy as np
import pytest

import gridagora as ga


class Bids60(ga.Policy):
    def act(self, obs):
        return np.array([[[60.0, 1.0], [60.0, 1.0]]])  # its price and share, in two periods


def power_of(demand, **agents):
    scenario = {
        "periods": 2,
        "period_hours": 12,
        "demand": demand,
        "days": 1,
        "policy": "truthful",
        "market": {"energy": {"price_floor": 0, "price_cap": 100}},
        "equilibrium": {"check": False, "rounds": 4},
        "agents": {
            "coal": {"kind": "generator", "capacity": 100, "linear_cost": 20},
            "gas": {"kind": "generator", "capacity": 80, "linear_cost": 45},
            **agents,
        },
    }
    return ga.run(scenario).tables["market_power"].set_index("owner")


def test_an_owner_is_pivotal_where_the_others_cannot_meet_demand():
    power = power_of([40, 80, 100, 160])
    # Without coal there are 80 MW: the index is 2, 1, 0.8 and 0.5. Without gas there are 100.
    assert power["mean_rsi"].tolist() == pytest.approx([4.3 / 4, (2.5 + 1.25 + 1 + 0.625) / 4])
    assert power["min_rsi"].tolist() == pytest.approx([0.5, 0.625])
    assert power["pivotal_hours"].tolist() == [24, 12]
    assert power["pivotal_share"].tolist() == [0.5, 0.25]
    assert power["markup_over_truthful"].tolist() == [0, 0]


def test_a_period_without_demand_has_no_index():
    assert power_of([0, 40]).loc["coal", ["mean_rsi", "min_rsi"]].tolist() == [2, 2]


def test_the_markup_compares_the_same_sales_at_truthful_prices():
    gas = {"kind": "generator", "capacity": 80, "linear_cost": 45, "policy": Bids60}
    idle = {"kind": "generator", "capacity": 10, "linear_cost": 90}
    power = power_of([50, 150], gas=gas, idle=idle)
    # Coal sells 50 MW at 20 and 100 at 60, which truthful bids would make 45.
    columns = ["price_received", "truthful_price", "markup_over_truthful"]
    assert power.loc["coal", columns].tolist() == pytest.approx([7000 / 150, 5500 / 150, 15 / 70])
    assert power.loc["gas", columns].tolist() == pytest.approx([60, 45, 0.25])
    assert power.loc["idle", columns].isna().all()
