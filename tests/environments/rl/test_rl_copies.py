"""Libraries clone environments with `copy.deepcopy` or cloudpickle, and seed the clones."""

import copy

import cloudpickle
import gymnasium
import numpy as np
import pytest
from gymnasium.vector import SyncVectorEnv

import gridagora as ga

from support import BUNDLED

pytestmark = pytest.mark.filterwarnings("error::gridagora.errors.InputWarning")

# Fewer samples keep the microgrid's programs small.
QUICKER = {"microgrid": {"agents.microgrid.uncertainty.kept": 2}}


def copies_of(original):
    return copy.deepcopy(original), cloudpickle.loads(cloudpickle.dumps(original))


@pytest.mark.parametrize("scenario", BUNDLED)
def test_a_copy_of_an_environment_goes_on_like_the_original(scenario):
    """In the warm-up the agent's own optimiser runs, with whatever solver it has."""
    env = ga.gym_env(scenario, warmup_days=1, overrides=QUICKER.get(scenario))
    action = np.zeros(env.action_space.shape)
    env.reset(seed=0)
    env.step(action)
    copies = copies_of(env)
    observation, reward, *_ = env.step(action)
    for each in copies:
        np.testing.assert_equal(each.step(action)[:2], (observation, reward))


@pytest.mark.parametrize("scenario", BUNDLED)
def test_a_copy_of_a_model_goes_on_like_the_original(scenario):
    model = ga.Model(scenario, seed=0, **QUICKER.get(scenario, {}))
    model.step()
    copies = copies_of(model)
    for each in (model, *copies):
        each.step()
    for each in copies:
        assert each.loop.day == 2
        assert np.array_equal(each.loop.yesterday.profit, model.loop.yesterday.profit)


def test_a_copy_of_the_turn_based_environment_goes_on_in_the_middle_of_a_day():
    env = ga.aec_env("dva-noon")
    env.reset(seed=0)
    env.step([-1.0])
    copies = copies_of(env)
    for each in (env, *copies):
        for _ in range(4):
            each.step([0.0])
    assert env.rewards["vpp1"] != 0
    assert [each.rewards for each in copies] == [env.rewards] * 2


def clones(**options):
    """As SuperSuit makes them."""
    env = ga.gym_env("dva", "vpp1", **options)
    return SyncVectorEnv([lambda: cloudpickle.loads(cloudpickle.dumps(env))] * 3)


def made_alike(**options):
    name, arguments = "gridagora.rl:Gridagora-v0", {"scenario": "dva", "agent": "vpp1"}
    return gymnasium.make_vec(name, 3, "sync", **arguments, **options)


def rewards_of(envs):
    return envs.step(np.zeros(envs.action_space.shape))[1].tolist()


@pytest.mark.parametrize("vectorised", [clones, made_alike])
def test_copies_that_share_the_seed_option_warn(vectorised):
    envs = vectorised(seed=5)
    with pytest.warns(ga.InputWarning, match=r"seed=5.*same weather.*reset\(seed="):
        envs.reset()
    assert len(set(rewards_of(envs))) == 1


@pytest.mark.parametrize("vectorised", [clones, made_alike])
def test_a_seeded_reset_parts_the_copies_for_all_later_episodes(vectorised):
    rewards = []
    for envs in (vectorised(), vectorised(seed=5)):
        envs.reset(seed=5)
        envs.reset()
        rewards.append(rewards_of(envs))
    assert len(set(rewards[0])) == 3
    assert rewards[0] == rewards[1]


def test_using_the_seed_option_for_one_environment_after_another_does_not_warn():
    envs, rewards = [ga.gym_env("dva", "vpp1", seed=5) for _ in range(2)], []
    for env in envs:
        env.reset()
        rewards.append(env.step(np.zeros(96))[1])
    assert rewards[0] == rewards[1]
