"""The libraries' own tests, on whatever scenarios are bundled."""

import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo import test as pettingzoo_test

import gridagora as ga

from support import BUNDLED

pytestmark = [
    pytest.mark.parametrize("scenario", BUNDLED),
    pytest.mark.filterwarnings("error"),
    # Agents keep the names that the scenario gives them.
    pytest.mark.filterwarnings("ignore:We recommend agents to be named"),
]


@pytest.mark.parametrize("discrete", [False, True])
def test_pettingzoo(scenario, discrete):
    options = {"days": 8, "discrete": discrete}
    if discrete:  # PettingZoo remarks on every MultiDiscrete space
        warnings.filterwarnings("ignore", "Action space for each agent probably should be")
    pettingzoo_test.parallel_api_test(ga.parallel_env(scenario, **options), num_cycles=20)
    pettingzoo_test.api_test(ga.aec_env(scenario, **options), num_cycles=20)
    pettingzoo_test.parallel_seed_test(lambda: ga.parallel_env(scenario, **options))
    pettingzoo_test.seed_test(lambda: ga.aec_env(scenario, **options), num_cycles=20)
    pettingzoo_test.state_test(
        ga.aec_env(scenario, **options), ga.parallel_env(scenario, **options)
    )


@pytest.mark.parametrize("discrete", [False, True])
def test_gymnasium(scenario, discrete):
    check_env(ga.gym_env(scenario, discrete=discrete))


def test_registered_for_make_and_make_vec(scenario):
    name = "gridagora.rl:Gridagora-v0"
    env = gymnasium.make(name, scenario=scenario, days=2, render_mode="rgb_array")
    envs = gymnasium.make_vec(name, num_envs=3, scenario=scenario, days=2)
    envs = gymnasium.wrappers.vector.RecordEpisodeStatistics(envs)
    assert np.array_equal(env.reset(seed=5)[0], envs.reset(seed=5)[0][0])
    blank, total = env.render(), 0.0
    envs.action_space.seed(0)
    for _ in range(2):
        actions = envs.action_space.sample()
        observations, _, _, truncated, infos = envs.step(actions)
        total += env.step(actions[0])[1]
        assert observations in envs.observation_space
    assert truncated.all()
    assert infos["episode"]["r"][0] == pytest.approx(total)
    assert env.render().shape == blank.shape
    assert not np.array_equal(env.render(), blank)
