"""Batches as whole processes: the command, scripts, Ctrl-C and SIGKILL."""

import os
import signal

import psutil
import pytest

from gridagora import load_result

pytestmark = pytest.mark.slow

COMMAND = ("-m", "gridagora", "batch")

# The command, which kills itself just after the n-th call of a function.
KILLED_AFTER = """
import os, pkgutil, signal, sys
from gridagora.cli.main import main

owner, name, calls = pkgutil.resolve_name(sys.argv[1]), sys.argv[2], [0] * int(sys.argv[3])
original = getattr(owner, name)

def dying(*arguments, **options):
    result = original(*arguments, **options)
    calls.pop()
    if not calls:
        os.kill(os.getpid(), signal.SIGKILL)
    return result

setattr(owner, name, dying)
sys.argv[1:4] = ["batch"]
main()
"""

UNGUARDED = """
import sys
import gridagora as ga
from gridagora.experiments.batches.api import batch

PRICE = float(sys.argv[3])

class Mine(ga.Policy):
    def act(self, obs):
        return 0 * self.truthful_action() + PRICE

result = batch(sys.argv[1], 2, overrides={"policy": Mine}, workers=1, out=sys.argv[2])
print(result.runs["mean_energy_price"].tolist())
"""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def arguments(monopoly, stages, tmp_path):
    return (monopoly, "--runs", 3, *stages.options, "--workers", 1, "--out", tmp_path / "out")


@pytest.fixture
def resumed_runs(run_batch, monopoly, stages, tmp_path, assert_same):
    """Finishes the batch, checks it against one that was never stopped, and says what was kept."""

    def resume():
        result = run_batch(monopoly, 3, tmp_path / "out", **stages.settings)
        assert_same(load_result(tmp_path / "out"), run_batch(monopoly, 3, **stages.settings))
        assert not [*tmp_path.glob("out/unfinished*"), *tmp_path.glob("out/.*")]
        return result.summary["timing"]["resumed_runs"]

    return resume


@pytest.mark.parametrize("stage", [0, 2])
def test_sigkill_during_a_run(start, arguments, stages, wait_until, resumed_runs, stage):
    stages.hold(stage)
    command = start(*COMMAND, *arguments)
    stages.worker_held_at(stage)
    children = psutil.Process(command.pid).children(recursive=True)
    command.kill()
    wait_until(lambda: all(map(has_ended, children)))
    stages.release(stage)
    assert resumed_runs() == 3 * stage


@pytest.mark.parametrize(
    ("owner", "function", "call", "kept"),
    [
        ("gridagora.experiments.results.storage", "write_tables", 1, 12),
        ("gridagora.experiments.batches.journal:Journal", "__init__", 1, 0),
        ("gridagora.experiments.batches.journal:Journal", "record", 3, 9),
        ("pathlib:Path", "replace", 2, 12),
        ("gridagora.experiments.batches.execution", "_write", 1, 0),  # nothing left to resume
    ],
)
def test_sigkill_while_storing(start, arguments, resumed_runs, owner, function, call, kept):
    command = start("-c", KILLED_AFTER, owner, function, call, *arguments)
    assert command.wait(240) == -signal.SIGKILL
    assert resumed_runs() == kept


def test_a_second_command_is_refused_and_ctrl_c_keeps_runs(start, arguments, stages, resumed_runs):
    stages.hold(1)
    first = start(
        *COMMAND,
        *arguments,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    stages.worker_held_at(1)
    second = start(*COMMAND, *arguments)
    assert "Another batch is running" in second.communicate(timeout=240)[1]
    assert second.returncode == 2

    os.killpg(first.pid, signal.SIGINT)  # a terminal signals the workers too
    _, messages = first.communicate(timeout=240)
    assert first.returncode == 130
    assert "the same command resumes" in messages
    assert len(messages.splitlines()) == 1
    stages.release(1)
    assert resumed_runs() == 3


@pytest.mark.parametrize(
    ("risks", "code", "text"),
    [("0", 0, "2 of 2 runs finished."), ("0,1", 1, "Cell 1, seed 0 and 1 more: ValueError")],
)
def test_the_exit_code_says_whether_runs_failed(start, monopoly, tmp_path, risks, code, text):
    options = ("--runs", 2, "--sweep", f"policy.risk={risks}", "--out", tmp_path / "out")
    command = start(*COMMAND, monopoly, *options, "--workers", 1)
    printed, messages = command.communicate(timeout=240)
    assert (command.returncode, messages) == (code, "")
    assert text in printed


@pytest.mark.parametrize("has_file", [True, False])
def test_a_scripts_own_policy_needs_no_main_guard(start, monopoly, tmp_path, has_file):
    """Without a file, the class is like one in a notebook."""
    (tmp_path / "script.py").write_text(UNGUARDED)
    script = [tmp_path / "script.py"] if has_file else ["-c", UNGUARDED]

    def run(price):
        return start(*script, monopoly, tmp_path / "out", price).communicate(timeout=240)

    assert run(150) == run(150) == ("[150.0, 150.0]\n", "")
    assert "the code of a policy has changed" in run(160)[1]
