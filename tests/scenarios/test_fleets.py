"""Fleets from a table, and the example of Germany."""

from pathlib import Path

import pandas as pd
import pytest

import gridagora as ga

GERMANY = Path(__file__).parents[2] / "examples" / "germany"
PLANTS = """name,owner,technology,fuel,capacity (GW),efficiency
a,North AG,coal,coal,0.1,0.4
b,North AG,gas,gas,0.1,0.5
c,Town,gas,gas,0.05,0.25
d,,gas,gas,0.05,0.2
"""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "plants.csv").write_text(PLANTS)
    return {
        "periods": 1,
        "days": 1,
        "demand": 220,
        "fleet": str(tmp_path / "plants.csv"),
        "market": {"fuels": {"coal": 10, "gas": 20}},
    }


def profits(scenario, **more):
    return ga.run(scenario | more).profits.set_index("agent")["profit"].to_dict()


def test_rows_join_their_owners_and_the_others_bid_alone(scenario):
    # The costs are 25, 40, 80 and 100, and c sets the price.
    assert profits(scenario) == pytest.approx({"North AG": 5500 + 4000, "Town": 0, "d": 0})


def test_owners_can_be_regrouped(scenario):
    regrouped = profits(scenario, owners={"big": ["a", "Town"], "rest": "*"})
    assert regrouped == pytest.approx({"big": 5500, "rest": 4000})


def test_a_technology_gives_its_settings_to_all_its_plants(scenario):
    # With half of the gas out, 200 MW are left for 190, and d sets a price of 100.
    halved = profits(scenario, demand=190, technologies={"gas": {"outage": 0.5}})
    assert halved == pytest.approx({"North AG": 7500 + 3000, "Town": 500, "d": 0})


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"technologies": {"gass": {"outage": 0.5}}}, "no asset has that technology. Did you mean"),
        ({"owners": {"big": "North"}}, "the fleet has no 'North'. Did you mean 'North AG'"),
        ({"market": {"fuels": {"coal": 10}}}, "assets.b.fuel: market.fuels has no price for 'gas'"),
    ],
)
def test_mistakes_are_named(scenario, more, message):
    with pytest.raises(ga.InputError, match=message):
        ga.run(scenario | more)


@pytest.mark.filterwarnings("ignore:.*columns are not used")
@pytest.mark.parametrize(("year", "goal"), [(2017, 4.7), (2019, 4.2)])
def test_germanys_prices_are_reproduced(real_data, year, goal):
    folder = real_data / "germany" / str(year)
    result = ga.run(GERMANY / "scenario.yaml", overrides={"data_dir": folder, "observed": None})
    simulated = result.tables["dated_markets"].set_index("time")["energy_price"]
    real = pd.read_csv(folder / "price.csv", index_col=0, parse_dates=True)["price"]
    error = (simulated - real).tz_convert("Europe/Berlin")[f"{year}-01-02" : f"{year}-12-30"]
    assert error.count() == 363 * 24
    assert error.abs().mean() <= goal
