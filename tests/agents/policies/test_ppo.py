import importlib.util
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridagora as ga

from support import NEEDS_TORCH, model_of

TASKS = Path(__file__).parents[3] / "benchmarks" / "tasks"
SMALL = {"name": "ppo", "batch": 128, "hidden": [16]}
QUICK = {"policy": SMALL, "equilibrium.rounds": 4, "equilibrium.max_rounds": 4}
MONOPOLY = {
    "periods": 2,
    "demand": [10, 30],
    "market": {"energy": {"price_cap": 100}, "shares": [1], "price_levels": 6},
    "agents": {
        "firm": {"kind": "generator", "capacity": 30, "linear_cost": 0, "policy": SMALL},
        "small": {"kind": "generator", "capacity": 10, "linear_cost": 53, "strategy": "at_cost"},
    },
}


def test_without_torch_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(ga.InputError, match=r'needs PyTorch.*pip install "\.\[rl\]"'):
        ga.run("dva-deep")


@NEEDS_TORCH
@pytest.mark.parametrize(
    ("options", "profit"),
    [
        ({}, 530 + 2000),
        ({"critic": "central"}, 530 + 2000),
        ({"actions": "categorical"}, 400 + 2000),
    ],
)
def test_each_period_gets_its_own_best_bid(options, profit):
    """It undercuts the rival's 53 in the first hour, and bids the cap in the second."""
    overrides = {"agents.firm.policy": SMALL | options, "equilibrium.check": False}
    result = ga.run(MONOPOLY, days=400, overrides=overrides)
    assert result.summary["metrics"]["profit_firm"] == pytest.approx(profit, rel=0.025)
    assert result.summary["worlds"] == len(result.tables["worlds"]) == 1


@NEEDS_TORCH
def test_a_seed_gives_one_result_and_leaves_torchs_own_state_alone():
    import torch

    state, threads = torch.random.get_rng_state(), torch.get_num_threads()
    first, again, other = (
        ga.run("dva-noon", seed=seed, days=20, worlds=3, overrides=QUICK, workers=workers)
        for seed, workers in ((1, 1), (1, 3), (2, 1))
    )
    pd.testing.assert_frame_equal(first.tables["agent_history"], again.tables["agent_history"])
    assert not first.tables["agent_history"].equals(other.tables["agent_history"])
    assert torch.equal(state, torch.random.get_rng_state())
    assert torch.get_num_threads() == threads


@NEEDS_TORCH
def test_the_runs_of_a_batch_learn_apart():
    runs = ga.batch("dva-noon", 2, days=10, overrides=QUICK, workers=1).runs
    alone = ga.run("dva-noon", seed=int(runs["seed"][1]), days=10, overrides=QUICK)
    assert runs["total_profit"][1] == alone.summary["metrics"]["total_profit"]


@NEEDS_TORCH
@pytest.mark.parametrize("networks", ["independent", "shared"])
def test_a_run_goes_on_from_its_stored_networks(networks, tmp_path):
    overrides = QUICK | {"policy": SMALL | {"networks": networks, "critic": "central"}}
    ga.run("dva", days=3, overrides=overrides, out=tmp_path)
    whole = ga.run("dva", days=6, overrides=overrides)
    assert ga.run(tmp_path, days=6, resume=True).summary["metrics"] == whole.summary["metrics"]
    with pytest.raises(ga.InputError, match=r"does not fit.*other options.*observe: "):
        ga.run("dva", overrides=overrides | {"start_from": tmp_path, "policy.observe": ["demand"]})


@NEEDS_TORCH
@pytest.mark.parametrize(("networks", "alike"), [("independent", False), ("shared", True)])
def test_shared_networks_are_the_same_for_agents_with_other_fields(networks, alike):
    model = model_of("dva", policy=SMALL | {"networks": networks}, worlds=6)
    for _ in range(2):
        model.step()
    cdg, vpp = (agent.policy.stored_arrays()["actor.0.bias"] for agent in model.market.agents[:2])
    assert cdg.any()
    assert np.array_equal(cdg, vpp) == alike


@NEEDS_TORCH
def test_frozen_rivals_learn_nothing():
    env = ga.gym_vector_env("dva-noon", num_envs=128, overrides={"policy": SMALL}, rivals="frozen")
    env.reset(seed=0)
    for _ in range(3):
        env.step(env.action_space.sample())
    assert env._episodes.loop.market.agents[1].policy.stored_arrays()["updates"] == 0


@NEEDS_TORCH
@pytest.mark.parametrize("scenario", ["mixed", "national", "commitment", "zonal", "microgrid"])
def test_it_trains_in_markets_with_storage_dates_and_units(scenario):
    model = model_of(scenario, policy=SMALL | {"batch": 24, "critic": "central", "discount": 0.5})
    for _ in range(2):
        model.loop.step()
    arrays = model.market.agents[0].policy.stored_arrays()
    assert arrays["updates"] == 2
    assert all(np.isfinite(each).all() for each in arrays.values())


@NEEDS_TORCH
def test_an_unknown_observation_is_refused():
    with pytest.raises(ga.InputError, match=r"no observation 'demnd'.*demand"):
        ga.run("dva-noon", overrides={"policy": SMALL | {"observe": ["demnd"]}})


@NEEDS_TORCH
@pytest.mark.slow
@pytest.mark.parametrize(
    ("task", "profits"), [("duopoly", [3000, 6000]), ("pay-as-bid", [3000, 3000])]
)
def test_the_payoffs_of_the_fabra_duopoly(task, profits):
    overrides = {"policy": "ppo", "equilibrium.check": False, "equilibrium.rounds": 4000}
    result = ga.run(TASKS / f"{task}.yaml", days=1000, overrides=overrides)
    assert sorted(result.profits["profit"]) == pytest.approx(profits, rel=0.05)


@NEEDS_TORCH
@pytest.mark.slow
def test_dva_deep_comes_near_an_equilibrium():
    assert ga.run("dva-deep").summary["nash_conv_share"] <= 0.02
