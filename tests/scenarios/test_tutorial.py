"""The tutorial's YAML and commands, taken from the page."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.slow

PAGE = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")
CASE, SERIES = "pglib_opf_case5_pjm.m", "PRICE_AND_DEMAND_201701_VIC1.csv"

# The cheap generator is needed in every hour, so it can name its price.
MADE_UP_CASE = """function mpc = made_up
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 1 1; 2 1 500 0 0 0 1 1 0 1 1 1 1];
mpc.gen = [1 0 0 0 0 1 100 1 1000 0; 2 0 0 0 0 1 100 1 100 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
"""


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)


def follow_the_page(folder):
    """The metrics of the two runs, and the batch's mean price by cap."""
    (scenario,) = blocks("yaml")
    (folder / "market.yaml").write_text(scenario, encoding="utf-8")
    for line in "".join(blocks("sh")).splitlines():
        command = [sys.executable, "-m", *shlex.split(line)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    costs, strategic = (
        json.loads((folder / name / "summary.json").read_text(encoding="utf-8"))["metrics"]
        for name in ("costs", "strategic")
    )
    runs = pd.read_csv(folder / "caps" / "runs.csv")
    return costs, strategic, runs.groupby("market.energy.price_cap").mean_energy_price.mean()


def test_on_made_up_files_a_pivotal_generator_bids_the_cap(tmp_path):
    (tmp_path / CASE).write_text(MADE_UP_CASE)
    ends = pd.date_range("2017-01-01 00:30", periods=7 * 48, freq="30min")
    columns = {
        "REGION": "VIC1",
        "SETTLEMENTDATE": ends.strftime("%Y/%m/%d %H:%M:%S"),
        "TOTALDEMAND": 4000 + 10 * (np.arange(ends.size) % 48),
        "RRP": 50.0,
        "PERIODTYPE": "TRADE",
    }
    pd.DataFrame(columns).to_csv(tmp_path / SERIES, index=False)
    costs, strategic, price_by_cap = follow_the_page(tmp_path)
    assert costs["mean_energy_price"] == pytest.approx(10)
    assert strategic["mean_energy_price"] == pytest.approx(200, rel=1e-3)
    assert price_by_cap.to_dict() == pytest.approx({50: 50, 100: 100}, rel=1e-3)


def test_on_the_real_files_the_page_tells_the_truth(real_data, tmp_path):
    shutil.copy(real_data / "networks" / CASE, tmp_path)
    shutil.copy(real_data / "as_downloaded" / SERIES, tmp_path)
    costs, strategic, price_by_cap = follow_the_page(tmp_path)
    assert f"Its mean price is {costs['mean_energy_price']:.2f} $/MWh" in PAGE
    summary = json.loads((tmp_path / "strategic" / "summary.json").read_text(encoding="utf-8"))
    assert summary["verdict"] == "equilibrium"
    # Learning amplifies rounding, so its figures need only be near those printed.
    (printed,) = re.findall(r"`mean_energy_price`.*\| ([\d.]+) \|$", PAGE, re.M)
    assert strategic["mean_energy_price"] == pytest.approx(float(printed), rel=0.1)
    rows = re.findall(r"^\| (\d+) \| ([\d.]+) \|", PAGE, re.M)
    assert price_by_cap.to_dict() == pytest.approx({int(c): float(p) for c, p in rows}, rel=0.1)
