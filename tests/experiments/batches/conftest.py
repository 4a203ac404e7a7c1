import subprocess
import sys
import time

import pandas as pd
import pytest

from gridagora.experiments.batches.execution import execute, open_pool
from gridagora.experiments.batches.plan import plan_batch

BIDDERS = '''
import ctypes
import os
import sys
import time
from pathlib import Path

import gridagora as ga
from bidding_rules import bid


class Dice(ga.Policy):
    """Bids 110 to 200, whatever it drew on the first day. Goes wrong if that is under `risk`."""

    def __init__(self, risk=0.0, fault="raise", stage=0, signals=""):
        self.risk, self.fault, self.stage, self.signals = risk, fault, stage, signals
        self.draw = None

    def act(self, obs):
        if self.draw is None:
            self.draw = obs.random()
            self.wait_if_held()
            if (self.draw < self.risk).any():
                self.go_wrong()
        return bid(self.draw)

    def wait_if_held(self):
        hold = Path(self.signals, f"hold-{self.stage}")
        if self.signals and hold.exists():
            Path(self.signals, f"waiting-{self.stage}-{os.getpid()}").touch()
            deadline = time.monotonic() + 300
            while hold.exists() and time.monotonic() < deadline:
                time.sleep(0.02)

    def go_wrong(self):
        if self.fault == "exit":
            sys.exit(3)
        if self.fault == "vanish":
            os._exit(3)
        if self.fault == "segfault":
            ctypes.string_at(0)
        raise ValueError("=unlucky")
'''

SCENARIO = """
name: monopoly
periods: 1
days: 3
demand: {file: load.csv, column: mw}
market: {energy: {price_floor: 110, price_cap: 200}, shares: [1.0]}
policy: bidders.py:Dice
agents:
  plant: {kind: cdg, units: {only: {capacity: 10, linear_cost: 100}}}
equilibrium: {rounds: 2}
"""


@pytest.fixture
def monopoly(tmp_path):
    """One plant serves 2 MW at its own bid. It needs a data file, a policy and a module."""
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "load.csv").write_text("mw\n2\n")
    (folder / "bidders.py").write_text(BIDDERS)
    (folder / "bidding_rules.py").write_text("def bid(draw):\n    return 110 + 90 * draw\n")
    (folder / "monopoly.yaml").write_text(SCENARIO)
    yield folder / "monopoly.yaml"
    sys.modules.pop("bidding_rules", None)


@pytest.fixture(scope="session")
def run_batch():
    """Like `batch`, on one worker that all tests share."""
    with open_pool(1) as pool:

        def run(scenario, runs, out=None, progress=None, **settings):
            return execute(plan_batch(scenario, runs, **settings), pool, out, progress)

        yield run


@pytest.fixture
def assert_same():
    def check(result, expected):
        assert result.tables.keys() == {"runs", "statistics", "markets", "checks", "history"}
        assert set(result.runs["error"].dropna()) == set(expected.runs["error"].dropna())
        for name, table in result.tables.items():
            pd.testing.assert_frame_equal(table, expected.tables[name], check_exact=True)

    return check


@pytest.fixture
def start():
    """Starts Python with these arguments, and ends it after the test."""
    processes = []

    def start_python(*arguments, **options):
        command = [sys.executable, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        processes.append(subprocess.Popen(command, **(pipes | options)))
        return processes[-1]

    yield start_python
    for process in reversed(processes):
        process.terminate()
        process.communicate(timeout=60)


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 240
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return found

    return wait


@pytest.fixture
def stages(tmp_path, wait_until):
    """Four cells of `Dice`, any of which can be held up, so that a test knows where a batch is."""

    class Stages:
        settings = {"sweep": {"policy.stage": [0, 1, 2, 3]}}
        settings["overrides"] = {"policy.signals": str(tmp_path)}
        options = ("--sweep", "policy.stage=0,1,2,3", "--set", f"policy.signals={tmp_path}")

        def hold(self, stage):
            (tmp_path / f"hold-{stage}").touch()

        def release(self, stage):
            (tmp_path / f"hold-{stage}").unlink()

        def worker_held_at(self, stage):
            sign = wait_until(lambda: next(tmp_path.glob(f"waiting-{stage}-*"), None))
            return int(sign.name.rpartition("-")[2])

    return Stages()
