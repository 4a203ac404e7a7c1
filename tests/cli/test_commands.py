import json
import subprocess
import sys
from configparser import ConfigParser
from fnmatch import fnmatch
from pathlib import Path

import pytest

import gridagora as ga

ROOT = Path(__file__).resolve().parents[2]
QUICK = ["--days", "3", "--set", "equilibrium.rounds=2"]


@pytest.fixture
def gridagora(command, monkeypatch, tmp_path):
    """Runs the command in an empty folder; returns its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)
    return command


def test_a_run_that_misses_equilibrium_says_so_and_succeeds(gridagora):
    code, out, _ = gridagora("run", "dva", "--seed", 4, "--set", "policy=random", *QUICK)
    summary = ga.load_result("runs/dva").summary
    assert (code, summary["seed"], summary["converged"]) == (0, 4, False)
    words = " ".join(out.split())
    assert "No equilibrium after 3 days" in words
    assert f"{summary['nash_conv']:,.2f} RMB" in words
    same = ga.run("dva", seed=4, days=3, overrides={"policy": "random", "equilibrium.rounds": 2})
    assert same.summary["metrics"] == summary["metrics"]


def test_an_edited_copy_of_a_scenario_is_what_runs(gridagora):
    text = gridagora("show", "dva-noon")[1].replace("demand: 5.66", "demand: 9")
    Path("mine.yaml").write_text(text.replace("  cdg:", "  '[/bold]':"), encoding="utf-8")
    code, out, _ = gridagora("run", "mine.yaml", "--set", "policy=truthful", "--out", "a", *QUICK)
    assert code == 0
    assert "[/bold]" in out
    assert ga.load_result("a").summary["metrics"]["shortage_mwh"] == pytest.approx(9 - 7.9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "dvaa"], "Did you mean 'dva'?"),
        (["run", "absent.yaml"], "absent.yaml"),
        (["run", "--set", "policy"], "KEY=VALUE"),
        (["run", "--set", "demand=[1,"], "--set demand"),
        (["run", "--days", "0"], "days: should be greater than or equal to 1"),
        (["run", "--set", "agents.cdg.bus=77"], "no bus 77"),
        (["clear", "absent.m"], "absent.m"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(gridagora, arguments, message):
    code, out, err = gridagora(*arguments)
    assert (code, out) == (2, "")
    assert message in err
    assert len(err.splitlines()) == 1
    assert not list(Path().iterdir())


def test_list_names_scenarios_and_policies(gridagora):
    assert {"dva", "dva-noon", "ml_wolf_phc", "vmg", "ieee33"} <= set(gridagora("list")[1].split())


def test_clear_splits_prices_and_names_binding_lines(gridagora):
    Path("pair.m").write_text("""function mpc = pair
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 1 1; 7 1 5 0 0 0 1 1 0 1 1 1 1];
mpc.gen = [1 0 0 0 0 1 100 1 Inf 0; 7 0 0 0 0 1 100 1 9 0];
mpc.branch = [1 7 0 0.1 0 2 0 0 0 0 1];
mpc.gencost = [2 0 0 2 10 4; 2 0 0 2 50 0];
""")
    report = json.loads(gridagora("clear", "pair.m", "--json")[1])
    assert report["cost"] == pytest.approx(4 + 2 * 10 + 3 * 50)
    assert report["price"] == pytest.approx({"1": 10, "7": 50})
    assert report["binding_lines"] == ["1-7"]
    rows = [line.split() for line in gridagora("clear", "pair.m")[1].splitlines()]
    assert ["7", "50.000", "10.000", "40.000"] in rows
    assert ["1-7", "2.000"] in rows


def test_help_loads_no_heavy_library(tmp_path):
    command = [sys.executable, "-X", "importtime", str(ROOT / "run_sim.py"), "--help"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "Usage: gridagora" in done.stdout
    assert not loaded & {"numpy", "numba", "pandas", "mesa", "matplotlib", "pydantic"}


def test_every_public_name_loads():
    annotations = {"Prices", "Series"}
    assert all(getattr(ga, name).__name__ == name for name in set(ga.__all__) - annotations)


def test_the_package_list_and_data_are_complete():
    config = ConfigParser()
    config.read(ROOT / "setup.cfg")
    listed = config["options"]["packages"].split()
    tops = [path.parent for path in ROOT.glob("*/__init__.py")]
    files = [f for top in tops for f in top.rglob("*.*") if "__pycache__" not in f.parts]

    def package(folder):
        return ".".join(["gridagora", *folder.relative_to(ROOT).parts])

    assert {package(f.parent) for f in files if f.suffix == ".py"} | {"gridagora"} == set(listed)
    patterns = [
        f"{ROOT.joinpath(*name.split('.')[1:])}/{pattern}"
        for name, each in config["options.package_data"].items()
        for pattern in each.split()
    ]
    data = [str(f) for f in files if f.suffix != ".py"]
    assert [f for f in data if not any(fnmatch(f, pattern) for pattern in patterns)] == []
