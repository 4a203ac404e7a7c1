"""The examples, and the Python in the README and the docs, really run."""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

import mesa
import pandas as pd
import pytest

import gridagora as ga

ROOT = Path(__file__).resolve().parents[1]


def output_of(script, *arguments, cwd=None):
    command = [sys.executable, str(script), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


def row(output, name):
    (line,) = (line for line in output.splitlines() if line.split()[:1] == [name])
    return [float(number) for number in re.findall(r"(?<= )-?[\d.]+", line)]


@pytest.mark.filterwarnings("ignore:The `iterations` keyword")  # Mesa 3.3 has no other way
def test_mesa_batch_run_gives_every_replication_its_own_seed():
    parameters = {"scenario": "dva-noon", "days": 5, "equilibrium.rounds": 5, "demand": [5, 6]}
    rows = mesa.batch_run(ga.Model, parameters, iterations=2, display_progress=False)
    table = pd.DataFrame(rows)
    assert table["seed"].nunique() == 4
    last = table.iloc[-1]
    overrides = {"demand": last["demand"], "equilibrium.rounds": 5}
    again = ga.run("dva-noon", seed=int(last["seed"]), days=5, overrides=overrides)
    assert (last["day"], last["nash_conv"]) == (5, again.summary["nash_conv"])
    assert last["profit_vmg2"] == again.tables["agent_history"]["profit"].iloc[-1]


def test_the_feeder_example_reads_the_real_files(real_data, tmp_path):
    text = (ROOT / "examples" / "feeder_from_files.yaml").read_text(encoding="utf-8")
    (tmp_path / "feeder.yaml").write_text(text.replace("../../shared/data", str(real_data)))
    result = ga.run(tmp_path / "feeder.yaml", days=2, overrides={"equilibrium.rounds": 2})
    profiles = pd.read_csv(real_data / "series" / "simbench_profiles_2016_hourly.csv")
    demand = profiles[["load_mv_semiurb", "load_g0_a", "load_lv_rural1"]] @ [14, 0.7, 2.2]
    mean_day = demand.to_numpy().reshape(366, 24).mean(axis=0)
    assert result.tables["markets"]["demand_mw"].tolist() == pytest.approx(mean_day)
    assert not result.summary["synthetic_data"]


@pytest.mark.slow
def test_random_rollout():
    output = output_of(ROOT / "examples" / "random_rollout.py")
    assert "100 days" in output
    assert row(output, "cdg")[0] > 0


@pytest.mark.slow
def test_custom_policy():
    output = output_of(ROOT / "examples" / "custom_policy.py")
    assert "after 250 days" in output
    assert row(output, "vpp1")[0] > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "line"),
    [
        ("electrolyser.py", "2 hydrogen 490.0 490.0"),
        ("capacity_payment.py", "2 consumers 0.0 -1000.0"),
        ("reservoir.py", "2 lake 800.0"),
        ("pricing_rule.py", "Consumers pay 55.0"),
    ],
)
def test_the_examples_of_plug_ins(example, line):
    output = output_of(ROOT / "examples" / example)
    assert line.split() in [each.split() for each in output.splitlines()]


@pytest.mark.slow
def test_mesa_example():
    lines = [
        line.split() for line in output_of(ROOT / "examples" / "mesa_batch_run.py").split("\n")
    ]
    assert ["best_response", "5.66", "1", "250", "110.0", "0.00", "True"] in lines


@pytest.mark.slow
@pytest.mark.parametrize("example", ["ppo_single_agent.py", "ppo_shared_policy.py"])
def test_ppo_examples(example):
    if not os.environ.get("CI") and not importlib.util.find_spec("stable_baselines3"):
        pytest.skip("needs the extra `rl`")
    short = ["--scenario", "dva-noon", "--steps", 10_000, "--days", 50]
    output = output_of(ROOT / "examples" / example, *short)
    assert row(output, "10240")[0] > 0
    assert {len(row(output, name)) for name in ("trained", "random", "best_response")} == {4}


@pytest.mark.slow
@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=str)
def test_python_in_the_docs(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    for name, scenario in re.findall(
        r"`([\w-]+\.yaml)`[^`]*^```yaml\n(.*?)^```", text, re.M | re.S
    ):
        (tmp_path / name).write_text(scenario, encoding="utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```", text, re.M | re.S)
    runnable = [block for block in blocks if "dask_jobqueue" not in block]
    (tmp_path / "page.py").write_text("\n".join([*runnable, "print('ran')"]), encoding="utf-8")
    assert output_of("page.py", cwd=tmp_path).endswith("ran\n")
