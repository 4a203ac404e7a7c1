"""A failing run is recorded, and costs no other run its result."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import gridagora as ga
from gridagora import load_result


@pytest.mark.parametrize(
    ("fault", "runs", "error"),
    [
        ("raise", 12, "ValueError: =unlucky (in Dice.act, line"),
        ("exit", 12, "SystemExit: 3"),
        pytest.param("vanish", 3, "process died", marks=pytest.mark.slow),
        pytest.param("segfault", 2, "process died", marks=pytest.mark.slow),
    ],
)
def test_only_the_runs_at_fault_fail(run_batch, monopoly, fault, runs, error):
    sound = run_batch(monopoly, runs).runs
    draw = (sound["mean_energy_price"] - 110) / 90
    risk = draw.nsmallest(runs // 4 + 2)[-2:].mean()
    result = run_batch(monopoly, runs, overrides={"policy.risk": risk, "policy.fault": fault})
    failed = result.runs["error"].notna()
    assert failed.tolist() == (draw < risk).tolist()
    assert result.summary["failed_runs"] == runs // 4 + 1
    assert all(error in text for text in result.runs["error"][failed])
    assert result.runs.loc[failed, "days":"profit_plant"].isna().all(axis=None)
    pd.testing.assert_frame_equal(result.runs[~failed], sound[~failed], check_exact=True)
    assert set(result.statistics["count"]) == {(~failed).sum()}


def test_a_batch_whose_runs_all_fail_is_stored(run_batch, monopoly, tmp_path, assert_same):
    result = run_batch(monopoly, 3, tmp_path / "out", overrides={"policy.risk": 1})
    assert (result.summary["finished_runs"], result.summary["failed_runs"]) == (0, 3)
    assert set(result.statistics["count"]) == {0}
    assert_same(load_result(tmp_path / "out"), result)


@pytest.mark.slow
def test_a_worker_killed_from_outside_fails_no_run(run_batch, monopoly, stages, assert_same):
    expected = run_batch(monopoly, 1, **stages.settings)
    stages.hold(2)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(run_batch, monopoly, 1, **stages.settings)
        worker = stages.worker_held_at(2)
        os.kill(worker, signal.SIGKILL)
        stages.release(2)
        assert_same(running.result(240), expected)


def test_a_pool_serves_the_next_batch_after_an_interrupt(run_batch, monopoly, tmp_path):
    def interrupt(ended, total):
        if ended:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_batch(monopoly, 2, tmp_path / "out", interrupt, sweep={"days": [1, 2]})
    summary = run_batch(monopoly, 2, tmp_path / "out", sweep={"days": [1, 2]}).summary
    assert (summary["timing"]["resumed_runs"], summary["finished_runs"]) == (2, 4)


def test_a_policy_that_cannot_travel_is_refused(run_batch, monopoly):
    class Locked(ga.Policy):
        lock = threading.Lock()

    with pytest.raises(ga.InputError, match="cannot be sent to the workers"):
        run_batch(monopoly, 1, overrides={"policy": Locked})
