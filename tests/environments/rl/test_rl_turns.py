import numpy as np
import pytest
from pettingzoo.utils.conversions import aec_to_parallel

import gridagora as ga


def test_it_has_the_names_and_the_scale_of_the_parallel_environment():
    env, parallel = ga.aec_env("dva", same_shape=False), ga.parallel_env("dva", same_shape=False)
    assert env.reward_scale == parallel.reward_scale
    assert env.observation_names("cdg") == parallel.observation_names("cdg")
    assert [len(env.action_names(agent)) for agent in ("cdg", "vpp1")] == [72, 96]
    assert aec_to_parallel(env).reward_scale == parallel.reward_scale


@pytest.mark.parametrize("bad", [[np.nan], [0, 0], "high", None])
@pytest.mark.parametrize("culprit", ["cdg", "vmg2"])
def test_a_bad_action_is_refused_in_its_turn_and_can_be_made_again(culprit, bad):
    env, parallel = ga.aec_env("dva-noon"), ga.parallel_env("dva-noon")
    env.reset(seed=0)
    parallel.reset(seed=0)
    for agent in env.possible_agents:
        if agent == culprit:
            with pytest.raises(ga.InputError, match=f"'{culprit}'"):
                env.step(bad)
        assert env.agent_selection == agent
        env.step([0.0])
    assert env.rewards == parallel.step({agent: [0.0] for agent in parallel.agents})[1]


def test_one_array_may_be_reused_for_all_turns():
    env, action = ga.aec_env("dva-noon", agents=["cdg", "vpp1"]), np.zeros(1)
    env.reset(seed=0)
    for value in (-1.0, 1.0):
        action[0] = value
        env.step(action)
    assert [info["bid_price"].item() for info in env.infos.values()] == [110, 200]
