"""regret_matching and best_response, from a cold start, in markets whose answers are known."""

import numpy as np
import pytest

import gridagora as ga

from support import fixed, model_of

OPTIMISERS = ["regret_matching", "best_response"]


def plant(capacity, cost, **more):
    return {"kind": "generator", "capacity": capacity, "linear_cost": cost} | more


def capped(agents, demand, policy="regret_matching", periods=1, **market):
    rules = {"energy": {"price_cap": 100}, "shares": [1]} | market
    scenario = {"periods": periods, "demand": demand, "market": rules, "agents": agents}
    return scenario | {"policy": policy}


def duopoly(demand, **market):
    """Fabra, von der Fehr and Harbord, "Designing electricity auctions"."""
    return capped({"a": plant(60, 0), "b": plant(60, 0)}, demand, **market)


def profits_of(result):
    return result.profits.groupby("agent")["profit"].mean().to_dict()


def frozen_bids(model, days, agent=0):
    """[day, world, period]."""
    frozen = model.loop.frozen_copy()
    return np.array([frozen.step().bid_price[..., agent] for _ in range(days)])


def learned(scenario, days, **overrides):
    model = model_of(scenario, **overrides)
    for _ in range(days):
        model.loop.step()
    return model


@pytest.mark.parametrize(("firms", "price"), [(2, 50), (3, 35)])
def test_linear_offers_reach_their_markup_between_the_grid_points(firms, price):
    """Marginal cost is 20 + 0.1 q, and the markup 0.1 q / (n - 1), with q = 300 / n."""
    agents = {f"firm{each}": plant(400, 20, quadratic_cost=0.05) for each in range(firms)}
    result = ga.run({"periods": 1, "demand": 300, "policy": "regret_matching", "agents": agents})
    assert result.summary["verdict"] == "equilibrium"
    assert result.summary["metrics"]["mean_energy_price"] == pytest.approx(price, rel=0.01)


def test_a_duopoly_with_low_demand_bids_its_costs():
    result = ga.run(duopoly(50))
    assert result.summary["verdict"] == "equilibrium"
    assert result.summary["metrics"]["mean_energy_price"] == pytest.approx(0, abs=0.01)


def test_a_duopoly_with_high_demand_has_one_firm_at_the_cap():
    result = ga.run(duopoly(90))
    assert result.summary["verdict"] == "equilibrium"
    assert sorted(profits_of(result).values()) == pytest.approx([3000, 6000], rel=0.01)


@pytest.mark.slow
def test_a_duopoly_that_is_paid_as_bid_finds_the_only_mixture():
    """Bids have the distribution 2 (1 - 50 / b) on [50, 100], and each firm earns 3,000."""
    model = model_of(duopoly(90, pricing="pay_as_bid"))
    while model.running:
        model.step()
    assert model.evaluation.verdicts[0] == "equilibrium"
    frozen = model.loop.frozen_copy()
    days = [frozen.step() for _ in range(4000)]
    profit = np.mean([day.profit[0, 0] for day in days], axis=0)
    assert profit == pytest.approx([3000, 3000], rel=0.03)
    bids = np.ravel([day.bid_price for day in days])
    for price in (55, 65, 80, 95):
        assert np.mean(bids <= price) == pytest.approx(2 * (1 - 50 / price), abs=0.05)


def slack_and_tight_days(policy):
    """With 60 MW it earns most under the rival's 30; with 100 MW, 30 MW at the cap for 2,400."""
    agents = {"small": plant(40, 20), "large": plant(70, 30, policy="truthful")}
    return capped(agents, [60, 100], policy)


@pytest.mark.parametrize(
    "policy", [*OPTIMISERS, {"name": "regret_matching", "state": "scarcity", "states": 2}]
)
def test_each_day_gets_a_bid_of_its_own(policy):
    slack, tight = frozen_bids(learned(slack_and_tight_days(policy), 200), 2).ravel()
    assert slack < 30
    assert tight == pytest.approx(100, abs=0.5)


@pytest.mark.parametrize("name", OPTIMISERS)
def test_without_a_state_all_days_get_the_same_bid(name):
    """The cap earns 0 and 2,400, where a low bid earns 400 on both days."""
    model = learned(slack_and_tight_days({"name": name, "state": "none"}), 400)
    slack, tight = np.median(frozen_bids(model, 40).reshape(20, 2), axis=0)
    assert (slack, tight) == pytest.approx((100, 100), abs=0.5)


def test_best_response_meets_a_new_day_with_what_earlier_days_taught():
    agents = {"alone": plant(100, 20)}
    model = learned(capped(agents, list(range(40, 80)), "best_response"), 30)
    assert frozen_bids(model, 5).ravel().tolist() == [100] * 5


def test_an_owner_marks_up_its_units_to_just_under_the_rival():
    """Both units run, and the dearer one sets a price of nearly 60: 50 * 50 + 30 * 40."""
    units = {"cheap": {"capacity": 50, "linear_cost": 10}, "dear": {"capacity": 50}}
    units["dear"]["linear_cost"] = 20
    agents = {
        "owner": {"kind": "generator", "units": units},
        "rival": plant(200, 60, policy="truthful"),
    }
    result = ga.run(capped(agents, 80), days=300)
    assert profits_of(result)["owner"] == pytest.approx(3700, rel=0.005)


@pytest.mark.parametrize("policy", OPTIMISERS)
def test_a_battery_charges_in_the_evening_for_the_next_morning(policy):
    """It buys 10 MWh at 20 and sells them at 80, without moving either price."""
    battery = {"power": 10, "max_energy": 10, "efficiency": 1}
    agents = {
        "store": {"kind": "microgrid", "batteries": {"battery": battery}},
        "base": plant(100, 20, policy=fixed(price=20)),
        "peak": plant(100, 80, policy=fixed(price=80)),
    }
    result = ga.run(capped(agents, [150, 50], policy, periods=2), days=60)
    assert profits_of(result)["store"] == pytest.approx(600, rel=0.01)


@pytest.mark.parametrize("name", OPTIMISERS)
def test_a_random_start_differs_between_worlds(name):
    scenario = duopoly(90, policy={"name": name, "start": "random"})
    first_bids = model_of(scenario, worlds=20).loop.step().bid_price[:, 0, 0]
    assert np.unique(first_bids).size > 5


def test_replaying_days_together_changes_nothing():
    """One world replays its three days at once; among 400, each day is replayed alone."""
    scenario = duopoly([70, 75, 80, 85, 90, 95], periods=2, pricing="pay_as_bid")
    alone, in_company = (learned(scenario, 62, worlds=worlds) for worlds in (1, 400))
    assert np.array_equal(frozen_bids(alone, 6)[:, 0], frozen_bids(in_company, 6)[:, 0])


def test_tables_beyond_the_memory_are_refused_with_a_way_out():
    scenario = duopoly([90] * 2400, periods=24) | {"worlds": 1000}
    with pytest.raises(ga.InputError, match=r"policy\.state: scarcity"):
        ga.run(scenario)
