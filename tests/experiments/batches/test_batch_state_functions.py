from functools import partial

import pytest

import gridagora as ga

from support import one_hour

PLANT = {"kind": "generator", "capacity": 10, "linear_cost": 100}
TWO_DAYS = one_hour({"a": PLANT, "b": PLANT}, [2, 12]) | {
    "days": 30,
    "policy": {"name": "wolf_phc", "states": 2},
    "equilibrium": {"rounds": 2},
}


def is_above(level, obs):
    return obs["demand"] > level


def closure_above(level):
    return lambda obs: obs["demand"] > level


def file_above(folder, level):
    (folder / "mine.py").write_text(f"def state(obs):\n    return obs['demand'] > {level}\n")
    return f"{folder / 'mine.py'}:state"


def test_functions_reach_the_workers(run_batch, assert_same, tmp_path):
    expected = run_batch(TWO_DAYS, 2, overrides={"policy.state": "scarcity"})
    for state in (closure_above(10), partial(is_above, 10), file_above(tmp_path, 10)):
        assert_same(run_batch(TWO_DAYS, 2, overrides={"policy.state": state}), expected)


def test_a_changed_function_makes_another_batch(run_batch, tmp_path):
    run_batch(TWO_DAYS, 1, tmp_path / "out", overrides={"policy.state": file_above(tmp_path, 10)})
    changed = {"policy.state": file_above(tmp_path, 1)}
    with pytest.raises(ga.InputError, match="the code of a policy has changed"):
        run_batch(TWO_DAYS, 1, tmp_path / "out", overrides=changed)


def test_functions_can_be_swept(run_batch):
    result = run_batch(TWO_DAYS, 1, sweep={"policy.state": ["none", closure_above(10)]})
    assert result.runs["policy.state"].tolist() == ["none", "<lambda>"]
