"""A market of three plants, whose prices are known by hand.

Coal (100 MW) costs 10 / 0.5 + its variable cost, gas (100 MW) 20 / 0.5 + its own, and oil 90.
The observed prices are those of variable costs of 3 and 7: 23 up to 100 MW, and 47 up to 200.
"""

import json

import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora.data import dated_files
from gridagora.experiments.calibration import backtest
from gridagora.scenarios import loading
from gridagora.scenarios.building import Blueprint
from gridagora.scenarios.rosters.roster import Roster
from gridagora.scenarios.yaml_files import read_yaml, to_yaml

COAL, GAS, OIL = (f"agents.firm.assets.{name}.variable_cost" for name in ("coal", "gas", "oil"))
BOTH = {COAL: (0, 20), GAS: (0, 20)}
DEMAND = np.tile([50.0, 80.0, 150.0, 180.0], 24) + np.repeat([0, 1, 2, 3], 24)  # four days
PRICES = np.where(DEMAND < 100, 23.0, 47.0)


def plant(fuel, cost):
    settings = {"capacity": 100, "efficiency": 0.5, "variable_cost": cost}
    return {"kind": "thermal", "technology": fuel, "fuel": fuel, **settings}


SCENARIO = {
    "name": "three",
    "data_dir": "data",
    "time_zone": "Europe/Berlin",
    "demand": {"file": "hours.csv", "column": "load"},
    "observed": {"file": "hours.csv", "column": "price"},
    "market": {"fuels": {"coal": 10, "gas": 20, "oil": 45}},
    "equilibrium": {"check": False},
    "agents": {
        "firm": {
            "kind": "owner",
            "assets": {"coal": plant("coal", 10), "gas": plant("gas", 1), "oil": plant("oil", 0)},
        }
    },
}


def write_data(folder, prices=PRICES, year=2030):
    folder.mkdir(exist_ok=True)
    times = pd.date_range(f"{year}-01-01", periods=DEMAND.size, freq="h")
    table = pd.DataFrame({"time": times, "load": DEMAND, "price": prices})
    table.to_csv(folder / "hours.csv", index=False)
    return folder


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_data(tmp_path / "data")
    (tmp_path / "three.yaml").write_text(to_yaml(SCENARIO))
    return "three.yaml"


def prices_of(scenario):
    return ga.run(scenario).tables["dated_markets"]["energy_price"].to_numpy()


@pytest.mark.parametrize(
    ("method", "tolerance"), [("least_squares", 0.01), ("differential_evolution", 0.1)]
)
def test_known_costs_are_recovered(scenario, method, tolerance):
    found = ga.calibrate(scenario, BOTH, method=method, workers=1)
    assert found.values == pytest.approx({COAL: 3.0, GAS: 7.0}, abs=tolerance)
    assert found.parameters["start"].tolist() == [10, 1]
    (scores,) = found.scores.to_dict("records")
    assert scores["mae_before"] == pytest.approx((7 + 6) / 2)
    assert scores["rmse_before"] == pytest.approx(np.sqrt((49 + 36) / 2))
    assert scores["mae_after"] < tolerance
    assert not found.summary["at_bound"] and not found.summary["without_effect"]


def test_held_out_prices_have_no_effect_on_the_fit(scenario, tmp_path):
    plain = ga.calibrate(scenario, BOTH, hold_out="2030-01-02:2030-01-03", workers=1)
    spoilt = PRICES.copy()
    spoilt[24:72] += 100  # the two days on the market's clock, which is not UTC
    write_data(tmp_path / "data", spoilt)
    found = ga.calibrate(scenario, BOTH, hold_out="2030-01-02:2030-01-03", workers=1)
    assert found.values == plain.values
    scores = found.scores.set_index("part")
    assert scores["periods"].to_dict() == {"fitted": 48, "held out": 48}
    assert scores["mae_after"].tolist() == pytest.approx([0, 100], abs=0.01)


def test_folders_share_one_fit_and_a_test_folder_is_only_scored(scenario, tmp_path):
    above = write_data(tmp_path / "above", PRICES + 1, 2031)
    below = write_data(tmp_path / "below", PRICES - 1, 2032)
    far = write_data(tmp_path / "far", PRICES + 50, 2033)
    found = ga.calibrate(scenario, BOTH, data_dirs=[above, below], test_dirs=far, workers=1)
    assert found.values == pytest.approx({COAL: 3.0, GAS: 7.0}, abs=0.02)
    assert found.scores["part"].tolist() == ["fitted", "fitted", "held out"]
    assert found.scores["mae_after"].tolist() == pytest.approx([1, 1, 50], abs=0.02)


def test_tied_keys_take_one_number(scenario):
    with pytest.warns(ga.InputWarning, match="is 10, 1 in the scenario, and starts at 5.5"):
        found = ga.calibrate(scenario, {f"{COAL},{GAS}": (0, 20)}, workers=1)
    assert found.values[COAL] == found.values[GAS] == pytest.approx(5.0, abs=0.1)


def test_a_start_at_a_bound_is_left(scenario):
    found = ga.calibrate(scenario, {COAL: (0, 10), GAS: (1, 20)}, workers=1)
    assert found.values == pytest.approx({COAL: 3.0, GAS: 7.0}, abs=0.01)


def test_the_scale_of_a_series_is_fitted(scenario):
    overrides = {"market.fuels.gas": [20] * 24, COAL: 3}
    found = ga.calibrate(scenario, {"market.fuels.gas.scale": (0.5, 2)}, overrides=overrides)
    assert found.values["market.fuels.gas.scale"] == pytest.approx((47 - 1) / 40, abs=1e-3)


def test_missing_prices_are_neither_fitted_nor_scored(scenario, tmp_path):
    write_data(tmp_path / "data", np.where(np.arange(96) % 48 < 10, np.nan, PRICES))
    found = ga.calibrate(scenario, BOTH, workers=1)
    assert found.scores["periods"].tolist() == [76]
    assert found.values == pytest.approx({COAL: 3.0, GAS: 7.0}, abs=0.01)


def test_trials_parse_no_file_again(scenario, monkeypatch):
    parsed = []

    def counting(function):
        return lambda path, *rest: parsed.append(path.name) or function(path, *rest)

    monkeypatch.setattr(loading, "read_yaml", counting(loading.read_yaml))
    monkeypatch.setattr(dated_files, "table_in", counting(dated_files.table_in))
    found = ga.calibrate(scenario, BOTH | {"demand.scale": (0.99, 1.01)}, workers=1)
    assert found.summary["trials"] > 10
    assert parsed.count("hours.csv") == 1
    assert parsed.count("three.yaml") == 2  # the second time, to try the fitted file


def test_a_technology_of_a_fleet_is_fitted_from_its_default(scenario, tmp_path, monkeypatch):
    header = "name,technology,fuel,efficiency,capacity"
    rows = [header, "a,coal,coal,1,100", "b,gas,gas,1,50", "c,gas,gas,1,50"]
    (tmp_path / "data" / "fleet.csv").write_text("\n".join(rows))
    reads, read = [], Roster.agents
    monkeypatch.setattr(Roster, "agents", lambda *given: reads.append(1) or read(*given))
    settings = SCENARIO | {"agents": None, "fleet": "fleet.csv"}
    bounds = {f"technologies.{name}.markup": (-10, 40) for name in ("coal", "gas")}
    found = ga.calibrate(settings, bounds, workers=1)
    assert found.parameters["start"].tolist() == [0, 0]
    assert found.parameters["fitted"].tolist() == pytest.approx([23 - 10, 47 - 20], abs=0.02)
    assert len(reads) == 1
    np.testing.assert_allclose(prices_of(found.scenario), PRICES, atol=0.02)


@pytest.mark.slow
def test_workers_change_no_result(scenario):
    alone, shared = (ga.calibrate(scenario, BOTH, workers=count) for count in (1, 2))
    assert shared.values == alone.values


def test_all_days_at_once_are_the_days_one_by_one(scenario, monkeypatch):
    overrides = {
        "policy": {"name": "fixed", "markup": list(range(24))},
        "market.fuels.gas": np.linspace(15, 30, 96).tolist(),
    }
    blueprint = Blueprint.load(scenario, overrides)
    assert backtest.days_stand_apart(blueprint.build().market)
    monkeypatch.setattr(backtest, "_MOST_OFFERS_AT_ONCE", 3 * 24 * 3)  # three days, and then one
    at_once = backtest.prices_at_once(blueprint.build().loop)
    np.testing.assert_array_equal(at_once, backtest.prices_day_by_day(blueprint.build().loop))
    cost = np.where(DEMAND < 100, 30.0, 2 * np.linspace(15, 30, 96) + 1)
    np.testing.assert_allclose(at_once.ravel(), cost + np.tile(np.arange(24), 4))


STORE = {"kind": "storage", "technology": "battery", "power": 60, "max_energy": 60}


@pytest.mark.parametrize(
    "overrides",
    [{"policy": "random"}, {"agents.firm.assets.store": STORE}],
    ids=["policy", "state"],
)
def test_days_that_differ_or_depend_on_yesterday_are_stepped(scenario, overrides):
    assert not backtest.days_stand_apart(Blueprint.load(scenario, overrides).build().market)


def test_with_storage_the_scores_are_those_of_the_first_pass(scenario):
    overrides = {"agents.firm.assets.store": STORE}
    found = ga.calibrate(scenario, BOTH, overrides=overrides, steps=2, workers=1)
    loop = Blueprint.load(found.scenario).build().loop
    prices = [loop.step().price[0, :, 0] for _ in range(4)]
    error = np.abs(np.concatenate(prices) - PRICES).mean()
    assert found.scores["mae_after"].item() == pytest.approx(error)


def test_the_command_stores_a_short_scenario_that_runs_anywhere(scenario, command, tmp_path):
    (tmp_path / "bounds.yaml").write_text(f"{COAL}: [0, 20]\n{OIL}: 0:5\n")
    arguments = ["calibrate", scenario, "--parameters", "bounds.yaml", "--fit", f"{GAS}=0:5"]
    arguments += ["--set", "currency=EUR", "--hold-out", "2030-01-04:2030-01-04", "--out", "fit"]
    code, out, _ = command(*arguments, "--workers", 1)
    assert code == 0
    assert f"{GAS} ends at its upper bound." in out
    assert f"A small change of {OIL} moves no fitted price" in out
    assert "fitted: three" in out and "held out: three" in out

    stored = tmp_path / "fit" / "scenario.yaml"
    assert set(read_yaml(stored)) == {"extends", "name", "description", "currency", "agents"}
    np.testing.assert_allclose(prices_of(stored), np.minimum(PRICES, 45), atol=0.05)
    assert json.loads((tmp_path / "fit" / "summary.json").read_text())["at_bound"][GAS] == "upper"
    assert ga.load_result("fit").scores["periods"].tolist() == [72, 24]

    before = stored.read_bytes()
    code, _, err = command(*arguments)
    assert code == 2 and "--force" in err and stored.read_bytes() == before


def test_a_file_named_from_the_working_directory_is_still_found(scenario, tmp_path):
    overrides = {"data_dir": None}
    overrides |= {f"{key}.file": "data/hours.csv" for key in ("demand", "observed")}
    ga.calibrate(scenario, BOTH, overrides=overrides, workers=1, out="fit")
    np.testing.assert_allclose(prices_of(tmp_path / "fit"), PRICES, atol=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "nothing to fit"),
        (f"--fit {COAL}", "KEY=LOW:HIGH"),
        (f"--fit {COAL}=5", "two numbers"),
        (f"--fit {COAL}=5:1", "lower one first"),
        (f"--fit {COAL}=0:inf", "finite"),
        (f"--fit {COAL}=0:20 --fit {COAL}=0:9", "named twice"),
        ("--fit agents.firm.assets.col.capacity=0:1", "Did you mean 'coal'"),
        ("--fit agents.firm.assets.coal.capacity=-9:200", "at its lower bound"),
        ("--fit demand=0:1", "demand.scale"),
        (f"--fit {COAL}=0:20 --set observed=null", "no prices to fit to"),
        (f"--fit {COAL}=0:20 --hold-out 2030-01-02", "two dates"),
        (f"--fit {COAL}=0:20 --hold-out 2029-01-01:2029-02-01", "no observed price on these"),
        (f"--fit {COAL}=0:20 --hold-out 2030-01-01:2030-02-01", "No observed price is left"),
        (f"--fit {COAL}=0:20 --data-dir data --test-dir data", "named twice"),
        (f"--fit {COAL}=0:20 --test-dir data", "named twice"),
        (f"--fit {COAL}=0:20 --data-dir nowhere", "not a folder"),
        (f"--fit {COAL}=0:20 --method least_square", "Did you mean 'least_squares'"),
        (f"--fit {COAL}=0:20 --workers 0", "workers"),
        ("--parameters absent.yaml", "does not exist"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(
    scenario, command, tmp_path, arguments, message
):
    code, _, err = command("calibrate", scenario, *arguments.split())
    assert code == 2 and message in err and err.count("Error") == 1
    assert not (tmp_path / "runs").exists()
