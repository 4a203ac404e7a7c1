"""A real Dask scheduler and workers, on the loopback interface only."""

import json
import os
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import gridagora as ga
from gridagora.experiments.batches import dask_pool
from gridagora.experiments.batches.api import batch
from gridagora.experiments.batches.execution import execute, open_pool
from gridagora.experiments.batches.plan import plan_batch

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def cluster(start, tmp_path, wait_until):
    home = tmp_path / "cluster"
    home.mkdir()
    options = {"cwd": home, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    file = home / "scheduler.json"

    def read_address():
        with suppress(OSError, ValueError):
            return json.loads(file.read_text())["address"]

    class Cluster:
        scheduler = start(
            "-m", "dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file, **options
        )
        address = wait_until(read_address)

        def add_workers(self, count, nanny="--no-nanny"):
            own = ("--nthreads", 1, nanny, "--local-directory", home)
            for _ in range(count):
                start("-m", "dask", "worker", self.address, *LOOPBACK, *own, **options)
            with distributed.Client(self.address, set_as_default=False) as client:
                client.wait_for_workers(count, timeout=240)

    return Cluster()


def test_a_cluster_that_loses_a_worker_gives_the_same_rows(
    cluster, run_batch, monopoly, stages, assert_same
):
    expected = run_batch(monopoly, 5, **stages.settings)
    assert_same(batch(monopoly, 5, workers=2, **stages.settings), expected)
    plan = plan_batch(monopoly, 5, **stages.settings)
    shutil.rmtree(monopoly.parent)  # the workers must do without the user's files
    cluster.add_workers(2)
    stages.hold(2)
    with open_pool(scheduler=cluster.address) as pool, ThreadPoolExecutor(1) as thread:
        running = thread.submit(execute, plan, pool)
        os.kill(stages.worker_held_at(2), signal.SIGKILL)
        stages.release(2)
        assert_same(running.result(240), expected)

    learners = {"days": 30, "overrides": {"equilibrium.rounds": 3}}
    on_cluster = batch("dva", 3, scheduler=cluster.address, **learners)
    assert_same(on_cluster, run_batch("dva", 3, **learners))


def test_a_run_that_kills_its_workers_is_recorded(cluster, monopoly, monkeypatch):
    monkeypatch.setattr("gridagora.experiments.batches.execution._DEATHS_FORGIVEN", 0)
    cluster.add_workers(1, "--nanny")
    settings = {"sweep": {"policy.risk": [1, 0]}, "overrides": {"policy.fault": "vanish"}}
    errors = batch(monopoly, 1, scheduler=cluster.address, **settings).runs["error"]
    assert "process died" in errors[0]
    assert errors.isna()[1]


def test_a_batch_resumes_elsewhere_when_its_scheduler_dies(
    cluster, run_batch, monopoly, stages, tmp_path
):
    cluster.add_workers(1)
    settings = {"out": tmp_path / "out", **stages.settings}
    stages.hold(2)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(batch, monopoly, 1, scheduler=cluster.address, **settings)
        stages.worker_held_at(2)
        cluster.scheduler.kill()
        with pytest.raises(ga.InputError, match="has gone"):
            running.result(240)
    stages.release(2)
    assert run_batch(monopoly, 1, **settings).summary["timing"]["resumed_runs"] == 2


def test_a_cluster_without_workers(cluster, monopoly, monkeypatch):
    monkeypatch.setattr(dask_pool, "_SECONDS_WITHOUT_WORKERS", 1.0)
    with pytest.raises(ga.InputError, match="has had no workers"):
        batch(monopoly, 1, scheduler=cluster.address)


def test_an_unreachable_scheduler(monopoly, monkeypatch, tmp_path):
    monkeypatch.setattr(dask_pool, "_CONNECT_SECONDS", 1.0)
    with socket.socket() as closed:  # bound so that it is ours, and not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ga.InputError, match="Cannot reach a Dask scheduler"):
            batch(monopoly, 1, scheduler=address, out=tmp_path / "out")
    assert not any((tmp_path / "out").iterdir())
