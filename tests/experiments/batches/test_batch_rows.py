"""What a batch's rows hold, and that nothing but the seed and the settings decides them."""

import csv

import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora import load_result
from gridagora.experiments.batches import backlog
from gridagora.experiments.batches.api import batch

SHORT = {"days": 20, "overrides": {"equilibrium.rounds": 3}}
# Worlds stop on different days, so a pack goes on stepping some that have ended.
STOPPING = {
    "days": 40,
    "overrides": {"equilibrium": {"rounds": 3, "first_check": 5, "tolerance": 0.3}},
    "sweep": {"policy": ["wolf_phc", "q_learning"]},
}


def test_a_monopolists_rows_follow_from_its_bid(run_batch, monopoly):
    result = run_batch(monopoly, 5, sweep={"demand.scale": [1, 2.5]}, seed=7)
    runs = result.runs
    assert list(runs.columns[:8]) == [
        "cell", "demand.scale", "replication", "seed",
        "days", "converged", "nash_conv", "nash_conv_share",
    ]  # fmt: skip
    assert runs["cell"].tolist() == [0] * 5 + [1] * 5
    assert runs["seed"].tolist() == [*range(7_000_000, 7_000_005)] * 2
    price, demand = runs["mean_energy_price"], 2 * runs["demand.scale"]
    assert price[:5].nunique() == 5
    assert price[:5].tolist() == price[5:].tolist()
    np.testing.assert_allclose(runs["profit_plant"], (price - 100) * demand)
    np.testing.assert_allclose(runs["nash_conv"], (200 - price) * demand)
    for table, column, expected in [
        ("markets", "energy_price", price),
        ("checks", "nash_conv", runs["nash_conv"]),
    ]:
        assert result.tables[table][["cell", "replication"]].equals(runs[["cell", "replication"]])
        assert result.tables[table][column].tolist() == expected.tolist()


@pytest.mark.parametrize("scenario", ["dva-noon", "dva"])
def test_a_recorded_seed_reproduces_its_row(run_batch, scenario):
    row = run_batch(scenario, 3, sweep={"policy": ["cpf", "wolf_phc"]}, seed=4, **SHORT).runs.loc[5]
    overrides = SHORT["overrides"] | {"policy": "wolf_phc"}
    alone = ga.run(scenario, seed=row["seed"], days=20, overrides=overrides).summary
    for name, value in (alone["metrics"] | {"nash_conv": alone["nash_conv"]}).items():
        assert row[name] == value, name


@pytest.mark.parametrize("scenario", ["dva-noon", pytest.param("dva", marks=pytest.mark.slow)])
def test_packing_changes_nothing(run_batch, assert_same, monkeypatch, scenario):
    monkeypatch.setattr(backlog, "_BIDS_IN_A_PACK", 10_000)
    together = run_batch(scenario, 7, **STOPPING)
    assert scenario == "dva" or together.runs["days"].nunique() > 1
    monkeypatch.setattr(backlog, "_BIDS_IN_A_PACK", 1)
    assert_same(run_batch(scenario, 7, **STOPPING), together)


@pytest.mark.slow
def test_two_workers_give_the_rows_of_one(run_batch, assert_same, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_same(batch("dva-noon", 45, workers=2, **STOPPING), run_batch("dva-noon", 45, **STOPPING))
    assert not any(tmp_path.iterdir())


def test_the_largest_seed_has_15_digits(run_batch, monopoly):
    assert run_batch(monopoly, 1, seed=999_999_999).runs["seed"][0] == 999_999_999_000_000


def test_swept_days_do_not_hide_the_days_run(run_batch, monopoly):
    overrides = {"equilibrium": {"first_check": 2, "tolerance": 100}}
    result = run_batch(monopoly, 1, sweep={"days": [1, 9]}, overrides=overrides)
    assert result.runs[["max_days", "days"]].to_numpy().tolist() == [[1, 1], [9, 2]]
    assert result.summary["sweep"] == {"days": ["1", "9"]}


def test_a_metric_that_one_cell_lacks_is_missing_there(run_batch):
    result = run_batch("dva", 1, sweep={"market.carbon": [False, True]}, **SHORT)
    assert result.runs["mean_carbon_price"].isna().tolist() == [True, False]
    assert result.statistics.query("metric == 'mean_carbon_price'")["count"].tolist() == [0, 1]


def test_a_sweep_may_supply_what_the_scenario_lacks(run_batch, monopoly):
    monopoly.write_text(monopoly.read_text().replace("periods: 1", "periods: 0"))
    assert run_batch(monopoly, 1, sweep={"periods": np.array([1])}).summary["finished_runs"] == 1


def test_a_stored_batch_reads_back_and_keeps_text_as_text(
    run_batch, monopoly, tmp_path, assert_same
):
    out, sweep = tmp_path / "out", {"description": ["=1+1", "a,b"], "demand": [[1.5], 3]}
    result = run_batch(monopoly, 2, out, sweep=sweep)
    stored = load_result(out)
    assert_same(stored, result)
    assert (stored.summary, stored.scenario) == (result.summary, result.scenario)
    assert {file.name for file in out.iterdir()} - {"report.html"} == {
        "summary.json", "scenario.yaml", "runs.csv", "statistics.csv",
        "runs.parquet", "statistics.parquet", "markets.parquet", "checks.parquet",
        "history.parquet",
    }  # fmt: skip
    with (out / "runs.csv").open(newline="") as file:
        cells = [(row["description"], row["demand"]) for row in csv.DictReader(file)][::2]
    assert cells == [("'=1+1", "[1.5]"), ("'=1+1", "3"), ("a,b", "[1.5]"), ("a,b", "3")]
    assert pd.read_parquet(out / "runs.parquet")["description"][0] == "=1+1"


def test_progress_counts_up_to_all_runs(run_batch, monopoly):
    seen = []
    run_batch(monopoly, 3, sweep={"days": [1, 2]}, progress=lambda *counts: seen.append(counts))
    assert seen == [(0, 6), (3, 6), (6, 6)]
