"""A made-up ASSUME folder, whose prices are known by hand.

Wind offers 100 MW times its availability at 0. Coal (100 MW) costs (8 + 20 * 0.3) / 0.4 + 1 = 36,
and gas (100 MW) (20 + 20 * 0.2) / 0.5 + 2 = 50.
"""

import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora.scenarios.importers.assume import import_assume

CONFIG = """\
first:
  start_date: 2030-01-01 00:00
  end_date: 2030-01-01 04:00
  time_step: 1h
  exchange_units: null
  markets_config: &markets
    spot:
      product_type: energy
      products: [{duration: 1h, count: 1, first_delivery: 1h}]
      market_mechanism: pay_as_clear
      maximum_bid_price: 500
      minimum_bid_price: -50
trading:
  start_date: 2030-01-01 00:00
  end_date: 2030-01-01 04:00
  time_step: 1h
  markets_config: *markets
"""
PLANTS = """\
name,technology,bidding_spot,fuel_type,emission_factor,max_power,efficiency,additional_cost,unit_operator
Breeze,wind,powerplant_energy_naive,renewable,0,100,1,0,Green Ltd.
Black 1,coal,powerplant_energy_naive,coal,0.3,100,0.4,1,operator
Blue,gas,powerplant_energy_naive,gas,0.2,100,0.5,2,operator
"""


def series(minutes, **columns):
    rows = len(next(iter(columns.values())))
    times = pd.date_range("2030-01-01", periods=rows, freq=f"{minutes}min", name="datetime")
    return pd.DataFrame(columns, times).to_csv()


FILES = {
    "config.yaml": CONFIG,
    "powerplant_units.csv": PLANTS,
    "demand_units.csv": "name,bidding_spot,max_power,unit_operator\ntown,naive_eom,999,city\n",
    "exchange_units.csv": "name,bidding_spot,price_import,price_export,unit_operator\n"
    "north,exchange_energy_naive,40,45,grid\n",
    "fuel_prices_df.csv": "fuel,coal,gas,co2\nprice,8,20,20\n",
    "demand_df.csv": series(30, town=[20, 60, 95, 145, 160, 180, 310, 330]),  # 40, 120, 170, 320
    "availability_df.csv": series(60, Breeze=[0.5, 0.5, 0.5, 1.0]),
    "exchanges_df.csv": series(60, north_import=[0, 0, 30, 30], north_export=[20, 40, 0, 0]),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town").mkdir()
    for name, text in FILES.items():
        (tmp_path / "town" / name).write_text(text)
    return tmp_path / "town"


def prices_of(scenario):
    return ga.run(scenario).tables["dated_markets"]["energy_price"].tolist()


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_plants_bid_their_cost(folder):
    imported = import_assume(folder)
    assert prices_of(imported.settings) == pytest.approx([0, 36, 50, 500])
    assert not imported.omissions.names
    assert list(imported.settings["agents"]) == ["Green Ltd_", "operator 2"]


def test_imports_and_exports_have_prices_of_their_own(folder):
    """Exports lift hour 0 onto coal, and set the price in hour 1. Imports set that of hour 2."""
    assert prices_of(import_assume(folder, "trading").settings) == pytest.approx([36, 45, 40, 50])


def test_further_demand_bids_its_price(folder):
    (folder / "demand_units.csv").write_text(
        "name,bidding_spot,price\nmill,demand_energy_naive,42\ntown,demand_energy_naive,\n"
    )
    (folder / "demand_df.csv").write_text(series(60, town=[-40, -120, -170, -40], mill=[50] * 4))
    assert prices_of(import_assume(folder).settings) == pytest.approx([36, 42, 50, 0])


def test_availability_above_one_is_in_megawatts(folder):
    (folder / "availability_df.csv").write_text(series(60, Breeze=[30, 50, 80, 100]))
    assert prices_of(import_assume(folder).settings) == pytest.approx([36, 36, 36, 500])


def test_a_misspelt_availability_is_listed(folder):
    edit(folder / "availability_df.csv", "Breeze", "Breez")
    assert list(import_assume(folder).omissions.names.values()) == [["Breez"]]


def test_a_table_with_a_header_alone_has_no_units(folder):
    (folder / "storage_units.csv").write_text("name,bidding_spot,capacity\n")
    assert len(import_assume(folder).settings["agents"]) == 2


def test_a_time_step_is_a_period(folder):
    edit(folder / "config.yaml", "time_step: 1h", "time_step: 30min")
    imported = import_assume(folder)
    assert prices_of(imported.settings) == pytest.approx([0, 36, 36, 36, 50, 50, 500, 500])
    assert (imported.settings["periods"], imported.settings["period_hours"]) == (48, 0.5)


def test_storage_keeps_its_limits(folder):
    (folder / "storage_units.csv").write_text(
        "name,bidding_spot,max_power_charge,max_power_discharge,efficiency_charge,"
        "efficiency_discharge,min_soc,max_soc,capacity,additional_cost_charge,"
        "additional_cost_discharge,natural_inflow,unit_operator\n"
        "Lake,storage_energy_heuristic_flexable,-10,20,0.5,0.8,0.1,0.9,200,2,1,3,hills\n"
    )
    imported = import_assume(folder)
    assert imported.settings["agents"]["hills"]["assets"]["Lake"] == {
        "kind": "storage", "technology": "storage", "power": 20, "charging_power": 10,
        "max_energy": 180, "min_energy": 20, "initial_energy": 20, "efficiency": 0.8,
        "charging_efficiency": 0.5, "variable_cost": 1 + 2 / 0.4,
    }  # fmt: skip
    assert imported.omissions.names["Natural inflow is ignored."] == ["Lake"]
    assert len(prices_of(imported.settings)) == 4


def test_all_that_is_left_out_is_listed_with_its_units(folder, command):
    plants = pd.read_csv(folder / "powerplant_units.csv").assign(
        bidding_spot=["naive_eom", "powerplant_energy_learning", "-"],
        bidding_reserve=["-", "some_rule", "some_rule"],
        fuel_type=["peat", "coal", "gas"],
        ramp_up=[None, 10, 10],
        min_power=[5, 0, 0],
        cold_start_cost=[0, 30, 0],
        colour=["white", "no", "blue"],
    )
    plants.to_csv(folder / "powerplant_units.csv", index=False)
    (folder / "industrial_dsm_units.csv").write_text("name,technology\nMill,oven\nMill,press\n")
    reserve = "      minimum_bid_price: -50\n    reserve: {product_type: capacity_pos}\n"
    edit(folder / "config.yaml", "      minimum_bid_price: -50\n", reserve)
    edit(folder / "config.yaml", "  exchange_units: null", "  learning_config: {gamma: 1}")
    expected = {
        "Markets other than spot are left out.": ["reserve"],
        "Nothing is learned, and no trained policy is loaded.": ["learning_config"],
        "Industrial demand-side units are left out.": ["Mill"],
        "Units that do not bid in spot are left out.": ["Blue"],
        "The strategy powerplant_energy_learning is replaced by bids at cost.": ["Black 1"],
        "Bids in reserve are left out.": ["Black 1"],
        "Ramps are ignored.": ["Black 1"],
        "Minimum outputs are ignored.": ["Breeze"],
        "Start costs are ignored.": ["Black 1"],
        "The column 'colour' of powerplant_units.csv is ignored.": ["Breeze"],
        "The fuel 'peat' has no price, so it is free, as in ASSUME.": ["Breeze"],
    }
    assert import_assume(folder).omissions.names == expected
    _, out, _ = command("import", "assume", folder, "--out", "ours")
    text = (folder.parent / "ours" / "scenario.yaml").read_text()
    for what, (name,) in expected.items():
        assert f"- {what}\n    {name}\n" in out
        assert f"# - {what}\n#     {name}\n" in text


def test_the_printed_command_runs_and_nothing_is_overwritten(folder, command):
    code, out, _ = command("import", "assume", "town")
    assert code == 0 and "Other cases, for --case: trading." in out
    assert out.split()[-3:] == ["gridagora", "run", "imported/town-first/scenario.yaml"]
    assert prices_of(out.split()[-1]) == pytest.approx([0, 36, 50, 500])
    assert command("import", "assume", "town")[1].endswith("town-first-2/scenario.yaml\n")
    code, _, err = command("import", "assume", "town", "--out", "imported/town-first")
    assert code == 2 and "--force" in err


def test_one_command_imports_and_runs(folder, command):
    assert command("import", "assume", "town", "--case", "trading", "--run")[0] == 0
    hours = ga.load_result("runs/town-trading").tables["dated_markets"]
    assert hours["energy_price"].tolist() == pytest.approx([36, 45, 40, 50])


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("config.yaml", None, None, "has no config.yaml"),
        ("config.yaml", CONFIG, "- 1", "holds no case"),
        ("config.yaml", "1h\n", "!!python/name:os.getcwd\n", "not valid YAML"),
        ("config.yaml", "time_step: 1h", "time_step: 7h", "must divide a day"),
        ("config.yaml", "start_date: 2030-01-01 00:00", "start_date: soon", "first.start_date"),
        ("config.yaml", "01 04:00", "02 04:00", "ends early"),
        ("config.yaml", "type: energy", "type: heat", "no market with `product_type: energy`"),
        ("config.yaml", "units: null", "units: other.csv", "no file 'other.csv'"),
        ("powerplant_units.csv", None, None, "has no powerplant_units.csv"),
        ("powerplant_units.csv", "bidding_spot", "bidding_EOM", "a column 'bidding_spot'"),
        ("powerplant_units.csv", "Blue", "Black 1", "line 4: there is another unit 'Black 1'"),
        ("powerplant_units.csv", "0.3,100", "0.3,lots", "line 3"),
        ("powerplant_units.csv", "0.3,100", "0.3,", "'Black 1' needs a number"),
        ("powerplant_units.csv", "0.4,1", "0.4,#REF!", "'#REF!' for additional_cost"),
        ("powerplant_units.csv", "0.4", "40", "'Black 1' has an efficiency of 40"),
        ("demand_df.csv", None, None, "has no demand_df.csv"),
        ("demand_df.csv", "town", "towns", "no column 'town'"),
    ],
)
def test_a_bad_folder_gets_one_message_and_leaves_nothing(folder, command, file, old, new, message):
    if old is None:
        (folder / file).unlink()
    else:
        edit(folder / file, old, new)
    code, _, err = command("import", "assume", folder)
    assert code == 2 and message in err and err.count("Error") == 1
    assert not (folder.parent / "imported").exists()


def test_a_wrong_case_or_folder_gets_the_right_ones(folder, command):
    assert "Did you mean 'trading'?" in command("import", "assume", folder, "--case", "trade")[2]
    assert "Choose from: town." in command("import", "assume", folder.parent)[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "days"),
    [("example_01a", 30), ("example_01c", 31), ("example_02b", 31), ("example_03_january", 31)],
)
def test_assumes_own_examples_import_and_run(real_data, example, days):
    prices = np.array(prices_of(import_assume(real_data / "assume" / example).settings))
    assert prices.size == 24 * days
    assert prices.min() >= -500 and 10 < prices.mean() < 100
