import numpy as np
import pytest

import gridagora as ga
from gridagora.experiments.studies.stackelberg.trials import Bench, split_followers

FOLLOWERS = ("solar", "wind", "aggregator")
SAME = 0.01  # MWh or currency; the claims count no smaller difference


def test_more_followers_are_together_as_large_as_the_three():
    game = Bench({}, hour=9).game({"agents": split_followers(6)})
    assert game.rating == pytest.approx([500, *[100, 100, 75] * 2])
    assert game.quadratic_cost == pytest.approx([0.01, *[0, 0, 0.2] * 2])
    assert game.available[[1, 4]].max() < 100 / 2  # half of the solar forecast for that hour
    assert (game.available[1] != game.available[4]).all()


@pytest.mark.parametrize("settings", [{"hour": 25}, {"followers": []}, {"data.markt": "a.csv"}])
def test_bad_settings_are_named(settings):
    with pytest.raises(ga.InputError, match=next(iter(settings))):
        ga.study("stackelberg", settings=settings)


def check_certificates(metrics):
    assert metrics["max_follower_gain"] < 0.01
    assert metrics["max_follower_gain_share"] <= 1e-6
    assert metrics["leader_profit_stackelberg"] > metrics["leader_profit_cournot"]
    assert metrics["leader_profit_alternation"] == pytest.approx(metrics["leader_profit_cournot"])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    ga.study("stackelberg", quick=True, out=folder)
    return ga.load_result(folder)


@pytest.mark.slow
def test_the_quick_study_agrees_with_runs_of_its_scenario(study):
    metrics = study.summary["metrics"]
    assert study.summary["synthetic_data"]
    check_certificates(metrics)
    for game, leader in (("stackelberg", "utility"), ("cournot", None)):
        run = ga.run(study.scenario, overrides={"market.leader": leader})
        price = run.prices.set_index("period").loc[13, "price"]
        assert metrics[f"forward_price_{game}"] == pytest.approx(price, abs=0.01)
    hourly = study.tables["hours"].set_index("hour")["forward_price"]
    assert hourly[13] == pytest.approx(metrics["forward_price_stackelberg"], abs=0.01)
    iterations = study.tables["iterations"]
    assert iterations["followers"].unique().tolist() == [3, 6, 12, 24]
    assert (iterations["robust_iterations"] <= 0.6 * iterations["damped_iterations"]).all()


def check_verdict(study, start, holds, partly):
    """`holds` and `partly` are the claim's two rules, applied by the test."""
    claims = study.claims
    (verdict,) = claims.loc[claims["claim"].str.startswith(start), "verdict"]
    assert verdict == ("holds" if holds else "partly" if partly else "fails")


def followers_by_hand(study, risk_weight):
    """Their forward sales, CVaRs and profits in hour 13, from the model's definitions."""
    bench = Bench(study.scenario["market"], hour=13)
    game = bench.game({f"agents.{name}.risk_weight": risk_weight for name in FOLLOWERS})
    sold, output = bench.lead(game).play
    forward_price = game.forward_intercept - game.forward_slope * sold.sum()
    spot_price = game.spot_intercept - game.spot_slope * output.sum(axis=0)
    cost = game.linear_cost * output + game.quadratic_cost[:, None] * output**2
    profit = forward_price * sold + (spot_price * (output - sold[:, None]) - cost).mean(axis=1)
    # The worst 5% of 30 samples are the worst one and half of the next.
    shortfall = np.sort(np.maximum(sold[:, None] - game.available, 0), axis=1)
    cvar = (shortfall[:, -1] + 0.5 * shortfall[:, -2]) / 1.5
    return np.array([sold, cvar, profit])[:, 1:]


@pytest.mark.slow
def test_the_verdicts_on_risk_follow_from_the_figures(study):
    risk = study.tables["risk"].set_index("risk_weight")
    # A weight of 0.5 moves no marginal payoff by more than 0.5, so the price cannot rise by more.
    assert risk.loc[0.5, "forward_price"] - risk.loc[0, "forward_price"] <= 0.5
    for start, column, papers_rise in (
        ("Raising the followers' risk weight", "forward_price", 71.4 / 61.3 - 1),
        ("It lifts the leader's profit", "utility_profit", 34758 / 24934 - 1),
    ):
        rise = risk.loc[0.5, column] / risk.loc[0, column] - 1
        check_verdict(study, start, holds=rise >= papers_rise / 2, partly=rise > 0)

    sales = risk[[f"{name}_forward_mwh" for name in FOLLOWERS]]
    neutral, averse = followers_by_hand(study, 0.0), followers_by_hand(study, 0.5)
    assert averse[0] == pytest.approx(sales.loc[0.5].to_numpy())
    falls = averse < neutral - SAME
    check_verdict(study, "It lowers the followers' bids", holds=falls.all(), partly=falls.any())

    wind, others = sales["wind_forward_mwh"], sales.drop(columns="wind_forward_mwh").min(axis=1)
    is_less = (wind < others - SAME).loc[[0.5, 30]]
    check_verdict(study, "At 0.5, wind", holds=wind[0.5] < 0.9 * others[0.5], partly=is_less.any())


@pytest.mark.slow
def test_the_verdict_on_capacity_follows_from_the_sales(study):
    is_full = []
    for _, row in study.tables["hours"].iterrows():
        game = Bench(study.scenario["market"], int(row["hour"])).game({})
        for name, capacity in zip(("utility", *FOLLOWERS), game.available.mean(1), strict=True):
            if capacity > 0:
                is_full.append(row[f"{name}_forward_mwh"] >= 0.999 * capacity)
    assert len(is_full) == 3 * 24 + 11  # the sun shines in 11 hours
    check_verdict(study, "Everyone bids", holds=all(is_full), partly=np.mean(is_full) >= 0.5)
    assert study.claims["ours"].str.contains(f"forward in {sum(is_full)} of 83 cases").any()


@pytest.mark.slow
def test_the_verdicts_on_leading_follow_from_the_figures(study):
    table = study.tables["demand"].pivot(index="demand_mw", columns="game")
    profit, price = table["utility_profit"], table["forward_price"]
    # A leader could always commit to its Cournot quantities.
    assert (profit["stackelberg"] >= profit["cournot"]).all()
    for start, figure in (("The utility earns more", profit), ("The forward price is", price)):
        more = figure["stackelberg"] - figure["cournot"]
        higher, lower = more > SAME, more < -SAME
        check_verdict(study, start, holds=higher.all(), partly=higher.sum() > lower.sum())
    grows = [
        each.loc[2000, "stackelberg"] > each.loc[400, "stackelberg"] for each in (price, profit)
    ]
    check_verdict(study, "The price and the leader's profit", holds=all(grows), partly=any(grows))


@pytest.mark.slow
def test_the_verdicts_on_the_algorithms_follow_from_the_figures(study):
    table = study.tables["iterations"]
    plain, papers = table["damped_iterations"], table["polyak_iterations"]
    is_faster = (papers < plain) | (table["robust_iterations"] < plain)
    check_verdict(study, "Heavy ball", holds=(1.5 * papers <= plain).all(), partly=is_faster.any())
    # Its leader takes the followers as fixed, so it ends at Cournot's equilibrium, and earns less.
    check_certificates(study.summary["metrics"])
    check_verdict(study, "Algorithm 2", holds=False, partly=False)
    assert len(study.claims) == 10


@pytest.mark.slow
def test_the_study_of_victorias_market(real_data):
    file = real_data / "series" / "aemo_vic1_2017_jan_apr_hourly.csv"
    study = ga.study("stackelberg", settings={"data.market": file}, quick=True)
    check_certificates(study.summary["metrics"])
    assert not study.summary["synthetic_data"]
    assert study.scenario["market"]["curves"]["mean_demand"] == 800
    assert len(study.claims) == 10
