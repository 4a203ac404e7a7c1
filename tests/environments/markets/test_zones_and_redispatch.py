"""Zonal prices against a transport model, and redispatch on two buses by hand."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import gridagora as ga

from support import fixed, model_of

INCREASE_DECREASE = Path(__file__).parents[3] / "examples" / "increase_decrease.yaml"
BACKTEST = {"periods": 1, "days": 1, "equilibrium": {"check": False, "rounds": 1}}
CAP = 200


def plant(capacity, cost, **place):
    return {"kind": "generator", "capacity": capacity, "linear_cost": cost, **place}


TWO_ZONES = BACKTEST | {
    "market": {
        "zones": {"north": {"demand": 20}, "south": {"demand": 100}},
        "borders": {"north-south": 60},
    },
    "agents": {"hydro": plant(150, 10, zone="north"), "gas": plant(100, 50, zone="south")},
}
TWO_BUSES = BACKTEST | {
    "network": {"buses": [[1, 0], [2, 100]], "lines": [[1, 2, 0.1, 60, 0]]},
    "market": {"clearing": "single_price", "redispatch": "cost", "energy": {"price_cap": CAP}},
    "agents": {"hydro": plant(150, 10, bus=1), "gas": plant(100, 50, bus=2)},
}
BOTH_WAYS = pytest.mark.parametrize("whole_day", [False, True])


@BOTH_WAYS
def test_a_full_border_splits_the_prices_and_earns_their_difference(whole_day):
    result = ga.run(TWO_ZONES, overrides={"market.whole_day": whole_day})
    zones, (border,) = result.tables["zones"], result.tables["borders"].to_dict("records")
    assert zones["price"].tolist() == pytest.approx([10, 50])
    assert zones["net_export_mw"].tolist() == pytest.approx([60, -60])
    assert (border["flow_mw"], border["congestion_income"]) == pytest.approx((60, 2400))
    assert result.tables["ledger"].set_index("party")["energy"]["operator"] == pytest.approx(2400)


@pytest.mark.parametrize(
    ("borders", "flow"),
    [({"north-south": [30, 90]}, 30), ({"south-north": [30, 90]}, -90), ({"north-south": 0}, 0)],
)
def test_a_limit_may_differ_by_direction(borders, flow):
    result = ga.run(TWO_ZONES | {"market": TWO_ZONES["market"] | {"borders": borders}})
    assert result.tables["borders"]["flow_mw"].item() == pytest.approx(flow)


def transport_cost(zone, cost, capacity, demand, borders):
    """Columns are the plants, the load shed in each zone, and the borders' flows."""
    zones = np.identity(len(demand))
    flows = [zones[end] - zones[start] for start, end in borders]
    bounds = [(0, most) for most in (*capacity, *demand)]
    bounds += [(-back, forward) for forward, back in borders.values()]
    costs = [*cost, *[CAP] * len(demand), *[0] * len(borders)]
    balance = np.array([*zones[zone], *zones, *flows]).T
    return linprog(costs, A_eq=balance, b_eq=demand, bounds=bounds).fun


@BOTH_WAYS
@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_zonal_clearing_is_the_cheapest_and_its_prices_are_marginal_costs(whole_day, seed):
    rng = np.random.default_rng(seed)
    count, plants = rng.integers(2, 6), rng.integers(1, 9)
    zone, demand = rng.integers(count, size=plants), rng.integers(1, 9, count) * 10.0
    cost, capacity = rng.integers(1, 6, plants) * 10.0, rng.integers(1, 12, plants) * 10.0
    pairs = [pair for pair in combinations(range(count), 2) if rng.random() < 0.7]
    borders = {pair: (rng.integers(0, 5, 2) * 10.0).tolist() for pair in pairs}
    market = {
        "zones": {f"z{index}": {"demand": mw} for index, mw in enumerate(demand.tolist())},
        "borders": {f"z{start}-z{end}": limits for (start, end), limits in borders.items()},
        "energy": {"price_cap": CAP},
        "whole_day": whole_day,
    }
    agents = {
        f"p{each}": plant(float(capacity[each]), float(cost[each]), zone=f"z{zone[each]}")
        for each in range(plants)
    }
    model = model_of(BACKTEST | {"market": market, "agents": agents})
    outcome = model.loop.step()
    measured = {name: each.ravel() for name, each in model.market.measure(outcome).items()}

    def least_cost(change=0.0):
        return transport_cost(zone, cost, capacity, demand + change, borders)

    shed = measured["prices/shortage_mw"].sum()
    assert cost @ outcome.award.ravel() + CAP * shed == pytest.approx(least_cost(), abs=1e-3)
    for price, step in zip(measured["zones/price"], np.identity(count), strict=True):
        assert least_cost() - least_cost(-step) - 1e-3 <= price
        assert price <= least_cost(step) - least_cost() + 1e-3
    income = measured.get("borders/congestion_income", np.zeros(1)).sum()
    assert measured["ledger/energy"][-1] == pytest.approx(income, abs=1e-3)


@BOTH_WAYS
def test_redispatch_at_cost_leaves_profits_and_reaches_the_nodal_dispatch(whole_day):
    result = ga.run(TWO_BUSES, overrides={"market.whole_day": whole_day})
    metrics, awards = result.summary["metrics"], result.awards
    assert awards["energy_mw"].tolist() == pytest.approx([100, 0])
    assert (awards["up_mw"] - awards["down_mw"]).tolist() == pytest.approx([-40, 40])
    assert result.profits["redispatch"].tolist() == pytest.approx([-400, 2000])
    assert result.profits["profit"].tolist() == pytest.approx([0, 0], abs=1e-6)
    assert result.tables["flows"]["flow_mw"].item() == pytest.approx(60)
    assert metrics["consumer_cost"] == pytest.approx(1000 + 1600)
    assert metrics["production_cost"] == pytest.approx(60 * 10 + 40 * 50)


@BOTH_WAYS
def test_redispatch_by_bids_pays_the_markup_either_way(whole_day):
    overrides = {
        "market.whole_day": whole_day,
        "market.redispatch": "bids",
        "agents.hydro.policy": fixed(price=10, redispatch_markup=4),
        "agents.gas.policy": fixed(price=50, redispatch_markup=25),
    }
    result = ga.run(TWO_BUSES, overrides=overrides)
    assert result.profits["profit"].tolist() == pytest.approx([40 * 4, 40 * 25])


def test_a_unit_is_started_for_the_redispatch_and_paid_its_start():
    gas = {"kind": "unit", "bus": 2, "capacity": 100, "min_output": 50, "variable_cost": 50}
    overrides = {"agents.gas": gas | {"start_cost": 700}, "periods": 2, "demand": [100, 50]}
    result = ga.run(TWO_BUSES, overrides=overrides)
    assert result.profits["redispatch"].tolist() == pytest.approx([-500, 2500 + 700])
    assert result.profits["profit"].tolist() == pytest.approx([0, 0], abs=1e-6)


@BOTH_WAYS
def test_load_that_no_redispatch_can_reach_is_shed_and_paid_back(whole_day):
    overrides = {"agents.gas.capacity": 30, "market.whole_day": whole_day}
    metrics = ga.run(TWO_BUSES, overrides=overrides).summary["metrics"]
    assert metrics["shortage_mwh"] == pytest.approx(10)
    refund, moves = 10 * 10, 30 * 50 - 40 * 10  # consumers bear both
    assert metrics["consumer_cost"] == pytest.approx(90 * 10 + refund + moves)


def test_one_sweep_compares_the_three_designs():
    """The border lets 80 MW through, and the line 60. Production costs 2,600 in all three."""
    zones = {"north": {"buses": [1]}, "south": {"buses": [2]}}
    batch = ga.batch(
        TWO_BUSES,
        runs=1,
        workers=1,
        overrides={"market.zones": zones, "market.borders": {"north-south": 80}},
        sweep={"market.clearing": ["nodal", "zonal", "single_price"]},
    )
    runs = batch.runs
    assert runs["production_cost"].tolist() == pytest.approx([2600] * 3)
    assert runs["redispatch_cost"].tolist() == pytest.approx([0, 800, 1600])
    assert runs["congestion_rent"].tolist() == pytest.approx([2400, 3200, 0])
    assert runs["price_south"].tolist() == pytest.approx([50, 50, 10])


@pytest.mark.parametrize("policy", ["regret_matching", "best_response", "ml_wolf_phc"])
def test_learners_find_the_increase_decrease_game(policy):
    """`north` sells 30 MW at 30, and buys them back at its cost of 40 less its markup of 30."""
    result = ga.run(INCREASE_DECREASE, overrides={"policy": policy})
    north = result.awards.set_index("agent").loc["north"]
    assert result.summary["verdict"] == "equilibrium"
    assert north["bid_price"] < 30
    assert (north["energy_mw"], north["down_mw"]) == pytest.approx((30, 30), rel=0.02)
    assert result.summary["metrics"]["profit_north"] == pytest.approx(600, rel=0.05)


@pytest.mark.parametrize(("paid", "gain"), [("bids", 600), ("cost", 0)])
def test_the_check_sees_that_game_only_under_bids(paid, gain):
    overrides = {"policy": "truthful", "market.redispatch.paid": paid}
    result = ga.run(INCREASE_DECREASE, days=1, overrides=overrides)
    assert result.summary["nash_conv"] == pytest.approx(gain)


@pytest.mark.parametrize(
    ("scenario", "overrides", "message"),
    [
        (TWO_ZONES, {"agents.gas.zone": "suoth"}, "there is no zone 'suoth'.*south"),
        (TWO_ZONES, {"agents.gas.zone": None}, "agents.gas.zone: is missing"),
        (TWO_ZONES, {"market.borders": {"north-west": 5}}, "must be two zones' names"),
        (TWO_ZONES, {"market.borders": {"south-north": 5}}, "that border is given twice"),
        (TWO_ZONES, {"demand": 5}, "each zone has its own"),
        (TWO_ZONES, {"market.clearing": "nodal"}, "nodal prices need a `network`"),
        (TWO_ZONES, {"market.real_time": True}, "real_time: follows a nodal clearing"),
        (TWO_BUSES, {"agents.gas.zone": "south"}, "gas.zone: there are no zones"),
        (TWO_BUSES, {"market.clearing": "zonal"}, "there are no zones"),
        (TWO_BUSES, {"market.zones": {"a": {"buses": [1]}}}, "bus 2 is in no zone"),
        (
            TWO_BUSES,
            {"market.zones": {"a": {"buses": [1, 2]}, "b": {"buses": [2]}}},
            "bus 2 is in the zone a too",
        ),
    ],
)
def test_refusals(scenario, overrides, message):
    with pytest.raises(ga.InputError, match=message):
        ga.run(scenario, overrides=overrides)
