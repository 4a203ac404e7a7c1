"""What works with Gymnasium's own environments works with these."""

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode

import gridagora as ga

ID = "gridagora.rl:Gridagora-v0"


def next_reward(env):
    return env.step(np.zeros(env.action_space.shape))[1]


def length_of_an_episode(env):
    env.reset(seed=0)
    days = 1
    while not np.all(env.step(np.zeros(env.action_space.shape))[3]):
        days += 1
    return days


def test_none_among_the_seeds_is_drawn():
    envs, rewards = ga.gym_vector_env("dva", "vpp1", num_envs=3), []
    for seeds in ([1, 2, 3], [1, None, 3], [1, None, 3]):
        envs.reset(seed=seeds)
        rewards.append(next_reward(envs))
    assert [len(set(world)) for world in np.transpose(rewards)] == [1, 3, 1]


def test_a_list_of_none_is_no_seed():
    rewards = []
    for seed in (None, [None, None]):
        envs = ga.gym_vector_env("dva", "vpp1", num_envs=2)
        envs.reset(seed=0)
        next_reward(envs)
        envs.reset(seed=seed)
        rewards.append(next_reward(envs).tolist())
    assert rewards[0] == rewards[1]


@pytest.mark.parametrize("seed", [-1, 0.5, "12", [1, "a"], [1, 0.5], [1], [None]])
def test_a_bad_seed_is_named(seed):
    with pytest.raises(ga.InputError, match="seed"):
        ga.gym_vector_env("dva-noon", num_envs=2).reset(seed=seed)


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
@pytest.mark.parametrize(
    ("options", "days"),
    [
        ({}, 100),
        ({"days": 120}, 120),
        ({"max_episode_steps": 2}, 2),
        ({"max_episode_steps": 365}, 365),
        ({"max_episode_steps": -1}, 100),
        ({"max_episode_steps": 5, "days": 3}, 3),
        ({"max_episode_steps": 3, "days": 5}, 3),
    ],
)
def test_max_episode_steps_is_the_length_of_an_episode(make, options, days):
    env = make(ID, scenario="dva-noon", **options)
    assert length_of_an_episode(env) == days
    assert length_of_an_episode(make(env.spec)) == days


def test_wrappers_can_read_the_length_of_an_episode():
    for env in (gymnasium.make(ID, scenario="dva-noon", days=4), ga.gym_env("dva-noon", days=4)):
        assert env.spec.max_episode_steps == 4
        timed = gymnasium.wrappers.TimeAwareObservation(env, normalize_time=True)
        timed.reset(seed=0)
        assert timed.step(np.zeros(1, np.float32))[0][-1] == 0.25


def single(**options):
    return ga.gym_env("dva", "vpp1", **options)


def vector(**options):
    return ga.gym_vector_env("dva", "vpp1", num_envs=2, **options)


@pytest.mark.parametrize("make", [single, vector])
def test_an_assigned_generator_seeds_the_next_reset_only(make):
    env, seen = make(seed=9), []
    for seed in (1, 1, 2):
        env.np_random = np.random.default_rng(seed)
        env.reset()
        first = np.sum(next_reward(env))
        env.reset()
        seen.append((first, np.sum(next_reward(env))))
        assert env.unwrapped._episodes.loop.day == 2
    assert seen[0] == seen[1] != seen[2]
    assert env.np_random_seed == -1


@pytest.mark.parametrize("make", [single, vector])
def test_np_random_seed_is_the_seed_of_the_worlds(make):
    env = make(seed=5)
    assert env.np_random_seed == 5
    env.reset()
    assert env.np_random_seed == 5

    drawn = make()
    drawn.reset()
    env.reset(seed=drawn.np_random_seed)
    assert np.array_equal(next_reward(env), next_reward(drawn))


def test_autoreset_can_be_switched_off():
    assert vector().autoreset_mode is AutoresetMode.NEXT_STEP
    envs = gymnasium.make_vec(ID, 2, scenario="dva-noon", days=1, autoreset_mode="Disabled")
    assert envs.autoreset_mode is envs.metadata["autoreset_mode"] is AutoresetMode.DISABLED
    assert length_of_an_episode(envs) == 1
    with pytest.raises(ResetNeeded):
        next_reward(envs)
    with pytest.raises(ga.InputError, match="'NextStep' or 'Disabled'"):
        vector(autoreset_mode=AutoresetMode.SAME_STEP)


@pytest.mark.parametrize("scenario", ["dva", "commitment", "regression", "reserve-game"])
def test_flat_infos_have_the_same_arrays_at_a_reset_and_on_every_day(scenario):
    env, plain = (ga.parallel_env(scenario, days=1, flat_infos=flat) for flat in (True, False))
    agent = env.possible_agents[0]
    first = env.reset(seed=0)[1][agent]
    assert plain.reset(seed=0)[1][agent] == {}
    actions = {each: np.zeros(env.action_space(each).shape) for each in env.agents}
    last, usual = (each.step(actions)[4][agent] for each in (env, plain))
    np.testing.assert_equal(first, {key: np.zeros(np.shape(last[key])) for key in last})
    del usual["profit_by_item"], usual["TimeLimit.truncated"]
    np.testing.assert_equal(last, usual)
