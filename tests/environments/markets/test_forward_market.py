"""The forward market through scenarios. By hand, every price is 100 less the total quantity."""

import numpy as np
import pandas as pd
import pytest

import gridagora as ga

from support import GENERAL_POLICIES, fixed, model_of

PLANT = {"kind": "generator", "capacity": 100}
DUOPOLY = {"a": PLANT, "b": PLANT}


def by_hand(agents, **market):
    curves = {"forward_intercept": 100, "spot_intercept": 100, "forward_size": 100, "variation": 0}
    return {
        "periods": 1,
        "days": 400,
        "market": {"kind": "forward", "samples": 1, "curves": {"synthetic": "curves", **curves}}
        | market,
        "policy": "best_response",
        "agents": agents,
        "equilibrium": {"tolerance": 1e-12, "rounds": 1, "first_check": 50, "check_every": 50},
    }


def from_file(path, prices, demands, **curves):
    """A day for each price."""
    table = {"price_aud_per_mwh": np.repeat(prices, 24), "demand_mw": np.repeat(demands, 24)}
    pd.DataFrame(table).to_csv(path, index=False)
    return by_hand(DUOPOLY, samples=2, curves={"file": str(path), **curves})


def sales(result):
    return result.awards[["energy_mw", "output_mw"]].to_numpy()


@pytest.mark.parametrize("players", [2, 3])
def test_identical_players_reach_the_cournot_point(players):
    result = ga.run(by_hand({f"plant{n}": PLANT for n in range(players)}))
    price = 100 / (players**2 + players + 1)
    assert result.summary["converged"]
    assert result.summary["metrics"]["mean_real_time_price"] == pytest.approx(price, abs=1e-3)
    expected = np.tile([players * price, (players + 1) * price], (players, 1))
    assert sales(result) == pytest.approx(expected, abs=1e-3)


def test_a_leader_and_a_follower_by_hand():
    result = ga.run(by_hand(DUOPOLY, leader="b"))
    assert result.summary["converged"]
    assert sales(result) == pytest.approx(np.array([[50 / 3, 100 / 3], [50, 50]]), abs=1e-3)
    assert result.profits["profit"].tolist() == pytest.approx([2500 / 3, 5000 / 3], abs=1e-2)
    assert result.summary["metrics"]["mean_forward_price"] == pytest.approx(100 / 3, abs=1e-3)


def selling(forward, output, **plant):
    """In MW, of a capacity of 100."""
    return PLANT | plant | {"policy": fixed(forward=forward / 100, output=output / 100)}


def test_prices_shares_and_markups_are_those_of_the_output():
    """30 MW are sold forward at 70, and 30 more at the spot price of 40."""
    agents = {"a": selling(10, 45, linear_cost=10), "b": selling(20, 15, quadratic_cost=1)}
    result = ga.run(by_hand(agents), days=1)
    metrics = result.summary["metrics"]
    for name in ("mean", "min", "max"):
        assert metrics[f"{name}_energy_price"] == pytest.approx(55)
    assert metrics["mean_forward_price"] == result.prices["price"].item() == pytest.approx(70)
    assert metrics["hhi"] == pytest.approx(75**2 + 25**2)
    # Of b's 20 MW, 15 are produced. Their marginal cost is 30.
    revenue, cost = np.array([10 * 70 + 35 * 40, 15 * 70]), np.array([45 * 10, 15 * 30])
    assert result.tables["markups"]["lerner_index"].tolist() == pytest.approx(1 - cost / revenue)
    assert metrics["lerner_index"] == pytest.approx(1 - cost.sum() / revenue.sum())


def test_a_plant_that_never_runs_has_no_share_and_no_markup():
    agents = {"a": selling(0, 50, linear_cost=20), "b": selling(25, 0, linear_cost=500)}
    result = ga.run(by_hand(agents), days=1)
    assert result.profits["profit"][1] == pytest.approx(25 * (75 - 50))
    assert result.summary["metrics"]["hhi"] == pytest.approx(10_000)
    assert result.summary["metrics"]["lerner_index"] == pytest.approx(30 / 50)
    assert np.isnan(result.tables["markups"]["lerner_index"][1])


def test_a_markup_is_taken_in_each_sample():
    """10 MW at a price of 90 and a marginal cost of 10, or 30 MW at 70 and 30."""
    seller = selling(0, 100, kind="demand_response", forecast=[10, 30], quadratic_cost=0.5)
    metrics = ga.run(by_hand({"a": seller}, samples=2), days=1).summary["metrics"]
    assert metrics["lerner_index"] == pytest.approx((10 * 80 + 30 * 40) / (10 * 90 + 30 * 70))
    assert metrics["mean_energy_price"] == pytest.approx((10 * 90 + 30 * 70) / 40)


def test_with_no_output_the_energy_price_is_the_spot_price():
    metrics = ga.run(by_hand({"a": selling(10, 0)}), days=1).summary["metrics"]
    assert metrics["mean_energy_price"] == pytest.approx(100)
    assert metrics["hhi"] is metrics["lerner_index"] is None


def test_the_report_has_the_forward_price_and_shares_of_output(tmp_path):
    ga.run(by_hand({"a": selling(10, 45), "b": selling(20, 15)}), days=1, out=tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "Forward price" in page
    assert "75.0%" in page


def test_a_leaders_gain_counts_the_followers_answer():
    """At its Cournot quantities it earns 10000/7, and by committing 5000/3."""
    stuck = {"agents.a.policy": {"name": "fixed", "forward": 2 / 7, "output": 3 / 7}}
    result = ga.run(by_hand(DUOPOLY, leader="a"), days=5, overrides=stuck)
    assert result.gains["gain"].tolist() == pytest.approx([5000 / 3 - 10000 / 7, 0], abs=1e-3)
    distance = result.summary["metrics"]["equilibrium_distance_mwh"]
    assert distance == pytest.approx((50 - 200 / 7) + (200 / 7 - 50 / 3), abs=1e-3)


@pytest.mark.parametrize(
    ("risk_weight", "forward", "utility"), [(0, 10, 1475), (4, 8, 1459), (30, 5, 1450)]
)
def test_risk_pushes_the_forward_sale_down_to_the_kink(risk_weight, forward, utility):
    farm = {"kind": "wind", "capacity": 100, "forecast": [5, 35], "confidence": 0.5}
    loop = model_of(by_hand({"farm": farm | {"risk_weight": risk_weight}}, samples=2)).loop
    day = [loop.step() for _ in range(2)][-1]
    assert (day.award.item(), day.utility.item()) == pytest.approx((forward, utility))
    assert day.profit.item() == pytest.approx(utility + risk_weight * (forward - 5))
    assert sorted(day.output.ravel()) == pytest.approx([5, 35])


@pytest.mark.parametrize(("form", "cost"), [("curtailed", 0.1 * 10**2), ("printed", 0.1 * 30**2)])
def test_an_aggregators_cost_of_curtailing_10_of_40(form, cost):
    policy = {"name": "fixed", "forward": 0, "output": 0.25}
    seller = {"kind": "demand_response", "capacity": 40, "quadratic_cost": 0.1, "policy": policy}
    day = model_of(by_hand({"seller": seller | {"cost_form": form}})).loop.step()
    assert day.profit.item() == pytest.approx(90 * 10 - cost)


def test_the_first_days_of_damped_play_by_hand():
    """Against two who sell (F, S) each, the best is f = (100 - 4F + 2S)/3, s = (100 - 2S + f)/2.

    That is (100/3, 200/3) at first, and then (100/3, 100/3). Each step goes half of the way.
    """
    loop = model_of(by_hand(dict.fromkeys("abc", PLANT), iteration="damped")).loop
    days = [loop.step() for _ in range(3)]
    played = np.array([[day.award[0, 0, 0], day.output[0, 0, 0, 0]] for day in days])
    assert played == pytest.approx(np.array([[0, 0], [50 / 3, 100 / 3], [25, 100 / 3]]))


def days_to_settle(iteration):
    loop = model_of("stackelberg", market__iteration=iteration).loop
    exact = np.array([each.play.forward for each in loop.market.commitments])
    return next(day for day in range(200) if np.abs(loop.step().award[0] - exact).max() < 0.001)


def test_heavy_ball_settles_in_fewer_days_than_damped_play():
    damped = days_to_settle("damped")
    assert days_to_settle("robust") <= 0.6 * damped
    assert days_to_settle("polyak") <= 0.6 * damped


def test_polyaks_parameters_never_settle_six_players_with_slack_capacity():
    crowd = dict.fromkeys("abcdef", PLANT)
    assert not ga.run(by_hand(crowd, iteration="polyak"), days=200).summary["converged"]
    assert ga.run(by_hand(crowd, iteration="robust"), days=200).summary["converged"]


def test_the_bundled_market_settles_and_its_ledger_balances():
    result = ga.run("stackelberg")
    assert result.summary["converged"]
    assert result.summary["synthetic_data"]
    assert result.gains["gain"].max() < 0.01
    ledger = result.tables["ledger"].drop(columns="world").set_index("party")
    assert ledger.sum().to_numpy() == pytest.approx(0, abs=1e-6)
    assert ledger.loc["operator"].to_numpy() == pytest.approx(0, abs=1e-6)
    assert result.awards.query("agent == 'solar' and period < 8")["energy_mw"].max() == 0


@pytest.mark.parametrize("policy", [*GENERAL_POLICIES, "bayesian"])
def test_every_policy_is_told_its_distance_and_worlds_are_independent(policy):
    scenario = by_hand(DUOPOLY) | {"policy": policy}
    both, alone = (ga.run(scenario, days=3, worlds=worlds) for worlds in (2, 1))
    distance = (alone.awards["energy_mw"] - 200 / 7).abs().sum()
    assert alone.summary["metrics"]["equilibrium_distance_mwh"] == pytest.approx(distance)
    assert alone.profits.equals(both.profits.query("world == 0"))


def test_truthful_duopolists_forgo_a_known_gain():
    """Both sell 50 in both markets for nothing. The best reply, (50/3, 100/3), earns 2500/3."""
    half = PLANT | {"capacity": 50, "policy": "truthful"}
    result = ga.run(by_hand({"a": half, "b": half}), days=1)
    assert result.gains["gain"].tolist() == pytest.approx([2500 / 3] * 2)


@pytest.mark.slow
def test_learners_come_nearer_to_the_equilibrium_than_truthful_sellers():
    scenario = by_hand(DUOPOLY) | {"policy": "wolf_phc", "equilibrium": {"rounds": 50}}
    distance = ga.run(scenario, days=5000).summary["metrics"]["equilibrium_distance_mwh"]
    assert distance < 2 * (100 - 200 / 7) / 3


def test_the_order_of_agents_changes_nothing():
    result = ga.run("stackelberg")
    turned = ga.run(result.scenario | {"agents": dict(reversed(result.scenario["agents"].items()))})
    before, after = (each.profits.set_index("agent").sort_index() for each in (result, turned))
    pd.testing.assert_frame_equal(before, after, rtol=1e-5)


@pytest.mark.parametrize(("mean_demand", "scale"), [(None, 1), (15, 10)])
def test_curves_pass_through_the_data_and_skip_prices_of_zero_or_less(tmp_path, mean_demand, scale):
    """With an elasticity of 0.5, the line through (q, p) starts at 3 p and has the slope 2 p/q."""
    scenario = from_file(
        tmp_path / "market.csv", [20, -5, 0, 60], [100, 900, 900, 200], mean_demand=mean_demand
    )
    (game,) = model_of(scenario).market.games
    assert sorted(game.spot_intercept) == pytest.approx([60, 180])
    assert sorted(game.spot_slope / scale) == pytest.approx([0.4, 0.6])
    assert (game.forward_intercept, game.forward_slope / scale) == pytest.approx((120, 80 / 150))


def test_an_hour_without_any_positive_price_is_refused(tmp_path):
    with pytest.raises(ga.InputError, match="no day with a price above 0 in hour 1"):
        model_of(from_file(tmp_path / "market.csv", [0, -5], [100, 100]))


def test_a_unique_equilibrium_needs_spot_slopes_under_four_times_the_forward_one():
    model_of(by_hand(DUOPOLY), market__curves__spot_size=25.1)
    with pytest.raises(ga.InputError, match=r"period 1: .*4 b0 > mean b_i.* 4 b0 = 4 and"):
        model_of(by_hand(DUOPOLY), market__curves__spot_size=25)


@pytest.mark.parametrize(
    ("overrides", "reason"),
    [
        ({"market.leader": "utilty"}, "Did you mean 'utility'"),
        ({"market.curves.forward_size": 0}, "a size must be above 0"),
        ({"agents.utility.ramp": 10}, "ramp: the forward market does not model"),
        ({"agents.wind.confidence": 1}, "confidence"),
        ({"agents.shop": {"kind": "consumer", "load": 1, "value": 9}}, "no offer for a consumer"),
        ({"demand": 100}, "demand: the forward market has no use for it"),
    ],
)
def test_what_the_market_cannot_honour_is_refused(overrides, reason):
    with pytest.raises(ga.InputError, match=reason):
        ga.run("stackelberg", days=1, overrides=overrides)
