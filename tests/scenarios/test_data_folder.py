"""`data_dir`, the folder in which a scenario's data files are looked up."""

import shutil

import pytest
from dated_support import AGENTS, counting, write

from gridagora.errors import InputError
from gridagora.experiments.batches.identity import Fingerprints
from gridagora.scenarios.building import Blueprint
from gridagora.scenarios.loading import load_scenario

POLICY = """
import gridagora as ga

class Mine(ga.Policy):
    def act(self, observation):
        raise NotImplementedError
"""


@pytest.fixture
def case(tmp_path, monkeypatch):
    """A scenario with two years' folders beside it, seen from the folder above."""
    for year, days in ((2019, 1), (2020, 2)):
        folder = tmp_path / "study" / str(year)
        folder.mkdir(parents=True)
        write(folder / "load.csv", counting(f"{year}-01-01", 24 * days))
        write(folder / "plants.csv", [("coal", year, 10)], "name,capacity,cost")
    path = tmp_path / "study" / "case.yaml"
    path.write_text("dated: true\ndata_dir: 2019\ndemand: load.csv\nagents_from: plants.csv\n")
    monkeypatch.chdir(tmp_path)
    return path


def test_it_is_relative_to_the_file_that_names_it(case):
    scenario = load_scenario({"extends": str(case)})
    assert scenario.demand.file == str(case.parent / "2019" / "load.csv")
    assert scenario.agents["coal"].capacity == 2019


def test_an_override_is_relative_to_the_working_directory(case):
    scenario = Blueprint.load(case, {"data_dir": "study/2020"}).scenario
    assert (scenario.days, scenario.agents["coal"].capacity) == (2, 2020)


def test_a_stored_scenario_runs_from_any_folder_and_on_other_data(case, monkeypatch):
    scenario = Blueprint.load(case).scenario
    monkeypatch.chdir(case.parent / "2020")
    assert Blueprint.load(scenario.resolved()).scenario == scenario
    assert Blueprint.load(scenario.resolved(), {"data_dir": "."}).scenario.days == 2


def test_networks_are_looked_up_in_it_and_python_files_are_not(case):
    (case.parent / "2019" / "grid.m").touch()
    (case.parent / "mine.py").write_text(POLICY)
    case.write_text(case.read_text().replace("agents_from: plants.csv", f"agents: {AGENTS}"))
    case.write_text(case.read_text() + "network: grid.m\npolicy: mine.py:Mine\n")
    scenario = load_scenario(case)
    assert scenario.network == str(case.parent / "2019" / "grid.m")
    assert scenario.policy.name == f"{case.parent / 'mine.py'}:Mine"
    assert load_scenario(case, {"network": "ieee30"}).network == "ieee30"


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"data_dir": "2018"}, "data_dir: .*2018 does not exist"),
        ({"data_dir": "study/case.yaml"}, "data_dir: .* is a file"),
        ({"data_dir": ["2019"]}, "data_dir: should be the name of a folder"),
        ({"demand": "loads.csv"}, r"no file 'loads\.csv' in `data_dir`, .*2019.*load\.csv"),
        ({"agents_from": "fleet.csv"}, r"no file 'fleet\.csv' in `data_dir`"),
    ],
)
def test_what_is_missing_is_named(case, overrides, message):
    with pytest.raises(InputError, match=message):
        load_scenario(case, overrides)


def test_it_does_not_outlast_its_scenario(case, tmp_path):
    with pytest.raises(InputError):
        load_scenario(case, {"demand": "loads.csv"})
    scenario = load_scenario({"demand": "load.csv", "agents": AGENTS})
    assert scenario.demand.file == str(tmp_path / "load.csv")
    assert not {"data_dir", "dated", "start", "time_zone"} & scenario.resolved().keys()


def test_a_batch_knows_its_files_by_their_content(case):
    def identity(folder):
        fingerprints = Fingerprints()
        fingerprints.add(load_scenario(case, {"data_dir": folder, "demand.file": ["load.csv"]}))
        return fingerprints.identity(1, 0, {})

    copy = shutil.copytree(case.parent / "2019", case.parent / "copy")
    assert identity(copy) == identity("study/2019")
    write(copy / "load.csv", counting("2019-01-01", 24, first=1))
    assert identity(copy)["data"] != identity("study/2019")["data"]
