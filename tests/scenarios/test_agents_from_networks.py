from pathlib import Path

import pytest

import gridagora as ga
from gridagora.scenarios.loading import load_scenario

ONE_HOUR = {"agents_from": "network", "periods": 1, "days": 1, "equilibrium": {"rounds": 1}}

# gen1 costs 10 up to 40 MW and 30 above; gen2 is out of service; gen3 can also take power; gen4 is
# a condenser; gen5 is a load of 15 MW that is worth 60.
CASE = """function mpc = odd
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 1 1; 2 1 70 0 0 0 1 1 0 1 1 1 1];
mpc.gen = [1 0 0 0 0 1 100 1 100 20; 1 0 0 0 0 1 100 0 50 0; 2 0 0 0 0 1 100 1 25 -25
           2 0 0 0 0 1 100 1 0 0; 2 0 0 0 0 1 100 1 0 -15];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1];
mpc.gencost = [1 0 0 3 0 0 40 400 100 2200; 2 0 0 2 1 0 0 0 0 0; 2 0 0 2 20 7 0 0 0 0
               2 0 0 2 0 0 0 0 0 0; 2 0 0 2 60 0 0 0 0 0];
"""


@pytest.fixture
def odd(tmp_path):
    (tmp_path / "odd.m").write_text(CASE)
    return ONE_HOUR | {"network": tmp_path / "odd.m"}


def test_steps_negative_minimums_and_constant_costs(odd):
    with pytest.warns(ga.InputWarning) as notes:
        result = ga.run(odd)
    said = " ".join(str(each.message) for each in notes)
    assert "output of gen3 is read as 0" in said
    assert "gen5 can only take power" in said
    assert "constant costs of 7.00" in said
    agents = result.scenario["agents"]
    assert list(agents) == ["gen1", "gen3", "gen4", "gen5"]
    steps = [
        (u["min_output"], u["capacity"], u["linear_cost"]) for u in agents["gen1"]["units"].values()
    ]
    assert steps == [(20, 40, 10), (0, 60, 30)]
    assert (agents["gen5"]["load"], agents["gen5"]["value"]) == (15, 60)
    # 85 MW: 40 at 10, 25 at 20 and 20 at 30.
    assert result.summary["metrics"]["fuel_cost"] == pytest.approx(1500)
    assert list(result.prices.price) == pytest.approx([30, 30])


@pytest.mark.filterwarnings("ignore::gridagora.errors.InputWarning")
@pytest.mark.parametrize(
    ("case", "count", "cost", "lowest", "highest"),
    [
        ("pglib_opf_case5_pjm", 5, 17479.90, 10.0, 39.943),
        ("pglib_opf_case24_ieee_rts", 33, 61001.24 - 10711.55, 49.674, 49.674),  # less constants
        ("pglib_opf_case30_ieee", 6, 7504.44, 18.422, 52.182),
        ("pglib_opf_case118_ieee", 54, 93132.68, 25.758, 28.649),
        ("case30", 6, 565.21, 3.789, 3.789),
        ("case33bw", 1, 74.30, 20, 20),
    ],
)
def test_truthful_bids_give_the_published_dispatch(real_data, case, count, cost, lowest, highest):
    result = ga.run(ONE_HOUR | {"network": real_data / "networks" / f"{case}.m"})
    assert len(result.scenario["agents"]) == count
    assert result.summary["metrics"]["fuel_cost"] == pytest.approx(cost, abs=0.01)
    prices = result.prices.price
    assert (prices.min(), prices.max()) == pytest.approx((lowest, highest), abs=1e-3)


def test_files_and_overrides_are_laid_over_the_networks_generators(tmp_path):
    (tmp_path / "base.yaml").write_text(
        "network: ieee30\nagents_from: network\n"
        "agents: {gen2: null, gen3: {policy: random}, new: {kind: generator, bus: 4, capacity: 9}}"
    )
    (tmp_path / "top.yaml").write_text("extends: base.yaml\nagents: {gen4: {capacity: 900}}")
    scenario = load_scenario(tmp_path / "top.yaml", {"agents.gen5.policy": "cpf"})
    policies = {name: scenario.policy_of(name).name for name in scenario.agents}
    truthful = dict.fromkeys(["gen1", "gen4", "gen6", "new"], "truthful")
    assert policies == truthful | {"gen3": "random", "gen5": "cpf"}
    assert scenario.agents["gen4"].capacity == 900
    other = load_scenario(tmp_path / "top.yaml", {"network": "rts24", "policy": "cpf"})
    assert {other.policy_of(name).name for name in other.agents} == {"cpf"}
    assert "gen12" in other.agents


def test_an_empty_agents_key_keeps_the_generators_and_drops_inherited_agents():
    given = {"extends": "dva", "network": "ieee30", "agents_from": "network", "agents": None}
    assert list(load_scenario(given).agents) == [f"gen{number}" for number in range(1, 7)]


@pytest.mark.filterwarnings("ignore::gridagora.errors.InputWarning")
def test_an_owner_holds_generators_and_their_steps(odd):
    result = ga.run(odd | {"owners": {"big": [1, "gen3"]}})
    units = result.scenario["agents"]["big"]["units"]
    assert {name: unit["bus"] for name, unit in units.items()} == {
        "gen1_step1": 1,
        "gen1_step2": 1,
        "gen3": 2,
    }
    assert result.summary["metrics"]["profit_big"] == pytest.approx(85 * 30 - 1500)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"owners": {"a": [1, 9]}}, "owners.a: there is no generator 'gen9'"),
        ({"owners": {"a": [1], "b": [1]}}, "gen1 belongs to a too"),
        ({"owners": {"gen2": [1]}}, "'gen2' is used twice"),
        ({"network": None}, "no network to take them from"),
        ({"agents_from": None, "owners": {"a": [1]}}, "needs `agents_from`"),
        ({"agent_from": "network"}, "Did you mean 'agents_from'"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(ga.InputError, match=message):
        load_scenario(ONE_HOUR | {"network": "ieee30"} | change)


def test_minimum_outputs_can_be_dropped():
    low = ONE_HOUR | {"network": "rts24", "demand": 100}
    with pytest.raises(ga.InputError, match="minimum outputs"):
        ga.run(low)
    assert ga.run(low, overrides={"min_outputs": False}).summary["metrics"]["shortage_mwh"] == 0


@pytest.mark.filterwarnings("ignore::gridagora.errors.InputWarning")
def test_a_stored_scenario_holds_its_agents_and_a_network_object(odd, tmp_path):
    network = ga.read_network(odd["network"])
    first = ga.run(odd | {"network": network, "owners": {"big": [1, 3]}}, out=tmp_path / "run")
    odd["network"].unlink()
    again = ga.run(tmp_path / "run")
    assert "agents_from" not in first.scenario
    assert again.scenario == first.scenario
    assert list(again.prices.price) == pytest.approx([30, 30])
    assert load_scenario(tmp_path / "run", {"network": "rts24"}).network == "rts24"


@pytest.mark.slow
def test_a_year_on_118_buses(real_data, tmp_path):
    text = (Path(__file__).parents[2] / "examples" / "year_on_118_buses.yaml").read_text()
    assert len(text.splitlines()) < 40
    (tmp_path / "year.yaml").write_text(text.replace("../../shared/data", real_data.as_posix()))
    result = ga.run(tmp_path / "year.yaml")
    kinds = [agent["kind"] for agent in result.scenario["agents"].values()]
    assert (kinds.count("generator"), kinds.count("wind"), result.summary["days"]) == (54, 3, 366)
    metrics = result.summary["metrics"]
    assert metrics["shortage_mwh"] == 0
    assert metrics["congestion_rent"] > 0
    # The profile's mean is 0.166786, and all of that demand is bought.
    assert result.awards.energy_mw.sum() == pytest.approx(24 * 10_000 * 0.166786, rel=1e-4)
