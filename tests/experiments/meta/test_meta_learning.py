"""Learning a start over tasks, storing it, and starting from it."""

import shlex

import numpy as np
import pytest

import gridagora as ga
from gridagora.experiments.meta.family import Family
from gridagora.scenarios.policy_files import read_policy_file

DEMAND = {"demand": (5, 6)}
BRIEF = {"tasks": 2, "days": 20, "worlds": 2}
QUICK = {"equilibrium.rounds": 16}

# The plant sells the whole demand at its own bid, so it earns demand * (bid - cost).
MONOPOLY = {
    "periods": 1,
    "demand": 1,
    "market": {"price_tick": 10, "shares": [1], "energy": {"price_floor": 10, "price_cap": 30}},
    "policy": {"name": "cpf", "state": "none", "maximin_days": 1},
    "agents": {"plant": {"kind": "generator", "capacity": 10, "linear_cost": 0}},
}


def tables_in(file):
    return {each.agent: each.arrays for each in read_policy_file(file).policies}


def test_the_start_holds_the_blend_of_the_tasks_worst_rewards(tmp_path):
    vary = {"demand": (1, 5)}
    first, second = (task["demand"] for task in Family(vary).draw(2, seed=0))
    file = ga.meta_learn(MONOPOLY, vary, out=tmp_path / "start.npz", tasks=2, days=400)
    start = tables_in(file)["plant"]
    # The first task's figures stand, and the second moves them by half of the step of 0.5.
    demand = 0.75 * first + 0.25 * second
    bids = read_policy_file(file).policies[0].levels[0][1:]
    np.testing.assert_allclose(start["worst_reward"].ravel(), demand * np.array(bids))
    # Both tasks end sure of the cap, so the rest keep 0.5 * 0.75 of their even chances.
    rest = 0.375 / len(bids)
    chances = [rest] * (len(bids) - 1) + [0.625 + rest]
    np.testing.assert_allclose(start["maximin_policy"].ravel(), chances, atol=1e-12)
    assert (start["days"].tolist(), start["visits"].sum()) == ([400], 0)


def test_the_start_gives_way_in_a_task_where_its_bid_is_not_the_safest(tmp_path):
    """Alone, the plant bids the cap. A rival at 20 leaves it nothing there."""
    rival = {"kind": "generator", "capacity": 10, "linear_cost": 20, "policy": "truthful"}
    file = ga.meta_learn(MONOPOLY, {"demand": (1, 5)}, out=tmp_path / "start.npz", days=200, step=1)
    overrides = QUICK | {"start_from": file}
    assert ga.run(MONOPOLY, days=5, overrides=overrides).awards["bid_price"].item() == 30
    overrides |= {"agents.rival": rival, "equilibrium.stop": False}
    assert ga.run(MONOPOLY, days=600, overrides=overrides).awards["bid_price"][0] < 20


def test_it_reaches_an_equilibrium_while_a_cold_start_is_far_from_one(tmp_path):
    overrides = QUICK | {"policy": "cpf"}
    file = ga.meta_learn("dva-noon", DEMAND, out=tmp_path / "a.npz", tasks=4, overrides=overrides)
    assert not ga.run("dva-noon", days=250, overrides=overrides).summary["converged"]
    started = ga.run("dva-noon", days=250, overrides=overrides | {"start_from": file})
    assert started.summary["converged"]


@pytest.mark.parametrize("name", ["cpf", "ml_wolf_phc", "wolf_phc", "q_learning"])
def test_every_tabular_policy_starts_from_its_file(name, tmp_path):
    overrides = QUICK | {"policy": {"name": name, "average_memory": 0.2}}
    file = ga.meta_learn("dva-noon", DEMAND, out=tmp_path / "a.npz", overrides=overrides, **BRIEF)
    for table, values in tables_in(file)["cdg"].items():
        assert not np.isnan(values).any()
        if table.endswith(("policy", "strategy")):
            np.testing.assert_allclose(values.sum(axis=-1), 1)
    result = ga.run("dva-noon", days=2, worlds=3, overrides=overrides | {"start_from": file})
    assert result.summary["days"] == 2


def test_the_same_seed_gives_the_same_file(tmp_path):
    first, again, other = (
        ga.meta_learn("dva-noon", DEMAND, out=tmp_path / name, seed=seed, **BRIEF).read_bytes()
        for name, seed in (("a.npz", 1), ("b.npz", 1), ("c.npz", 2))
    )
    assert first == again != other


def test_a_file_is_replaced_only_on_request(tmp_path):
    (file := tmp_path / "start.npz").write_text("earlier")
    with pytest.raises(ga.InputError, match="already exists"):
        ga.meta_learn("dva-noon", DEMAND, out=file, **BRIEF)
    assert file.read_text() == "earlier"
    ga.meta_learn("dva-noon", DEMAND, out=file, overwrite=True, **BRIEF)
    assert len(tables_in(file)) == 5
    assert list(tmp_path.iterdir()) == [file]


def test_draws_depend_on_neither_the_other_keys_nor_their_number():
    tasks = Family({"x": ["a", "b"], **DEMAND}).draw(200, seed=3)
    assert [{"demand": each["demand"]} for each in tasks[:5]] == Family(DEMAND).draw(5, seed=3)
    demands = [each["demand"] for each in tasks]
    assert 5 <= min(demands) < 5.1
    assert 5.9 < max(demands) < 6
    assert 80 < sum(each["x"] == "a" for each in tasks) < 120


def test_the_command_prints_one_that_runs_also_with_other_learners(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, _ = command(
        *shlex.split(
            "meta-learn dva-noon --vary demand=5:6 --vary agents.vpp1.policy=truthful,random "
            "--set agents.cdg.policy=regret_matching --tasks 2 --days 20 --out new/start.npz"
        )
    )
    assert code == 0
    assert list(tables_in(tmp_path / "new" / "start.npz")) == ["vpp2", "vmg1", "vmg2"]
    _, *arguments = shlex.split(out.splitlines()[-1])
    assert command(*arguments, "--days", 2, "--set", "equilibrium.rounds=4")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "nothing to vary"),
        ("--vary demand", "write KEY=LOW:HIGH or KEY=A,B"),
        ("--vary demand=6:5", "the lower one first"),
        ("--vary demand=5:inf", "must be finite"),
        ("--vary demand=5:6 --vary demand=4,5", "given twice"),
        ("--vary demand=5:6 --set demand=5", "both set and varied"),
        ("--vary seed=1,2", "seed cannot be varied"),
        ("--vary demnd=5:6", "Did you mean 'demand'?"),
        ("--vary market.shortfall_penalty=250,-1", "(market.shortfall_penalty=-1)"),
        ("--vary market.energy.price_cap=200,300", "needs other tables than task 1"),
        ("--vary demand=5:6 --set policy=truthful", "No agent has a tabular policy"),
        ("--vary demand=5:6 --set days=5", "give it as --days"),
        ("--vary demand=5:6 --tasks 0", "tasks: must be a whole number"),
        ("--vary demand=5:6 --step 1.5", "step: must be above 0 and at most 1"),
        ("--vary demand=5:6 --out start", "ends in .npz"),
    ],
)
def test_a_mistake_stops_it_before_any_work(arguments, message, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, _, err = command("meta-learn", "dva-noon", "--out", "start.npz", *arguments.split())
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert message in err


@pytest.mark.parametrize("vary", [["demand"], {"demand": 5}, {"demand": []}, {"demand": (4, 5, 6)}])
def test_what_is_neither_a_range_nor_a_list_is_refused(vary, tmp_path):
    with pytest.raises(ga.InputError, match="list"):
        ga.meta_learn("dva-noon", vary, out=tmp_path / "start.npz")
