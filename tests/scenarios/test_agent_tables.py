import io

import pandas as pd
import pytest

import gridagora as ga
from gridagora.scenarios.loading import load_scenario

PLANTS = """name,owner,bus,capacity,linear_cost,policy
coal,north,1,100,20.5,
gas,north,2,50,45,
007,,22,30,60,random
"""


def load(tmp_path, text, overrides=None, **source):
    (tmp_path / "plants.csv").write_text(text)
    given = {"network": "ieee30", "agents_from": {"file": tmp_path / "plants.csv", **source}}
    return load_scenario(given, overrides).resolved()["agents"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_table_gives_a_running_market(tmp_path, suffix):
    table = pd.read_csv(io.StringIO(PLANTS.replace("random", "truthful")))
    write = {"csv": table.to_csv, "xlsx": table.to_excel, "parquet": table.to_parquet}[suffix]
    write(tmp_path / f"plants.{suffix}")
    (tmp_path / "s.yaml").write_text(f"agents_from: plants.{suffix}\ndemand: 160\nperiods: 1")
    metrics = ga.run(tmp_path / "s.yaml", days=1).summary["metrics"]
    assert metrics["mean_energy_price"] == pytest.approx(60)
    assert metrics["profit_north"] == pytest.approx(100 * 39.5 + 50 * 15)
    assert metrics["profit_007"] == pytest.approx(0)


def test_headings_with_units_and_decimal_commas(tmp_path):
    text = "Plant;Bus;Capacity (kW);Marginal cost [EUR/MWh];Fuel\n1.10;2;1500,5;20,25;gas\n"
    with pytest.warns(ga.InputWarning, match="not used: 'Fuel'"):
        plant = load(tmp_path, text)["1.10"]
    assert (plant["capacity"], plant["linear_cost"]) == pytest.approx((1.5005, 20.25))


def test_columns_can_be_named_and_rows_picked(tmp_path):
    text = "bus,p_max,cost_energy,status\n1,10,5,on\n2,20,6,off\n"
    columns = {"capacity": "p_max", "linear_cost": "cost_energy"}
    with pytest.warns(ga.InputWarning, match="not used"):
        agents = load(tmp_path, text, columns=columns, where={"status": "on"})
    assert [(name, a["capacity"], a["linear_cost"]) for name, a in agents.items()] == [
        ("gen1", 10, 5)
    ]


def test_other_kinds_and_dotted_columns(tmp_path):
    text = (
        "name,kind,owner,bus,capacity,linear_cost,quota,forecast,forecast.scale,policy,policy.price\n"
        "a,,big,1,10,5,2,,,Fixed,30\nb,Generator,big,1,10,6,3,,,,\n"
        "farm,Wind,big,2,40,0,0,wind.csv,40,-,\n"
    )
    with pytest.warns(ga.InputWarning, match="farm will bid alone"):
        agents = load(tmp_path, text)
    assert (agents["big"]["quota"], agents["big"]["policy"]) == (5, {"name": "fixed", "price": 30})
    forecast = agents["farm"]["forecast"]
    assert (forecast["file"], forecast["scale"]) == (str(tmp_path / "wind.csv"), 40)


def test_overrides_reach_the_tables_agents(tmp_path):
    agents = load(tmp_path, PLANTS, {"policy": "cpf", "agents.north.units.gas.capacity": 1})
    assert "policy" not in agents["007"]
    assert agents["north"]["units"]["gas"]["capacity"] == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",50,", ",5o,", r"plants.csv, line 3, column 'capacity': '5o' is not a number"),
        (",50,", ",-50,", r"plants.csv, line 3, column 'capacity': .*greater than or equal to 0"),
        (",50,", ",,", r"plants.csv, line 3: .*capacity: is missing"),
        (",45,", ",#DIV/0!,", r"line 3, column 'linear_cost': '#DIV/0!' is not a number"),
        (",22,", ",99,", r"plants.csv, line 4, column 'bus': .* has no bus 99"),
        ("random", "randon", r"line 4, column 'policy': .*Did you mean 'random'"),
        ("gas,", "coal,", r"line 3: the name 'coal' is used twice"),
        ("gas,north", "gas,North", r"line 3: the owner 'North' is 'north'"),
        (
            ",\ngas,north,2,50,45,",
            ",cpf\ngas,north,2,50,45,random",
            "line 3.* another policy in .*line 2",
        ),
        ("linear_cost", "linaer_cost", r"column 'linaer_cost' .* If it is linear_cost"),
        ("linear_cost", "fuel cost", r"column 'fuel cost' .* If it is linear_cost"),
        ("linear_cost", "linear_cost (ct/kWh)", "unit that is not converted"),
    ],
)
def test_mistakes_name_their_place(tmp_path, old, new, message):
    with pytest.raises(ga.InputError, match=message):
        load(tmp_path, PLANTS.replace(old, new))
