"""Results stored by every released format version open whole, and their scenarios repeat them."""

import json
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from ruamel.yaml import YAML

import gridagora as ga
from gridagora.experiments.reports.page import render_report

STORED = sorted(path.parent for path in Path(__file__).parent.glob("v*/*/summary.json"))
V1 = Path(__file__).parent / "v1"

# The first row's price and profit, and NashConv, as they stand in the files.
LITERAL = {
    "dso_run": (170.0, "cdg", 3091.32101253001, 5996.537351206073),
    "forward_run": (75.53068094687467, "utility", 576605.8915497261, 327.4449084131893),
    "given_prices_run": (14.506356060053967, "microgrid", -283.60691148279733, 223.1917822464325),
    "iso_run": (19.00342448530237, "farm3", 651.9766608192967, 739.3206726453687),
    "mixed_run": (110.99862188258314, "utility", 42968.74759011322, 89766.07508431569),
    "pool_run": (21.066666666637833, "mg1", 138.82249192011383, 0.0),
}

# The check now searches by day, between the grid's points and over cycles, so it finds more.
WIDER_SEARCH = {"nash_conv", "nash_conv_share", "gain"}

# With several calendar days, these are now of real hours, and not of the averaged day.
EXTREME_PRICES = {"min_energy_price", "max_energy_price"}

# The figures that were corrected on purpose, by folder. Each names a column or a summary's key.
CORRECTED = {
    "batch": WIDER_SEARCH,
    "dso_run": WIDER_SEARCH,
    "iso_run": WIDER_SEARCH,
    # An owner's markup is now measured against its dearest running unit.
    "mixed_run": {*WIDER_SEARCH, "lerner_index"},
    # The price, shares and markups now come from output, and not from forward sales alone.
    "forward_run": {
        "energy_price",
        "mean_energy_price",
        "min_energy_price",
        "max_energy_price",
        "hhi",
        "lerner_index",
    },
    # The optimiser now chooses the energy at midnight of a battery without `initial_energy`. The
    # gains and the foresight benchmark are its plans, and the figure is now called a lower bound.
    "given_prices_run": {*WIDER_SEARCH, "foresight_cost", "figure", *EXTREME_PRICES},
    "pool_run": set(),
}

# The only columns that a rerun may add, by table.
NEW_METRICS = {"mean_price_paid", "operator_cost", "truthful_energy_price", "markup_over_truthful"}
ADDED = {
    "worlds": {*NEW_METRICS, "mean_forward_price"},
    "runs": NEW_METRICS,
    "markets": {"forward_price"},
    "checks": {"verdict"},
}

# `dso_run` is a little older than the release, which already had carbon as the last items.
MOVED_TO_THE_END = {
    ("dso_run", "ledger"): ["carbon_sales", "carbon_purchases"],
    ("dso_run", "profits"): ["carbon_sales", "carbon_purchases"],
}

each_folder = pytest.mark.parametrize(
    "folder", STORED, ids=lambda path: f"{path.parent.name}-{path.name}"
)


def stored_summary(folder):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    del summary["files"]
    return summary


def stored_tables(folder):
    """Lists by table and column, read without Gridagora and without pandas."""
    return {path.stem: pq.read_table(path).to_pydict() for path in folder.glob("*.parquet")}


def plain(values):
    return [None if pd.isna(value) else value for value in values]


def close_to(stored, folder):
    """For a value or a list. Only floats have a tolerance."""
    if isinstance(stored, list):
        return [close_to(value, folder) for value in stored]
    if not isinstance(stored, float):
        return stored
    # The forward market's leader finds its commitment only to within its solver's tolerance.
    return pytest.approx(stored, rel=1e-6, abs=1e-3 if folder.name == "forward_run" else 1e-6)


@each_folder
def test_a_stored_result_opens_with_every_value(folder):
    result, tables = ga.load_result(folder), stored_tables(folder)
    assert result.summary == stored_summary(folder)
    assert result.scenario == YAML(typ="safe").load(folder / "scenario.yaml")
    assert set(result.tables) == set(tables)
    for name, columns in tables.items():
        assert list(result.tables[name]) == list(columns), name
        for column, values in columns.items():
            assert plain(result.tables[name][column]) == plain(values), (name, column)
    assert result.summary["scenario"] in render_report(result)


@pytest.mark.parametrize("name", LITERAL)
def test_a_stored_run_has_its_known_figures(name):
    result = ga.load_result(V1 / name)
    agent, profit = result.profits.loc[0, ["agent", "profit"]]
    found = result.prices.loc[0, "price"], agent, profit, result.summary["nash_conv"]
    assert found == LITERAL[name]


def test_the_stored_batch_has_its_known_figures():
    result = ga.load_result(V1 / "batch")
    assert result.runs["policy"].tolist() == ["cpf", "cpf", "random", "random"]
    assert result.runs["mean_energy_price"].tolist() == [185, 160, 185, 160]
    means = result.statistics.query("metric == 'mean_energy_price'")["mean"]
    assert means.tolist() == [172.5, 172.5]


def rerun(folder):
    summary, scenario = stored_summary(folder), folder / "scenario.yaml"
    if summary["kind"] == "batch":
        return ga.batch(scenario, summary["runs"], sweep=summary["sweep"], workers=1)
    return ga.run(scenario)


def check_table(folder, name, stored, table):
    moved = MOVED_TO_THE_END.get((folder.name, name), [])
    order = [column for column in stored if column not in moved] + moved
    added = ADDED.get(name, set()) - set(stored)
    assert [column for column in table if column not in added] == order, name

    stored, corrected = pd.DataFrame(stored), CORRECTED[folder.name]
    if name == "statistics":  # here a metric is a row
        stored = stored[~stored["metric"].isin(corrected)]
        table = table[~table["metric"].isin(corrected | NEW_METRICS)]
    assert len(table) == len(stored), name
    for column in stored.columns.difference(list(corrected)):
        assert plain(table[column]) == close_to(plain(stored[column]), folder), (name, column)


def check_summary(folder, stored, summary):
    """It may have new keys, at any depth."""
    for key, value in stored.items():
        assert key in summary
        # The release, the clock, prose for readers, and a digest of settings that gain new keys.
        is_incidental = key in ("gridagora_version", "timing", "notes", "identity")
        if is_incidental or key in CORRECTED[folder.name]:
            continue
        if isinstance(value, dict):
            check_summary(folder, value, summary[key])
        else:
            assert summary[key] == close_to(value, folder), key


@each_folder
def test_a_stored_scenario_repeats_its_result(folder):
    result = rerun(folder)
    for name, stored in stored_tables(folder).items():
        check_table(folder, name, stored, result.tables[name])
    check_summary(folder, stored_summary(folder), result.summary)


def test_the_forward_markets_former_price_is_now_its_forward_price():
    folder = V1 / "forward_run"
    result, stored = rerun(folder), stored_tables(folder)
    forward_price = result.tables["markets"]["forward_price"].tolist()
    assert forward_price == close_to(stored["markets"]["energy_price"], folder)
    mean = result.summary["metrics"]["mean_forward_price"]
    assert [mean] == close_to(stored["worlds"]["mean_energy_price"], folder)


@pytest.mark.slow
def test_a_stated_initial_energy_brings_back_the_stored_foresight():
    folder = V1 / "given_prices_run"
    as_then = {f"agents.microgrid.batteries.es{n}.initial_energy": 1 for n in range(1, 5)}
    result = ga.run(folder / "scenario.yaml", overrides=as_then)
    stored = stored_tables(folder)["backtest"]["foresight_cost"]
    assert result.tables["backtest"]["foresight_cost"].tolist() == close_to(stored, folder)
