import re

import numpy as np
import pytest

import gridagora as ga
from gridagora.errors import InputWarning
from gridagora.scenarios.building import Blueprint
from gridagora.scenarios.loading import load_scenario
from gridagora.scenarios.yaml_files import to_yaml

from support import BUNDLED, model_of

ISLANDS = """function mpc = islands
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 1 1; 2 1 1 0 0 0 1 1 0 1 1 1 1; 3 1 1 0 0 0 1 1 0 1 1 1 1];
mpc.gen = [1 0 0 0 0 1 100 1 10 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1];
"""
OWN_POLICY = """import gridagora as ga

class High(ga.Policy):
    def __init__(self, price: float = 200):
        self.price = price

    def act(self, obs):
        return self.truthful_action() * 0 + self.price

class Plain:
    pass
"""


@pytest.fixture
def write(tmp_path):
    def write(text, name="mine.yaml", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding=encoding)
        return path

    write(ISLANDS, "islands.m")
    write(OWN_POLICY, "own.py")
    write("mw\n" + "1\n" * 10, "short.csv")
    write("mw\n" + "1\n" * 48, "two_days.csv")
    return write


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dayz: 5", "line 2: dayz: unknown key. Did you mean 'days'?"),
        ("market:\n  reserv: false", "line 3: market.reserv: unknown key. Did you mean 'reserve'?"),
        (
            "agents: {cdg: {units: {mt: {capacity: -1}}}}",
            "line 2: agents.cdg.units.mt.capacity: should be greater than or equal to 0, not -1.",
        ),
        ("agents: {cdg: {quota: .nan}}", "agents.cdg.quota: should be a finite number"),
        ("agents: {cdg: {quota: true}}", "agents.cdg.quota: must be a number, not true"),
        ("demand: [1, .nan]", "demand.values.1: should be a finite number"),
        ("agents: {cdg: {bus: 99}}", "agents.cdg.bus: Network 'ieee33' has no bus 99"),
        (
            "agents: {new: {kind: generatr}}",
            "agents.new: there is no kind 'generatr'. Did you mean",
        ),
        ("agents: {new: {kind: generator}}", "agents.new.capacity: is missing"),
        ("agents: {new: {kind: cdg}}", "agents.new.bus: is missing"),
        ("agents: {operator: {kind: cdg}}", "rename that agent"),
        ("agents: {g: {kind: generator, bus: 1, capacity: 9, min_output: 8}}", "add up to 8 MW"),
        ("network: islands.m", "bus 3"),
        ("network: ieee34", "Did you mean 'ieee33'?"),
        ("network: absent.m", "absent.m"),
        ("line_limits: {1-9: 2}", "line_limits: Network 'ieee33' has no line '1-9'"),
        ("demand: absent.csv", "absent.csv"),
        ("demand: short.csv", "short.csv is too short: it has 10 values, and a day has 24"),
        ("demand: {values: [5, -5], scale: 1}\nperiods: 2", "value 2 is -5 MW"),
        (
            "demand: two_days.csv\nagents: {vmg1: {load: {synthetic: load, days: 3}}}",
            "demand: the series is too short: it has 2 days, and agents.vmg1.load has 3",
        ),
        ("policy: wolf", "there is no policy 'wolf'. Did you mean 'wolf_phc'?"),
        ("policy: {learnig_rate: 1}", "policy.learnig_rate: unknown key. Did you mean 'learning_r"),
        ("policy: {name: cpf, learning_rate: 1}", "policy.learning_rate: unknown key"),
        ("policy: {exploration: 2}", "policy.exploration: should be less than or equal to 1"),
        ("policy: {name: fixed, price: 500}", "price must lie between 110 and 200"),
        ("policy: {name: fixed, prize: 120}", "no action field 'prize'. Did you mean 'price'?"),
        ("policy: own:Plain", "must be a subclass of gridagora.Policy"),
        ("policy: own:Hihg", "Did you mean 'High'?"),
        ("policy: nowhere:High", "cannot import nowhere"),
        ("market: {energy: {price_floor: 300}}", "price_floor (300) must be below price_cap (200)"),
        ("market: {uncertainty: {probabilities: [1, 1, 0, 0, 0]}}", "add up to 2, not 1"),
        ("format_version: 2", "Upgrade Gridagora"),
        ("days: 1\ndays: 2", 'line 3: this is not valid YAML: found duplicate key "days"'),
        ("market:\n\tkind: dso", "line 3: this is not valid YAML: a tab cannot indent"),
        ("days: !!python/object/apply:os.getpid []", "line 2: this is not valid YAML"),
        ("market: &m {energy: *m}", "contains itself"),
    ],
)
def test_a_mistake_is_named_before_any_work(write, text, message):
    path = write(f"extends: dva\n{text}\n")
    with pytest.raises(ga.InputError, match=re.escape(message)) as caught:
        model_of(path)
    assert "mine.yaml" in str(caught.value)


def test_a_circle_of_files_is_refused(write):
    write("extends: mine.yaml", "other.yaml")
    with pytest.raises(ga.InputError, match="extends itself"):
        load_scenario(write("extends: other.yaml"))


@pytest.mark.parametrize(
    ("key", "value", "nearest"),
    [
        ("agents.cgd.policy", "random", "cdg"),
        ("agents.vpp1.units.cph.capacity", 2, "chp"),
        ("agents.vpp1.units.cph", None, "chp"),
        ("market.carbn", None, "carbon"),
        ("carbon", False, "market.carbon"),
    ],
)
def test_a_mistyped_override_names_the_nearest(key, value, nearest):
    with pytest.raises(ga.InputError, match=f"Did you mean '{nearest}'"):
        load_scenario("dva", {key: value})


def test_a_policys_options_outlast_a_later_choice_of_it():
    scenario = load_scenario("dva", {"policy.discount": 0.5, "policy.name": "q_learning"})
    assert scenario.policy.model_dump() == {"name": "q_learning", "discount": 0.5}


def test_new_values_drop_the_old_scale_and_label():
    demand = load_scenario("dva", {"demand.values": [5] * 24}).demand
    assert (demand.scale, demand.origin) == (1, None)


def test_a_heading_in_kilowatts_is_believed_unless_there_is_a_scale(write):
    path = write("Load (kW)\n" + "3000\n" * 24, "hotel.csv")
    with pytest.warns(InputWarning, match="read as kW"):
        assert model_of("dva", demand=path).market.load.sum() == pytest.approx(72)
    scaled = model_of("dva", demand={"file": path, "scale": 0.001})
    assert scaled.market.load.sum() == pytest.approx(72)


def test_paths_are_relative_to_the_file_that_names_them(write):
    write("kw\n" + "2000\n" * 24, "base/load.csv")
    write("extends: dva\ndemand: {file: load.csv, unit: kW}", "base/base.yaml")
    market = model_of(write("extends: base/base.yaml\ndemand: {scale: 1.5}")).market
    assert market.load.sum(axis=-1) == pytest.approx(np.full((1, 24), 3.0))
    assert market.load[0, 0, 1] == pytest.approx(3.0 * 100 / 3715)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_other_editors_and_looser_spellings_are_read(write, encoding):
    text = "extends: dva\r\ncurrency: €\r\ndays: 1e3\r\nmarket: {carbon: off}\r\n"
    scenario = load_scenario(write(text, encoding=encoding))
    assert (scenario.currency, scenario.days, scenario.market.carbon.enabled) == ("€", 1000, False)
    assert scenario.market.carbon.price_cap == 340


def test_text_pasted_from_elsewhere_is_read(write):
    path = write('extends:\xa0dva\nformat_version: "1"\ncurrency: €\n')
    path.write_bytes(path.read_bytes() + "name: café\n".encode("cp1252"))
    scenario = load_scenario(path)
    assert (scenario.currency, scenario.name) == ("€", "café")


def test_the_common_policy_is_for_all_and_an_agents_own_wins(write):
    path = write(
        "extends: dva-noon\nagents: {cdg: {policy: random}, vpp2: {policy: {discount: 0}}}"
    )
    as_written = load_scenario(path, {"policy.wolf_weight": 0.2})
    assert as_written.policy_of("cdg").name == "random"
    vpp2 = as_written.policy_of("vpp2").model_dump()
    assert vpp2 == {"name": "ml_wolf_phc", "wolf_weight": 0.2, "discount": 0}
    changed = load_scenario(path, {"agents.vpp1.policy": "cpf", "policy": "truthful"})
    names = [changed.policy_of(agent).name for agent in ("cdg", "vpp1", "vpp2")]
    assert names == ["truthful", "cpf", "truthful"]


def test_null_removes_an_agent_and_a_shared_unit_changes_for_one_owner_only():
    scenario = load_scenario("dva", {"agents.vpp1": None, "agents.cdg.units.mt.capacity": 2})
    assert list(scenario.agents) == ["cdg", "vpp2", "vmg1", "vmg2"]
    assert [scenario.agents[name].units["mt"].capacity for name in ("cdg", "vpp2")] == [2, 0.5]


def test_a_policy_beside_the_scenario_gets_its_options(write):
    model = model_of(write("extends: dva-noon\npolicy: {name: own:High, price: 170}"))
    assert model.loop.step().price[0, 0, 0] == 170


def test_a_calendar_is_gone_through_again_and_again(write):
    write("mw\n1\n2\n3\n4\n5\n", "load.csv")
    plant = {"kind": "generator", "capacity": 9}
    path = write(to_yaml({"periods": 2, "demand": "load.csv", "agents": {"plant": plant}}))
    with pytest.warns(InputWarning, match="last 1 values"):
        loop = model_of(path).loop
    assert [loop.step().award.ravel().tolist() for _ in range(3)] == [[1, 2], [3, 4], [1, 2]]


def test_synthetic_series_are_labelled(write):
    plant = {"plant": {"kind": "generator", "capacity": 9}}
    assert Blueprint.load({"demand": {"synthetic": "load"}, "agents": plant}).is_synthetic
    assert not Blueprint.load(
        {"demand": write("1\n" * 24, "real.csv"), "agents": plant}
    ).is_synthetic


@pytest.mark.parametrize("name", BUNDLED)
def test_a_resolved_scenario_loads_to_the_same(write, name):
    scenario = load_scenario(name, {"policy": {"name": "wolf_phc", "discount": 0.5}})
    assert load_scenario(write(to_yaml(scenario.resolved()))) == scenario
