"""Scenarios whose day is cleared at once. Every expected figure is worked by hand."""

import numpy as np
import pytest

import gridagora as ga

from support import fixed, model_of


def unit(capacity, cost, **more):
    return {"kind": "unit", "capacity": capacity, "variable_cost": cost, **more}


def plant(capacity, cost, **more):
    return {"kind": "generator", "capacity": capacity, "linear_cost": cost, **more}


def block(power, price, **more):
    return {"kind": "block", "power": power, "price": price, **more}


def market(agents, demand, periods=None, **rules):
    return {
        "periods": periods or len(demand),
        "demand": demand,
        "market": {"energy": {"price_cap": 200}, "shares": [1], **rules},
        "agents": agents,
        "equilibrium": {"check": False, "rounds": 1},
    }


def days_of(scenario, count=1, **overrides):
    """The outcomes of the first days. Each day's payments must add up to nothing."""
    model, outcomes = model_of(scenario, **overrides), []
    for _ in range(count):
        outcomes.append(model.loop.step())
        for name, amounts in model.market.measure(outcomes[-1]).items():
            if name.startswith("ledger/"):
                assert amounts.sum() == pytest.approx(0, abs=1e-6)
    return outcomes


def awards(outcome):
    """By agent, a list of MW."""
    return outcome.award[0].T.round(5).tolist()


def prices(outcome):
    return outcome.price[0, :, 0].round(4).tolist()


def daily(outcome, item):
    return outcome.items[item][0].sum(axis=0)


PEAK = market(
    {"base": unit(100, 20), "peaker": unit(50, 50, min_output=30, start_cost=600)}, [80, 110, 140]
)


def test_a_unit_at_its_minimum_sets_no_price_and_is_made_whole():
    result = ga.run(PEAK, days=1)
    metrics = result.summary["metrics"]
    assert result.prices["price"].tolist() == pytest.approx([20, 20, 50])
    assert result.tables["commitment"]["mw"].tolist() == pytest.approx([80, 0, 80, 30, 100, 40])
    # It loses its start, and 30 MWh at 50 - 20.
    assert result.tables["units"]["uplift"].tolist() == pytest.approx([0, 1500])
    assert result.profits["profit"].tolist() == pytest.approx([3000, 0], abs=1e-6)
    assert (metrics["starts"], metrics["production_cost"]) == pytest.approx((1, 9300))
    assert metrics["consumer_cost"] == pytest.approx(20 * 190 + 50 * 140 + 1500)
    ledger = result.tables["ledger"].set_index("party")["uplift"]
    assert ledger[["peaker", "consumers", "operator"]].tolist() == pytest.approx([1500, -1500, 0])


def test_only_a_dated_run_reports_the_first_day_and_an_undated_one_says_so():
    one_hour = PEAK | {"periods": 1, "demand": 140, "days": 1}
    dated = ga.run(one_hour | {"start": "2030-01-01 00:00", "end": "2030-01-01 01:00"}).summary
    undated = ga.run(one_hour).summary
    assert (dated["metrics"]["uplift"], dated["notes"]) == (pytest.approx(600), [])
    assert undated["metrics"]["uplift"] == 0
    assert "days that repeat" in undated["notes"][0]


def test_relaxed_prices_carry_the_start_and_leave_the_schedule():
    (day,) = days_of(PEAK, market__whole_day={"prices": "relaxed"})
    assert awards(day) == [[80, 80, 100], [0, 30, 40]]
    assert prices(day) == [20, 50, 50 + 600 / 50]
    assert daily(day, "uplift") == pytest.approx([0, 600 - 40 * 12])


def test_markups_on_energy_and_on_starts_come_back_as_uplift():
    (day,) = days_of(PEAK, agents__peaker__policy=fixed(markup=10, start_markup=0.5))
    assert prices(day) == [20, 20, 60]
    assert daily(day, "uplift") == pytest.approx([0, 900 + 30 * 40])
    assert day.profit[0].sum(axis=0)[1] == pytest.approx(300 + 70 * 10)


@pytest.mark.filterwarnings("ignore:A day has 1.5 hours")
def test_half_hours_halve_the_energy_but_not_a_start():
    (day,) = days_of(PEAK, period_hours=0.5)
    assert daily(day, "start_up") == pytest.approx([0, -600])
    assert daily(day, "uplift") == pytest.approx([0, 600 + 15 * 30])


def test_a_least_run_carries_over_midnight():
    agents = {"base": unit(100, 20), "peaker": unit(50, 50, min_output=30, min_up_hours=3)}
    first, second = days_of(market(agents, [80, 80, 140]), 2)
    assert awards(first)[1] == [0, 0, 40]
    assert awards(second)[1] == [30, 30, 40]


def test_a_start_costs_more_after_a_long_rest_also_across_midnight():
    peaker = unit(50, 50, min_output=30, start_cost={0: 100, 3: 700})
    first, second = days_of(market({"base": unit(100, 20), "peaker": peaker}, [80, 140, 80]), 2)
    assert daily(first, "start_up")[1] == pytest.approx(-700)
    assert daily(second, "start_up")[1] == pytest.approx(-100)  # after two hours off


@pytest.mark.parametrize(("look_ahead", "last_hour"), [(0, 0), (1, 30)])
def test_a_look_ahead_keeps_a_unit_on_for_tomorrow(look_ahead, last_hour):
    """Staying on costs 30 MWh at 50 - 20, and a new start 2,000."""
    peaker = unit(50, 50, min_output=30, start_cost=2000)
    scenario = market({"base": unit(100, 20), "peaker": peaker}, [140, 80])
    (day,) = days_of(scenario, market__whole_day={"look_ahead_hours": look_ahead})
    assert awards(day)[1] == [40, last_hour]


def test_only_a_unit_that_is_on_holds_reserve():
    agents = {"base": unit(100, 20), "spare": unit(50, 50, min_output=10, no_load_cost=40)}
    reserve = {"requirement": 30, "price_cap": 100, "capacity_share": 1}
    (day,) = days_of(market(agents, [60, 90], reserve=reserve))
    assert awards(day) == [[60, 80], [0, 10]]
    assert daily(day, "uplift") == pytest.approx([0, 40 + 10 * 30])


def test_a_ramp_binds_the_dispatch_and_shows_in_the_prices():
    """A further MWh in the first hour lets the slow plant replace one of the fast in the second."""
    agents = {"slow": plant(100, 20, ramp=10), "fast": plant(100, 50)}
    (day,) = days_of(market(agents, [40, 80], whole_day=True, energy={"price_floor": -50}))
    assert awards(day) == [[40, 50], [0, 30]]
    assert prices(day) == [20 - 30, 50]


def test_a_store_is_scheduled_within_its_energy():
    store = {"kind": "storage", "power": 30, "max_energy": 20, "initial_energy": 0, "efficiency": 1}
    agents = {"base": plant(100, 20), "peak": plant(100, 50), "store": store}
    (day,) = days_of(market(agents, [50, 150], whole_day=True))
    assert awards(day)[:2] == [[70, 100], [0, 30]]
    assert day.profit[0].sum(axis=0)[2] == pytest.approx(20 * 30)


def test_a_block_that_would_lose_by_its_own_acceptance_is_rejected_and_reported():
    """With it the price would be 20, under its 30. Without it, it is 50."""
    agents = {"base": plant(80, 20), "peak": plant(100, 50), "block": block(40, 30)}
    result = ga.run(market(agents, [100, 100]), days=1)
    assert result.prices["price"].tolist() == pytest.approx([50, 50])
    row = result.tables["blocks"].iloc[0]
    assert (row["accepted_share"], row["rejected_in_the_money"]) == (0, 1)
    assert row["surplus_if_accepted"] == pytest.approx(2 * 40 * 20)
    assert any("in the money" in note for note in result.summary["notes"])


def test_a_block_with_a_least_share_is_taken_in_part():
    agents = {"base": plant(80, 20), "peak": plant(100, 50), "block": block(40, 30, min_share=0.25)}
    (day,) = days_of(market(agents, [100, 100]))
    assert awards(day)[2] == [20, 20]
    assert sum(prices(day)) == pytest.approx(2 * 30)


def test_a_child_needs_its_parent_and_a_group_admits_one():
    agents = {
        "peak": plant(200, 50),
        "dear": block(10, 90),
        "child": block(10, 40, parent="dear"),
        "early": block([20, 0], 10, group="choice"),
        "late": block([0, 30], 10, group="choice"),
    }
    (day,) = days_of(market(agents, [100, 100]))
    assert awards(day)[1:] == [[0, 0], [0, 0], [0, 0], [0, 30]]


def test_demand_beyond_all_units_is_shed_at_the_cap():
    result = ga.run(PEAK | {"demand": [80, 110, 170]}, days=1)
    assert result.prices["price"].iloc[-1] == 200
    assert result.summary["metrics"]["shortage_mwh"] == pytest.approx(20)


def test_an_infeasible_day_names_the_unit_and_its_limit():
    coal = unit(100, 20, min_output=60, min_up_hours=5, initial_output=60, initial_hours=1)
    with pytest.raises(ga.InputError, match=r"Day 1 .*coal.* least up time"):
        days_of(market({"coal": coal, "gas": unit(100, 50)}, [80, 30]))


def test_the_check_finds_a_markup_and_says_that_it_sampled():
    """The peaker is needed, so it can ask for twice its start and for the cap."""
    summary = ga.run(PEAK | {"equilibrium": {"rounds": 1}}, days=1).summary
    assert summary["verdict"] == "no equilibrium"
    assert "start_markup" in summary["equilibrium"]["searched"][0]
    assert "each takes a solve" in summary["equilibrium"]["unsearched"][0]
    assert summary["nash_conv"] > 600


def test_a_sampled_check_never_declares_an_equilibrium():
    agents = {name: unit(100, 20) for name in "abc"}
    summary = ga.run(market(agents, [50]) | {"equilibrium": {"rounds": 1}}, days=1).summary
    assert (summary["nash_conv"], summary["verdict"]) == (0, "undecided")


def test_worlds_with_the_same_bids_get_the_same_day():
    outcome = model_of(PEAK, worlds=3).loop.step()
    assert np.ptp(outcome.award, axis=0).max() == 0


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"market.whole_day": False}, "cannot be off, as agents.base is a unit"),
        ({"market.real_time": True}, "real_time: keeps no limits between periods"),
        ({"agents.peaker.min_output": 60}, "peaker.min_output: is 60 MW, which is above"),
        ({"agents.peaker.linear_cost": 5}, "Did you mean 'variable_cost'"),
        ({"agents.peaker.start_ramp": 10}, "start_ramp: is below min_output"),
        ({"agents.peaker.initial_output": 10}, "initial_output: must be 0, or lie between"),
        ({"agents.peaker.start_cost": {0: 9, 4: 3}}, "start_cost: may not fall"),
        ({"agents.peaker.cost_curve": {30: 0, 40: 5}}, "must reach from min_output"),
        ({"agents.peaker.cost_curve": {30: 0, 40: 90, 50: 99}}, "falls at 40 MW"),
        ({"agents.b": block(1, 1, parent="nobody")}, "there is no block 'nobody'"),
        ({"agents.b": block(1, 1, parent="b")}, "descends from itself"),
        (
            {"agents.b": block(1, 1), "market.whole_day": {"prices": "relaxed"}},
            "a block could be accepted at a loss",
        ),
    ],
)
def test_refusals(overrides, message):
    with pytest.raises(ga.InputError, match=message):
        ga.run(PEAK, days=1, overrides=overrides)
