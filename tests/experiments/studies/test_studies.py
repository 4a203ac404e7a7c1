import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora.experiments.studies.dva.day import price_claims
from gridagora.experiments.studies.dva.noon import learner_claims


def learners(no_penalty, penalty, early):
    names = ["q_learning", "wolf_phc", "ml_wolf_phc", "optimistic_q"]
    index = pd.MultiIndex.from_product([["no_penalty", "penalty"], names])
    shares = {"converged_share": no_penalty + penalty, "early_share": early, "price": 110}
    return pd.DataFrame(shares, index)


@pytest.mark.parametrize(
    ("table", "verdict"),
    [
        (learners([0, 1, 1, 0], [0, 0, 1, 0], early=1), "holds"),
        (learners([0, 0, 1, 1], [0, 1, 1, 1], early=0.6), "partly"),
        (learners([1, 0, 0, 1], [1, 1, 0, 1], early=0), "fails"),
    ],
)
def test_verdicts_on_the_learners_follow_the_runs(table, verdict):
    assert [claim.verdict for claim in learner_claims(table, 20_000)] == [verdict] * 4


def day(energy, reserve, carbon=np.nan):
    hours = np.arange(1, 25)
    needs = {"period": hours, "demand_mw": hours, "reserve_demand_mw": hours % 5}
    prices = {"energy_price": energy, "reserve_price": reserve, "carbon_price": carbon}
    return pd.concat([pd.DataFrame({"replication": n, **needs, **prices}) for n in range(3)])


def test_verdicts_on_prices_follow_the_runs():
    rising, reserve = np.r_[[110] * 9, np.linspace(120, 200, 15)], 160 + np.arange(1, 25) % 5
    as_claimed = {
        "base": day(rising, reserve),
        "uncertainty": day(rising + 3, reserve),
        "carbon": day(rising + 3, reserve, 340),
    }
    opposite = {
        "base": day(rising[::-1], 400 - reserve),
        "uncertainty": day(rising[::-1] - 3, reserve),
        "carbon": day(rising[::-1] - 3, 450 - reserve, 250),
    }
    assert [claim.verdict for claim in price_claims(as_claimed)] == ["holds"] * 7
    assert [claim.verdict for claim in price_claims(opposite)] == ["fails"] * 7
    assert price_claims(as_claimed)[2].ours == "+3.0 (+3.0 to +3.0) RMB/MWh"


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [("dvb", {}, "Did you mean 'dva'"), ("dva", {"sedes": 3}, "Did you mean 'seeds'")],
)
def test_a_mistake_is_named_before_any_work(tmp_path, name, settings, message):
    with pytest.raises(ga.InputError, match=message):
        ga.study(name, settings=settings, out=tmp_path / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_quick_study_is_stored_whole_and_resumes(tmp_path):
    result = ga.study("dva", quick=True, out=tmp_path)
    stored = ga.load_result(tmp_path)
    assert (stored.summary, stored.figures) == (result.summary, result.figures)
    assert len(stored.claims) == 12
    assert "quick" in (tmp_path / "report.html").read_text(encoding="utf-8")

    runs = ga.load_result(tmp_path / "batches" / "learners").runs
    with_penalty = runs[runs["market.uncertainty"].astype(bool) & (runs["policy"] == "wolf_phc")]
    price = stored.summary["metrics"]["wolf_phc_penalty_price"]
    assert price == pytest.approx(with_penalty["mean_energy_price"].mean())

    with pytest.raises(ga.InputError, match="already holds a result"):
        ga.study("dva", quick=True, out=tmp_path)
    for file in tmp_path.glob("*.*"):
        file.unlink()
    made = (tmp_path / "batches" / "learners" / "runs.parquet").stat().st_mtime_ns
    assert ga.study("dva", quick=True, out=tmp_path).summary["metrics"] == result.summary["metrics"]
    assert (tmp_path / "batches" / "learners" / "runs.parquet").stat().st_mtime_ns == made


@pytest.mark.slow
def test_the_regression_study_by_hand(tmp_path):
    """Wind of 10, 20, ..., 80, twice: the best forecast is 20, against 45 for least squares."""
    (tmp_path / "wind.csv").write_text("mw\n" + "".join(f"{10 * n}\n" for n in range(1, 9)) * 2)
    (tmp_path / "one_bus.yaml").write_text("""
periods: 1
demand: 100
market: {kind: iso, wind_data: {file: wind.csv, power: mw, features: [], rated_power: 100}}
agents:
  plant: {kind: generator, capacity: 200, linear_cost: 10}
  farm: {kind: wind, capacity: 100, loss_weight: 1e-9, policy: regression}
""")
    settings = {"scenario": tmp_path / "one_bus.yaml", "train": 8, "test": 8}
    result = ga.study("regression", settings=settings, out=tmp_path / "out")
    metrics = ga.load_result(tmp_path / "out").summary["metrics"]
    costs = {
        "oracle": 550,
        "baseline": 800,
        "day_by_day": 706.25,
        "central": 706.25,
        "admm": 706.25,
    }
    assert {m: metrics[f"{m}_test_cost"] for m in costs} == pytest.approx(costs, abs=0.5)
    assert metrics["baseline_test_cvar_cost_error"] == pytest.approx(20 * 35)
    assert 0.8 * 93.75 < metrics["baseline_train_gain_farm"] <= 93.75 + 1e-6
    assert metrics["central_train_gain_farm"] == pytest.approx(0, abs=0.5)
    assert not result.summary["synthetic_data"]


def test_too_little_wind_data_is_refused(tmp_path):
    (tmp_path / "wind.csv").write_text("power_kw,wind_speed_ms,wind_direction_deg\n1,2,3\n4,5,6\n")
    with pytest.raises(ga.InputError, match=r"2 complete rows .* ask for 15,000"):
        ga.study("regression", settings={"data.wind": tmp_path / "wind.csv"})
