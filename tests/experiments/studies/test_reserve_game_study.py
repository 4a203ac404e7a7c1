import pandas as pd
import pytest

import gridagora as ga
from gridagora.experiments.studies.reserve_game.claims import PAPERS_EPSILON, judge
from gridagora.experiments.studies.reserve_game.trials import Games


def games(**columns):
    table = pd.DataFrame(columns)
    rate = table["joint_rate"]
    return table.assign(joint_rate_low=rate - 0.01, joint_rate_high=rate + 0.01)


def verdicts(epsilon, rates, costs, reserves, **by_radius):
    players = games(
        microgrids=[2, 14] * 3,
        rule=[rule for rule in ("bonferroni", "tuned", "untuned") for _ in range(2)],
        epsilon=epsilon * 3,
        joint_rate=[rate for rate in rates for _ in range(2)],
        leader_cost=costs,
        reserve_mw=reserves,
    )
    radius = games(rule="untuned", radius=[0.001, 0.01, 0.035], **by_radius)
    return [claim.verdict for claim in judge(players, radius, 0.2)]


def test_verdicts_follow_the_runs():
    as_claimed = verdicts(
        [PAPERS_EPSILON[2], PAPERS_EPSILON[14]], [0.0, 0.2, 0.6], [9, 6, 8, 5, 7, 4],
        [1, 0.1, 1, 0.6, 1, 1], joint_rate=[0.5, 0.5, 0.2], shortfall_mwh=[3, 3, 1],
        leader_cost=[5, 5, 9], pair_reserve_mw=[1, 1, 0.5], plain_pair_reserve_mw=1,
    )  # fmt: skip
    # Costs that merely tie prove no ranking and no trend.
    opposite = verdicts(
        [0.1, 0.2], [0.3, 0.4, 0.1], [5] * 6, [1] * 6, joint_rate=0.5, shortfall_mwh=[3, 1, 1],
        leader_cost=5, pair_reserve_mw=1, plain_pair_reserve_mw=1,
    )  # fmt: skip
    assert (as_claimed, opposite) == (["holds"] * 13, ["fails"] * 13)


@pytest.mark.parametrize("settings", [{"microgrids": 1}, {"radii": [0, 1]}, {"data.sun": "a.csv"}])
def test_bad_settings_are_named(settings):
    with pytest.raises(ga.InputError, match=next(iter(settings))):
        ga.study("reserve-game", settings=settings)


@pytest.mark.slow
def test_the_quick_study_agrees_with_a_run_of_its_scenario(tmp_path):
    ga.study("reserve-game", settings={"microgrids": 5}, quick=True, out=tmp_path)
    study = ga.load_result(tmp_path)
    assert study.summary["synthetic_data"]
    assert study.tables["epsilon"]["microgrids"].tolist() == [2, 5]
    assert (len(study.claims), len(study.figures)) == (13, 4)
    for rule, policy in (("tuned", "bayesian"), ("bonferroni", "bonferroni")):
        run = ga.run(study.scenario, overrides={"operator.policy": policy}).summary["metrics"]
        ours = [study.summary["metrics"][f"{rule}_{name}"] for name in ("cost", "joint_rate")]
        assert ours == pytest.approx([run["pool_cost"], run["unseen_joint_rate"]])
    assert "With 2 microgrids, the rate stays under the target" in study.summary["notes"][-1]


@pytest.mark.slow
def test_the_quick_study_keeps_the_split_of_the_caiso_file(real_data):
    file = real_data / "series" / "caiso_solar_forecast_actual.csv"
    study = ga.study("reserve-game", settings={"data.solar": file, "microgrids": 4}, quick=True)
    days = [study.summary["metrics"][f"{split}_days"] for split in ("known", "tuning", "unseen")]
    assert days == pytest.approx([200, 275, 275], abs=1)
    assert not study.summary["synthetic_data"]


@pytest.mark.slow
def test_tuning_on_the_caiso_file(real_data):
    file = real_data / "series" / "caiso_solar_forecast_actual.csv"
    caiso = Games({"errors": {"file": str(file)}}, seed=0)
    for microgrids in range(4, 15):
        _, tuned, evaluations = caiso.play(microgrids, "bayesian")
        assert len(evaluations) <= 20
        assert tuned["cost"] < caiso.play(microgrids, "bonferroni").figures["cost"]
        assert tuned["tuning_rate"] <= 0.2
        assert tuned["tuning_rate"] >= 0.17 or tuned["epsilon"] == pytest.approx(0.2)
        assert tuned["joint_rate"] <= 0.27
        assert tuned["largest_gain"] < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("microgrids", [6, 10, 14])
def test_5000_tuning_days_carry_over_to_5000_unseen_ones(microgrids):
    synthetic = Games({"errors": {"days": 10_200}}, seed=0)
    rate = synthetic.play(microgrids, "bayesian").figures["joint_rate"]
    assert rate == pytest.approx(0.2, abs=0.02)
