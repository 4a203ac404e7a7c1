import pytest

import gridagora as ga
from gridagora.experiments.studies.stackelberg.trials import Bench, split_followers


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


@pytest.mark.slow
def test_the_quick_study_agrees_with_runs_of_its_scenario(tmp_path):
    ga.study("stackelberg", quick=True, out=tmp_path)
    study = ga.load_result(tmp_path)
    metrics = study.summary["metrics"]
    assert study.summary["synthetic_data"]
    check_certificates(metrics)
    for game, leader in (("stackelberg", "utility"), ("cournot", None)):
        run = ga.run(study.scenario, overrides={"market.leader": leader})
        price = run.prices.set_index("period").loc[13, "price"]
        assert metrics[f"forward_price_{game}"] == pytest.approx(price, abs=0.01)
    hourly = study.tables["hours"].set_index("hour")["forward_price"]
    assert hourly[13] == pytest.approx(metrics["forward_price_stackelberg"], abs=0.01)

    # A weight of 0.5 moves no marginal payoff by more than 0.5, so the paper's rises cannot hold.
    assert study.claims["verdict"].tolist() == [
        "partly", "partly", "holds", "partly", "fails", "holds", "fails", "holds", "holds", "fails",
    ]  # fmt: skip
    iterations = study.tables["iterations"]
    assert iterations["followers"].unique().tolist() == [3, 6, 12, 24]
    assert (iterations["robust_iterations"] <= 0.6 * iterations["damped_iterations"]).all()


@pytest.mark.slow
def test_the_study_of_victorias_market(real_data):
    file = real_data / "series" / "aemo_vic1_2017_jan_apr_hourly.csv"
    study = ga.study("stackelberg", settings={"data.market": file}, quick=True)
    check_certificates(study.summary["metrics"])
    assert not study.summary["synthetic_data"]
    assert study.scenario["market"]["curves"]["mean_demand"] == 800
    assert len(study.claims) == 10
