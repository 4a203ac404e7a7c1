"""SuperSuit, TorchRL and RLlib, with their own wrappers and checks."""

import importlib.util
import os
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import gridagora as ga

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:PettingZoo in TorchRL")]

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


def library(name):
    if not os.environ.get("CI") and not importlib.util.find_spec(name.partition(".")[0]):
        pytest.skip(f"needs {name}")
    return importlib.import_module(name)


@pytest.fixture
def example(monkeypatch, capsys):
    """Runs one, and returns its variables and the words of each line that it printed."""

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        variables = runpy.run_path(str(EXAMPLES / name))
        return variables, [line.split() for line in capsys.readouterr().out.splitlines()]

    return run


def test_the_shared_policy_example_gives_each_copy_its_own_weather(example):
    library("supersuit")
    short = ["--scenario", "dva-noon", "--steps", 0, "--days", 1]
    env = example("ppo_shared_policy.py", *short, "--copies", 3, "--seed", 2)[0]["env"]
    env.reset()
    by_copy = np.transpose([env.step(np.full((15, 1), -1.0))[1][1::5] for _ in range(10)])
    alone = ga.parallel_env("dva-noon")
    alone.reset(seed=7)
    rewards = [alone.step({each: [-1.0] for each in alone.agents})[1]["vpp1"] for _ in range(10)]
    assert len(np.unique(by_copy, axis=0)) == 3
    assert by_copy[1] == pytest.approx(rewards)


def test_profits_and_prices_reach_a_torchrl_rollout():
    envs = library("torchrl.envs")
    market = ga.parallel_env("dva", days=3, flat_infos=True)
    env = envs.PettingZooWrapper(market, group_map={"agents": market.possible_agents}, seed=0)
    envs.check_env_specs(env)
    days = env.rollout(7, break_when_any_done=False)["next"]
    assert days["truncated"].ravel().tolist() == [False, False, True] * 2 + [False]
    profit, reward = days["agents", "info", "profit"], days["agents", "reward"][..., 0]
    assert profit.numpy() * market.reward_scale == pytest.approx(reward.numpy(), rel=1e-5)
    assert days["agents", "info", "price"].min() >= 110


def test_torchrl_steps_a_vector_environment_across_episodes():
    vector = ga.gym_vector_env("dva", "vpp1", num_envs=2, days=3, autoreset_mode="Disabled")
    env = library("torchrl.envs").GymWrapper(vector)
    env.set_seed(0)
    days = env.rollout(7, break_when_any_done=False)["next"]
    assert days["truncated"][..., 0].tolist() == [[False, False, True] * 2 + [False]] * 2
    assert days["reward"].ne(0).all()


def test_the_torchrl_example_learns(example):
    library("torchrl")
    variables, lines = example("torchrl_multi_agent.py", "--days", 50)
    share = variables["table"]["nash_conv_share"]
    assert share["trained"] < share["random"] / 4
    prices = {line[0]: float(line[2]) for line in lines if line[0].isdigit()}
    assert prices["100"] > 150 and prices["1000"] < 120  # from random bids to the floor of 110


@pytest.mark.parametrize("scenario", ["dva-noon", "dva", "zonal", "reserve-game"])
def test_the_rllib_example_passes_rllibs_check_without_starting_ray(example, scenario):
    ray = library("ray")
    variables, lines = example("rllib_multi_agent.py", "--scenario", scenario)
    assert lines[-1][:3] == ["RLlib's", "check", "passed"]
    assert variables["env"].par_env._episodes.loop.day == 1  # the check played a day
    assert not ray.is_initialized()
