import shutil
import sys

import pytest

import gridagora as ga
from gridagora.cli.batch import parse_sweeps
from gridagora.experiments.batches.api import batch
from gridagora.experiments.batches.execution import open_pool

FIRST = {"runs": 2, "sweep": {"demand.scale": [1, 2]}}


def stop_halfway(ended, total):
    if ended:
        raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"runs": 0}, "runs: must be a whole number"),
        ({"runs": 2.5}, "runs: must be a whole number"),
        ({"runs": 10**6 + 1}, "at most 1,000,000"),
        ({"workers": 0}, "workers: must be a whole number"),
        ({"scheduler": " "}, "must be an address"),
        ({"seed": 10**9}, "at most 9 digits"),
        ({"overrides": {"worlds": 3}}, "each run of a batch is one world"),
        ({"sweep": {"seed": [1, 2]}}, "seed cannot be swept"),
        ({"sweep": {"days": [1]}, "days": 2}, "both set and swept"),
        ({"sweep": {"policy": "cpf"}}, "must be a list"),
        ({"sweep": {"policy": []}}, "has no values"),
        ({"sweep": {"policy": ["cpf", "cpf"]}}, "cpf more than once"),
        ({"sweep": {"policy": ["cpf", "wolf"]}}, "With policy=wolf: .* no policy 'wolf'"),
        ({"sweep": {"policy": ["cpf", {"name": "fixed", "price": 1}]}}, "must lie between"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, arguments, message):
    with pytest.raises(ga.InputError, match=message):
        batch("dva-noon", **{"runs": 2, **arguments}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_commas_in_brackets_and_quotes_do_not_split():
    given = ["a=1, 2.5,true", "b=[1,2],{x: 1, y: 2}", "c='x,y',my/file.py:Class"]
    assert parse_sweeps(given) == {
        "a": [1, 2.5, True],
        "b": [[1, 2], {"x": 1, "y": 2}],
        "c": ["x,y", "my/file.py:Class"],
    }


@pytest.mark.parametrize("given", [["a"], ["a="], ["=1"], ["a=1,,2"], ["a=[1"], ["a=1", "a=2"]])
def test_malformed_sweeps(given):
    with pytest.raises(ga.InputError, match="--sweep"):
        parse_sweeps(given)


@pytest.mark.parametrize("finished", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_different_command_is_refused(run_batch, monopoly, tmp_path, finished):
    out = tmp_path / "out"
    if finished:
        run_batch(monopoly, out=out, **FIRST)
    else:
        with pytest.raises(KeyboardInterrupt):
            run_batch(monopoly, out=out, progress=stop_halfway, **FIRST)
    before = {file: file.read_bytes() for file in out.iterdir()}
    for change, reason in [
        ({"runs": 3}, "2 runs a cell, not 3, and a batch cannot be extended"),
        ({"seed": 1}, "its seed is 0, not 1"),
        ({"days": 4}, "its settings differ"),
        ({"sweep": {"demand.scale": [2, 1]}}, "other keys or values"),
    ]:
        with pytest.raises(ga.InputError, match=reason):
            run_batch(monopoly, out=out, **(FIRST | change))
    for name, addition, reason in [
        ("load.csv", "3\n", "a data file has changed"),
        ("bidders.py", "MORE = 1\n", "code of a policy has changed"),
        ("bidding_rules.py", "MORE = 1\n", "code of a policy has changed"),
    ]:
        file = monopoly.with_name(name)
        original = file.read_text()
        file.write_text(original + addition)
        with pytest.raises(ga.InputError, match=reason):
            run_batch(monopoly, out=out, **FIRST)
        file.write_text(original)
    assert {file: file.read_bytes() for file in out.iterdir()} == before
    assert run_batch(monopoly, out=out, **FIRST).summary["finished_runs"] == 4


def test_a_project_that_has_moved_is_the_same_command(run_batch, monopoly, tmp_path):
    first = run_batch(monopoly, out=tmp_path / "out", **FIRST)
    shutil.move(monopoly.parent, tmp_path / "moved")
    del sys.modules["bidding_rules"]
    again = run_batch(tmp_path / "moved" / monopoly.name, out=tmp_path / "out", **FIRST)
    assert again.summary == first.summary


def test_a_folder_in_use_is_refused(run_batch, monopoly, tmp_path):
    def intrude(ended, total):
        with pytest.raises(ga.InputError, match="Another batch is running"):
            batch(monopoly, 1, out=tmp_path / "out")

    assert run_batch(monopoly, 1, tmp_path / "out", intrude).summary["finished_runs"] == 1


def test_folders_with_other_things_are_left_alone(monopoly, tmp_path):
    with pytest.raises(ga.InputError, match="holds other files"):
        batch(monopoly, 1, out=monopoly.parent)
    (tmp_path / "summary.json").write_text('{"format_version": 1, "kind": "run", "files": []}')
    with pytest.raises(ga.InputError, match="already holds a run"):
        batch(monopoly, 1, out=tmp_path)


def test_a_damaged_journal_is_named(monopoly, tmp_path):
    (tmp_path / "unfinished.sqlite").write_text("not a database" * 100)
    with pytest.raises(ga.InputError, match=r"unfinished\.sqlite"):
        batch(monopoly, 1, out=tmp_path)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ga.InputError, match=r"gridagora\[cluster\]"):
        open_pool(scheduler="tcp://127.0.0.1:0")
