"""A made-up folder in RTS-GMLC's layout, whose day is known by hand; and the real one.

Coal burns 12 MMBTU a MWh up to its 40 MW, and then 10, at 2 $. So an hour at 40 MW costs 960, and a
further MWh 20. Gas costs 50 a MWh from 10 MW on, and 30 MMBTU at 5 $ to start. The one line carries
70 MW from the coal and 20 MW of wind to the load, which is 60 MW until noon and then 100.
"""

import pandas as pd
import pytest

import gridagora as ga
from gridagora.scenarios.importers.rts_gmlc import import_rts_gmlc

HOURS = range(1, 25)
FILES = {
    "SourceData/bus.csv": "Bus ID,MW Load,Area\n101,0,1\n102,100,1\n",
    "SourceData/branch.csv": "UID,From Bus,To Bus,X,Cont Rating,Tr Ratio\nA1,101,102,0.1,70,0\n",
    "SourceData/gen.csv": (
        "GEN UID,Bus ID,Unit Type,Category,MW Inj,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,"
        "Ramp Rate MW/Min,Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,"
        "Start Heat Cold MBTU,Start Heat Warm MBTU,Start Heat Hot MBTU,Non Fuel Start Cost $,"
        "Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1,VOM\n"
        "coal,101,STEAM,Coal,40,100,40,4,8,2,12,8,2,900,600,300,0,2,0.4,1,12000,10000,0\n"
        "gas,102,CT,Gas CT,0,50,10,1,1,3,1,1,1,30,30,30,0,5,0.2,1,10000,10000,0\n"
        "wind,101,WIND,Wind,0,80,0,0,0,80,0,0,0,0,0,0,0,0,0,0,0,0,0\n"
        "condenser,102,SYNC_COND,Sync_Cond,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0\n"
    ),
    "SourceData/reserves.csv": (
        "Reserve Product,Timeframe (sec),Requirement (MW),Direction\n"
        "Spin_Up_R1,600,5,Up\nReg_Down,300,5,Down\n"
    ),
    "SourceData/simulation_objects.csv": (
        "Simulation_Parameters,DAY_AHEAD\nPeriods_per_Step,24\nPeriod_Resolution,3600\n"
        "Look_Ahead_Periods_per_Step,0\nLook_Ahead_Resolution,3600\n"
        'Reserve_Products,"(Spin_Up, Reg_Down)"\n'
    ),
    "SourceData/timeseries_pointers.csv": (
        "Simulation,Category,Object,Parameter,Scaling Factor,Data File\n"
        "DAY_AHEAD,Area,1,MW Load,100,../series/load.csv\n"
        "DAY_AHEAD,Generator,wind,PMax MW,80,../SERIES/wind.csv\n"
    ),
    "series/load.csv": "Year,Month,Day,Period,1\n"
    + "".join(f"2030,1,1,{hour},{60 if hour <= 12 else 100}\n" for hour in HOURS),
    "series/wind.csv": "Year,Month,Day,Period,wind\n"
    + "".join(f"2030,1,1,{hour},20\n" for hour in HOURS),
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / "rts" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "rts" / name).write_text(text)
    return tmp_path / "rts"


def test_heat_rates_become_costs(folder):
    agents = import_rts_gmlc(folder).settings["agents"]
    assert agents["coal"]["cost_curve"] == {"40": 960, "100": 2160}
    assert agents["coal"]["start_cost"] == {"0": 600, "8": 1200, "12": 1800}
    assert (agents["coal"]["ramp_up"], agents["gas"]["start_cost"]) == (120, 150)


def test_areas_may_be_saved_as_floats(folder):
    expected = import_rts_gmlc(folder).settings
    (folder / "SourceData/bus.csv").write_text("Bus ID,MW Load,Area\n101.0,0,1.0\n102.0,100,1.0\n")
    assert import_rts_gmlc(folder).settings == expected


def test_the_command_writes_a_scenario_with_the_cost_by_hand(folder, tmp_path, command):
    code, output, _ = command("import", "rts-gmlc", folder, "--out", tmp_path / "out")
    assert code == 0
    assert "condenser" in output
    assert "Reg_Down" in output
    scenario = tmp_path / "out" / "scenario.yaml"
    result = ga.run(scenario)
    cost = 12 * 960 + 12 * (1160 + 30 * 50) + 150
    assert result.summary["metrics"]["production_cost"] == pytest.approx(cost)
    assert result.prices["price"].tolist()[-2:] == pytest.approx([20, 50])
    unlimited = ga.run(scenario, overrides={"market.network": False})
    assert unlimited.summary["metrics"]["production_cost"] == pytest.approx(12 * (960 + 1760))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("gen.csv", "gas,102", "gas,103", "bus.csv has no such bus"),
        ("gen.csv", "gas,102", "coal,102", "has 'coal' above too"),
        ("gen.csv", "0.4,1,12000", "0.4,0.9,12000", "must reach the 'PMax MW'"),
        ("gen.csv", "900,600,300", "500,600,300", "than for a warmer start"),
        ("gen.csv", "PMin MW", "Least", "PMin MW"),
        ("branch.csv", "0.1,70", "0.1,-70", "may not be negative"),
        ("reserves.csv", "5,Up", "5,Sideways", "Write Up or Down"),
        ("timeseries_pointers.csv", "wind.csv", "gale.csv", "there is no .*gale.csv"),
        ("timeseries_pointers.csv", "Generator,wind", "Generator,gale", "no row for the 'PMax MW'"),
    ],
)
def test_a_mistake_is_refused_with_its_place(folder, file, old, new, message):
    (folder / "SourceData" / file).write_text(FILES[f"SourceData/{file}"].replace(old, new))
    with pytest.raises(ga.InputError, match=message) as refusal:
        import_rts_gmlc(folder)
    assert file in str(refusal.value)


def test_dates_outside_the_data_are_refused(folder):
    with pytest.raises(ga.InputError, match="--start: 2031-01-01 lies outside"):
        import_rts_gmlc(folder, start="2031-01-01")


@pytest.mark.slow
def test_two_weeks_cost_within_three_percent_of_plexos(real_data, tmp_path):
    source = real_data / "rts_gmlc"
    scenario = import_rts_gmlc(source).write(tmp_path)
    for case, has_limits in (("allTX", True), ("noTX", False)):
        published = pd.read_csv(source / "plexos_solution" / f"{case}_cost.csv", index_col="time")
        metrics = ga.run(scenario, overrides={"market.network": has_limits}).summary["metrics"]
        assert 14 * metrics["production_cost"] == pytest.approx(published.sum().sum(), rel=0.03)
        assert metrics["shortage_mwh"] == 0
