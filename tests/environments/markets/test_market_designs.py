"""The nodal market's rules, each on a case worked by hand, and three textbook results."""

import numpy as np
import pytest

import gridagora as ga

from support import fixed, model_of

TWO_BUSES = """function mpc = two
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 1.1 0.9; 2 1 100 0 0 0 1 1 0 1 1 1.1 0.9];
mpc.branch = [1 2 0 0.1 0 60 0 0 0 0 1 -360 360];
"""


def plant(capacity, cost, **more):
    return {"kind": "generator", "capacity": capacity, "linear_cost": cost, **more}


def market(agents, demand=10, periods=1, **rules):
    rules = {"energy": {"price_cap": 100}, "shares": [1], "price_tick": 10, **rules}
    return {"periods": periods, "demand": demand, "market": rules, "agents": agents}


def one_day(scenario, **overrides):
    model = model_of(scenario, **overrides)
    outcome = model.loop.step()
    measured = model.market.measure(outcome)
    for name, amounts in measured.items():
        if name.startswith("ledger/"):
            assert amounts.sum() == pytest.approx(0, abs=1e-8)
    return outcome, measured


def paid_by_consumers(measured):
    return -measured["ledger/retail"][..., -3].sum()


@pytest.fixture
def two_buses(tmp_path):
    (tmp_path / "two.m").write_text(TWO_BUSES)
    return str(tmp_path / "two.m")


@pytest.mark.parametrize(
    ("pricing", "revenue"), [("uniform", [180, 120]), ("pay_as_bid", [60, 120])]
)
def test_pricing(pricing, revenue):
    outcome, measured = one_day(market({"a": plant(6, 10), "b": plant(6, 30)}, pricing=pricing))
    assert outcome.items["energy"].ravel() == pytest.approx(revenue)
    assert paid_by_consumers(measured) == pytest.approx(sum(revenue))


def test_an_owners_units_are_steps_above_its_bid():
    units = {"base": {"capacity": 4, "linear_cost": 10}, "peak": {"capacity": 6, "linear_cost": 40}}
    agents = {"owner": {"kind": "generator", "units": units, "policy": fixed(price=20)}}
    outcome, _ = one_day(market(agents | {"rival": plant(3, 30)}))
    # Offers: 4 MW at 20, the rival's 3 at 30, and 6 at 50.
    assert outcome.award.ravel() == pytest.approx([7, 3])
    assert outcome.profit.ravel() == pytest.approx([7 * 50 - 4 * 10 - 3 * 40, 3 * 20])


def test_an_owners_units_are_paid_at_their_own_buses(two_buses):
    units = {
        "far": {"bus": 1, "capacity": 100, "linear_cost": 10},
        "near": {"bus": 2, "capacity": 100, "linear_cost": 40},
    }
    scenario = market({"owner": {"kind": "generator", "units": units}}, demand=100)
    outcome, measured = one_day(scenario, network=two_buses)
    assert outcome.items["energy"].item() == pytest.approx(60 * 10 + 40 * 40)
    assert measured["ledger/energy"][..., -1].item() == pytest.approx(60 * 30)
    outcome, _ = one_day(scenario, network=two_buses, market__network=False)
    assert outcome.items["energy"].item() == pytest.approx(100 * 10)


@pytest.mark.parametrize(("value", "bought", "price"), [(20, 2, 20), (50, 5, 30)])
def test_demand_that_bids(value, bought, price):
    buyer = {"kind": "consumer", "load": 5, "value": value}
    outcome, _ = one_day(market({"a": plant(12, 10), "b": plant(9, 30), "buyer": buyer}))
    assert (outcome.award[0, 0, 2], outcome.price[0, 0, 2]) == pytest.approx((-bought, price))
    assert outcome.profit[0, 0, 2] == pytest.approx(bought * (value - price))


def test_demand_response_is_limited_by_its_forecast():
    aggregator = {"kind": "demand_response", "capacity": 5, "forecast": 2, "quadratic_cost": 1}
    outcome, _ = one_day(market({"a": plant(20, 30), "aggregator": aggregator}))
    assert outcome.award.ravel() == pytest.approx([8, 2])
    assert outcome.profit[0, 0, 1] == pytest.approx(2 * 30 - 2**2)


def windy(actual, **rules):
    agents = {
        "wind": {"kind": "wind", "capacity": 10, "forecast": 4, "actual": actual},
        "base": plant(6, 20),
        "peak": plant(10, 50),
    }
    reserve = {"requirement": 2, "capacity_share": 1, "price_cap": 10, "joint": True}
    return market(agents, demand=9, reserve=reserve, **rules)


def test_real_time_calls_the_reserve_that_was_bought_and_then_sheds():
    # Day ahead the base unit sells 5 at 20. Reserve is free, so it is shared by size: 6 to 10.
    outcome, measured = one_day(windy(actual=1, real_time=True))
    assert outcome.details()["reserve_award"].ravel() == pytest.approx([0, 0.75, 1.25])
    assert measured["awards/up_mw"].ravel() == pytest.approx([0, 0.75, 1.25])
    assert measured["prices/shortage_mw"].item() == pytest.approx(1)
    assert outcome.items["balancing"].ravel() == pytest.approx([-300, 75, 125])
    assert paid_by_consumers(measured) == pytest.approx(9 * 20 - 1 * 100)


@pytest.mark.parametrize(("imbalance", "payment"), [("one_price", -20), ("two_price", -40)])
def test_a_shortfall_that_helps_the_system_gains_only_under_one_price(imbalance, payment):
    agents = {
        "short": {"kind": "wind", "capacity": 9, "forecast": 2, "actual": 1},
        "long": {"kind": "solar", "capacity": 9, "forecast": 2, "actual": 5},
        "base": plant(5, 20),
        "peak": plant(5, 40),
    }
    # The surplus of 2 MW removes the peaker's 1 MW, and the price falls from 40 to 20.
    outcome, _ = one_day(market(agents, real_time={"imbalance": imbalance}))
    assert outcome.items["balancing"].ravel() == pytest.approx([payment, 60, -20, -20], abs=1e-4)


def test_the_quota_is_a_setting():
    agents = {"a": plant(10, 10, emission_factor=1, quota=8)}
    scenario = market(agents, carbon={"price_cap": 50, "quota_scale": 0.5})
    assert one_day(scenario)[0].items["carbon_purchases"].item() == pytest.approx(-6 * 50)


def test_half_hours_halve_money_and_energy():
    scenario = market({"a": plant(6, 10, emission_factor=1), "b": plant(3, 30)}, periods=2)
    metrics = ga.run(scenario, days=1, overrides={"period_hours": 0.5}).summary["metrics"]
    assert metrics["profit_a"] == pytest.approx(6 * 90)
    assert (metrics["emissions_t"], metrics["shortage_mwh"]) == pytest.approx((6, 1))


def test_storage_carries_over_also_through_periods_without_a_bid():
    battery = {"power": 2, "max_energy": 3, "efficiency": 0.5}
    microgrid = {"kind": "microgrid", "batteries": {"b": battery}, "policy": fixed(storage=[-1, 0])}
    model = model_of(market({"a": plant(20, 10), "microgrid": microgrid}, periods=2))
    days = [model.loop.step() for _ in range(4)]
    assert [day.day.state[0, :, -1].tolist() for day in days] == [[1, 1], [2, 2], [3, 3], [3, 3]]
    assert [day.profit[..., 1].sum() for day in days] == pytest.approx([-20, -20, -20, 0])
    sold = model.loop.step({"microgrid": [[0, 1], [0, 1]]})
    assert sold.award[0, :, 1] == pytest.approx([1.5, 0])


def test_the_operator_learns_how_much_reserve_the_wind_needs():
    # The wind is always 3 MW short: 1.5 times the rule's 2 MW. Less sheds, and more costs.
    scenario = windy(actual=1, real_time=True, lost_load_value=1000)
    overrides = {
        "market.reserve": {"max_margin": 3, "price_floor": 5},
        "operator.policy": "bayesian",
    }
    margin = ga.run(scenario, days=20, overrides=overrides).summary["metrics"]["reserve_margin"]
    assert 1.5 <= margin < 2.5


def test_a_generator_tunes_its_markup_to_just_under_its_rival():
    tuned = {"name": "bayesian", "noisy": False, "trials": 25}
    scenario = market({"a": plant(20, 10, policy=tuned), "b": plant(20, 60)}, price_tick=None)
    assert 55 < ga.run(scenario, days=25).summary["metrics"]["mean_energy_price"] < 60


def test_truthful_bids_give_the_least_cost_dispatch():
    # Marginal costs 10 + a, 20 + b and 5 meet 40 MW at 27.5: a = 17.5, b = 7.5, c = 15.
    agents = {
        "a": plant(30, 10, quadratic_cost=0.5),
        "b": plant(30, 20, quadratic_cost=0.5),
        "c": plant(15, 5),
    }
    result = ga.run(market(agents, demand=40, price_tick=None), days=1)
    assert result.awards["energy_mw"].tolist() == pytest.approx([17.5, 7.5, 15])
    assert result.summary["metrics"]["mean_energy_price"] == pytest.approx(27.5)


@pytest.mark.parametrize("policy", ["best_response", "q_learning", "wolf_phc", "ml_wolf_phc"])
def test_a_pivotal_supplier_learns_to_bid_the_cap(policy):
    learner = {"name": policy} | ({} if policy == "best_response" else {"discount": 0})
    if policy != "best_response":
        learner |= {"learning_rate": 0.5, "exploration": 0.3}
    scenario = market({"pivotal": plant(10, 20, policy=learner), "fringe": plant(6, 10)})
    summary = ga.run(scenario, days=2000).summary
    assert summary["converged"]
    assert summary["metrics"]["mean_energy_price"] == pytest.approx(100, abs=1)


@pytest.mark.parametrize(("network", "prices"), [(True, [10, 100]), (False, [10])])
def test_congestion_gives_local_market_power(two_buses, network, prices):
    agents = {name: plant(100, 10, bus=1) for name in ("a", "b", "c")}
    agents["local"] = plant(100, 20, bus=2)
    scenario = market(agents, demand=100, network=network) | {"network": two_buses}
    result = ga.run(scenario, days=50, overrides={"policy": "best_response"})
    assert result.summary["converged"]
    assert result.prices["price"].tolist() == pytest.approx(prices)


def test_in_mixed_no_megawatt_is_sold_twice_and_the_lines_hold():
    model = model_of("mixed", policy="random", worlds=3)
    assets = model.market.assets
    has_units, is_battery = assets.each("capacity") > 0, assets.takes_the_price
    for _ in range(7):
        outcome = model.loop.step()
        day, flows = outcome.day, model.market.measure(outcome)["flows/flow_mw"]
        sold = day.cleared.award + day.reserve.result.award
        assert (sold <= day.steps.high + 1e-7)[..., has_units].all()
        assert (np.abs(flows) <= model.market.network.limit + 1e-6).all()
        real = day.real_time.cleared
        assert real.award.sum(axis=-1) == pytest.approx((day.load - real.shed).sum(axis=-1))
        nothing_shed = ~real.shed.any(axis=-1)
        assert day.delivery.shortfall[nothing_shed][:, ~is_battery].max() < 1e-6


def test_pay_as_bid_savings_are_shared_by_all_who_buy():
    buyer = {"kind": "consumer", "load": 6, "value": 90}
    agents = {"a": plant(6, 10), "b": plant(6, 30), "buyer": buyer}
    outcome, measured = one_day(market(agents, demand=4, pricing="pay_as_bid"))
    # 6 MW at 10 and 4 at 30 make 18 a MWh.
    assert outcome.items["retail"][0, 0, 2] == pytest.approx(-6 * 18)
    assert paid_by_consumers(measured) == pytest.approx(4 * 18)


def test_bidders_and_batteries_pay_the_wholesale_price_and_charging_yields_to_load():
    battery = {"b": {"power": 5, "max_energy": 9}}
    store = {"kind": "microgrid", "batteries": battery, "policy": fixed(storage=-1)}
    buyer = {"kind": "consumer", "load": 2, "value": 60}
    scenario = market({"a": plant(20, 50), "store": store, "buyer": buyer}, retail_price=80)
    assert one_day(scenario)[0].items["retail"].ravel() == pytest.approx([0, -250, -100])
    outcome, measured = one_day(scenario, demand=19)
    assert outcome.award.ravel() == pytest.approx([20, -1, 0])
    assert measured["prices/shortage_mw"].item() == 0


@pytest.mark.filterwarnings("ignore:operator.policy is unused")
@pytest.mark.parametrize(
    "setting",
    [
        {"pricing": "pay_as_bid"},
        {"energy.price_cap": 80},
        {"energy.price_floor": -20},
        {"real_time": "two_price"},
        *({name: False} for name in ("real_time", "network", "reserve", "reserve.joint", "carbon")),
    ],
    ids=str,
)
def test_every_design_of_mixed_has_a_balanced_ledger(setting):
    overrides = {f"market.{key}": value for key, value in setting.items()}
    outcome, measured = one_day("mixed", calendar_days=1, **overrides)
    assert measured["ledger/energy"][..., -1].min() >= -1e-6  # the congestion rent
    assert outcome.award.sum() > 0
