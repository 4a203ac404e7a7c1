import math

import pandas as pd
import pytest

import gridagora as ga
from gridagora.cli.run import print_result
from gridagora.experiments.reports import dated_figures

# Berlin's clocks go forward on the second day, so the calendar's last period is not real.
TIMES = pd.date_range("2019-03-29 23:00", periods=47, freq="h", tz="UTC")
SPIKE = 40  # at 17:00 on the second day, in Berlin
FORMULA = "=<b>gas"


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    """The price is 20, but 45 in one hour. It was observed at 22, but at -5 and then not at all."""
    table = pd.DataFrame({"time": TIMES, "load": 80.0, "price": 22.0})
    table.loc[SPIKE, "load"] = 120.0
    table.loc[[0, 1], "price"] = [-5.0, math.nan]
    file = str(tmp_path_factory.mktemp("dated") / "hours.csv")
    table.to_csv(file, index=False)
    unit = {"capacity": 50, "linear_cost": 20}
    return {
        "time_zone": "Europe/Berlin",
        "start": "2019-03-30",
        "end": "2019-03-31",
        "demand": {"file": file, "column": "load"},
        "observed": {"file": file, "column": "price"},
        "equilibrium": {"check": False, "rounds": 4},
        "agents": {
            "coal": {"kind": "generator", "units": {"a": unit, "b": unit}},
            FORMULA: {"kind": "generator", "capacity": 80, "linear_cost": 45},
            "town": {"kind": "consumer", "load": 10, "value": 90},
        },
    }


@pytest.fixture(scope="module")
def result(scenario):
    return ga.run(scenario, worlds=2)


def test_markets_have_a_row_for_each_real_period(result):
    table = result.tables["dated_markets"]
    assert list(table) == [
        *("world", "time", "energy_price", "demand_mw", "sold_mw", "shortage_mw"),
        *("truthful_price", "observed_price"),
    ]
    assert table["world"].tolist() == [0] * 47 + [1] * 47
    assert table["time"].tolist() == [*TIMES, *TIMES]
    assert table.iloc[47 + SPIKE, 2:].tolist() == pytest.approx([45, 130, 130, 0, 45, 22])
    assert table.iloc[0, 2:].tolist() == pytest.approx([20, 90, 90, 0, 20, -5])
    assert math.isnan(table.loc[1, "observed_price"])


def test_dispatch_adds_up_an_owners_units_and_purchases_are_negative(result):
    table = result.tables["dated_dispatch"]
    assert len(table) == 2 * 47 * 3
    spike = table[(table["time"] == TIMES[SPIKE]) & (table["world"] == 1)]
    assert spike["owner"].tolist() == ["coal", FORMULA, "town"]
    assert spike["technology"].tolist() == ["generator", "generator", "consumer"]
    assert spike["mw"].tolist() == pytest.approx([100, 30, -10])


def test_scores_leave_out_the_gap_and_the_filling(result, capsys):
    metrics = result.summary["metrics"]
    assert metrics["mae"] == pytest.approx((44 * 2 + 25 + 23) / 46)
    assert metrics["rmse"] == pytest.approx(math.sqrt((44 * 4 + 25**2 + 23**2) / 46))
    counts = ("scored_hours", "negative_hours", "observed_negative_hours")
    assert [metrics[name] for name in counts] == [46, 0, 1]
    print_result(result)
    assert "Against 46 hours of observed prices" in capsys.readouterr().out


def test_pivotal_hours_are_real_hours_and_owners_loads_are_demand(result):
    power = result.tables["market_power"].query("world == 0")
    assert power["pivotal_hours"].tolist() == [47, 1, 0]
    assert power["pivotal_share"].tolist() == pytest.approx([1, 1 / 47, 0])
    assert power["min_rsi"].tolist() == pytest.approx([80 / 130, 100 / 130, 180 / 130])


def test_errors_go_by_the_local_hour(result):
    bars = dated_figures.errors_figure(result).axes[0].patches
    assert [bar.get_height() for bar in bars][16:19] == pytest.approx([2, (2 + 23) / 2, 2])


def test_a_dated_result_is_stored_whole(result, tmp_path):
    result.save(tmp_path, csv=True)
    loaded = ga.load_result(tmp_path)
    for name in ("dated_markets", "dated_dispatch", "market_power"):
        pd.testing.assert_frame_equal(loaded.tables[name], result.tables[name])
    written = pd.read_csv(tmp_path / "dated_dispatch.csv", parse_dates=["time"])
    assert written.loc[1, ["time", "owner"]].tolist() == [TIMES[0], f"'{FORMULA}"]
    page = (tmp_path / "report.html").read_text()
    assert "Against observed prices" in page
    assert "2019-03-30 to 2019-03-31" in page
    assert FORMULA not in page
    assert {"dated_prices", "duration", "errors", "dispatch"} < {f.stem for f in tmp_path.iterdir()}


def test_without_observed_prices_there_are_no_scores(scenario, tmp_path):
    result = ga.run(scenario, overrides={"observed": None}, out=tmp_path)
    assert "mae" not in result.summary["metrics"]
    assert "observed_price" not in result.tables["dated_markets"]
    figures = {file.stem for file in tmp_path.glob("*.png")}
    assert figures == {"prices", "learning", "dated_prices", "duration", "dispatch"}


def test_a_batch_of_backtests_has_the_scores(scenario, tmp_path):
    sweep = {"agents.town.load": [10, 30]}  # with 30 MW, gas always sets the price
    batch = ga.batch(scenario, 1, sweep=sweep, workers=1, out=tmp_path)
    assert batch.runs["mae"].tolist() == pytest.approx([136 / 46, (45 * 23 + 50) / 46])
    page = (tmp_path / "report.html").read_text()
    assert "Backtests of 2 runs" in page
    assert "reached equilibrium" not in page
