import copy
import subprocess
import sys

import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.wrappers.vector import DictInfoToList

import gridagora as ga

from support import fixed, model_of, one_hour


def rollout(env, seed, days, action=0.0):
    """Each day's observations, rewards and infos, with every entry of every action alike."""
    env.reset(seed=seed)
    actions = {agent: np.full(env.action_space(agent).shape, action) for agent in env.agents}
    return [(step[0], step[1], step[4]) for step in (env.step(actions) for _ in range(days))]


def test_the_environment_and_a_run_give_the_same_profits():
    env = ga.parallel_env("dva", agents=["vpp1"])
    days = rollout(env, seed=7, days=20, action=1 / 3)
    same_bids = fixed(price=170, share=0.8, reserve_price=220, carbon_price=310)
    overrides = {"agents.vpp1.policy": same_bids, "equilibrium.rounds": 1}
    history = ga.run("dva", seed=7, days=20, overrides=overrides).tables["agent_history"]
    profits = history.query("agent == 'vpp1'")["profit"].tolist()
    assert [infos["vpp1"]["profit"] for *_, infos in days] == pytest.approx(profits, rel=1e-12)
    _, rewards, infos = days[-1]
    assert rewards["vpp1"] == pytest.approx(profits[-1] * env.reward_scale)
    assert sum(infos["vpp1"]["profit_by_item"].values()) == pytest.approx(profits[-1])
    energy = infos["vpp1"]["price"] @ infos["vpp1"]["award"]
    assert infos["vpp1"]["profit_by_item"]["energy"] == pytest.approx(energy)


def test_an_observation_holds_nothing_of_today():
    """Two histories that agree until today's weather and bids give the same observation."""
    env = ga.parallel_env("dva")
    seen = rollout(env, seed=1, days=3)[-1][0]
    kept = copy.deepcopy(seen)
    env.step({agent: np.ones(96) for agent in env.agents})
    assert all(np.array_equal(seen[agent], kept[agent]) for agent in seen)

    without_carbon = ga.parallel_env("dva", overrides={"market.carbon": False})
    one, other = (rollout(without_carbon, seed, days=3)[-1] for seed in (1, 2))
    assert one[1]["vpp1"] != other[1]["vpp1"]
    assert np.array_equal(one[0]["vpp1"], other[0]["vpp1"])


def test_an_observation_holds_nothing_of_a_rivals_private_data():
    """The rival is priced out either way, so its size, costs and bid leave no public trace."""

    def seen_against(**rival):
        me = {"kind": "generator", "capacity": 5}
        scenario = one_hour({"me": me, "rival": {"kind": "vpp", **rival}}, demand=2)
        observations, _, infos = rollout(ga.parallel_env(scenario, agents=["me"]), 0, 2)[-1]
        return observations["me"].tolist(), repr(infos)

    small = seen_against(renewables={"pv": 1}, policy=fixed(price=180))
    units = {"gas": {"capacity": 50, "linear_cost": 99}}
    assert small == seen_against(renewables={"pv": 9}, units=units, policy=fixed(price=200))


def test_entries_have_names_and_documented_scaling():
    env = ga.gym_env("dva", "vpp1", overrides={"policy": "truthful"})
    env.reset(seed=0)
    action = np.where(np.array(env.action_names) == "price[3]", 9.0, -9.0)
    observation, *_, info = env.step(action)
    named = dict(zip(env.observation_names, observation, strict=True))
    assert info["bid_price"].tolist() == [110, 110, 200] + [110] * 21
    assert named["demand[19]"] == pytest.approx(1)
    assert named["demand[1]"] == pytest.approx(2 * 4.2 / 7.44 - 1)
    assert named["last_price[1]"] == -1


def test_discrete_actions_count_levels_upwards_and_are_clipped():
    env = ga.parallel_env("dva-noon", discrete=True)
    env.reset(seed=0)
    infos = env.step(dict(zip(env.agents, [0, 3, 9, 50, -1], strict=True)))[4]
    assert [info["bid_price"].item() for info in infos.values()] == [110, 140, 200, 200, 110]


def test_shapes_are_alike_unless_asked_otherwise():
    alike, own = ga.parallel_env("dva"), ga.parallel_env("dva", same_shape=False)
    assert {alike.action_space(agent).shape for agent in alike.possible_agents} == {(96,)}
    assert [own.action_space(agent).shape for agent in ("cdg", "vpp1")] == [(72,), (96,)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vpp2": [np.nan]}, "'vpp2' contains NaN"),
        ({"vpp2": [0, 0]}, r"'vpp2' has the shape \(2,\), not \(1,\)"),
        ({"vpp2": "high"}, "'vpp2' is not an array"),
        ({"vpp2": None}, "'vpp2' is missing"),
        ({"vpp22": [0]}, "'vpp22'. Did you mean 'vpp2'"),
    ],
)
def test_a_bad_action_names_its_agent_and_costs_no_day(change, message):
    env = ga.parallel_env("dva-noon", days=1)
    env.reset(seed=0)
    good = dict.fromkeys(env.agents, np.zeros(1))
    with pytest.raises(ga.InputError, match=message):
        env.step({agent: each for agent, each in (good | change).items() if each is not None})
    *_, truncated, infos = env.step(good)
    assert all(truncated.values())
    assert infos["cdg"]["TimeLimit.truncated"]
    with pytest.raises(ResetNeeded):
        env.step(good)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"agent": "vpp9"}, "no agent 'vpp9'"), ({"rival": "frozen"}, "Did you mean 'rivals'")],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ga.InputError, match=message):
        ga.gym_env("dva-noon", **options)


class Creeping(ga.Policy):
    """Bids one tick more for each day that it has learned."""

    learned = 0

    def act(self, obs):
        return self.truthful_action() + 10 * self.learned

    def learn(self, obs, action, reward, next_obs):
        self.learned += 1


@pytest.mark.parametrize(
    ("rivals", "prices"), [("learning", [130, 140, 150, 130]), ("frozen", [130] * 4)]
)
def test_rivals_go_on_across_episodes_until_a_seed_starts_all_anew(rivals, prices):
    options = {"rivals": rivals, "warmup_days": 2, "days": 1}
    env, seen = ga.gym_env("dva-noon", overrides={"policy": Creeping}, **options), []
    for seed in (0, None, None, 0):
        env.reset(seed=seed)
        seen.append(env.step([-1])[4]["price"].item())
    assert seen == prices


def test_an_override_of_the_seed_or_the_days_counts():
    envs = [ga.parallel_env("dva-noon", overrides={"seed": 0, "days": 101}) for _ in range(2)]
    first, second = ([day[1] for day in rollout(env, None, 101)] for env in envs)
    assert first == second


def test_unseeded_environments_differ():
    profits = {rollout(ga.parallel_env("dva"), None, 1)[0][1]["vpp1"] for _ in range(3)}
    assert len(profits) > 1


def test_vector_worlds_equal_single_environments_and_reset_on_the_next_step():
    envs = ga.parallel_vector_env("dva", num_envs=3, agents=["cdg", "vmg2"], days=2)
    first, _ = envs.reset(seed=[4, 5, 6])
    actions = dict.fromkeys(envs.agents, np.zeros((3, 96)))
    envs.step(actions)
    observations, rewards, terminated, truncated, _ = envs.step(actions)
    single = ga.parallel_env("dva", agents=["cdg", "vmg2"])
    expected = rollout(single, seed=5, days=2)[-1]
    assert np.array_equal(observations["vmg2"][1], expected[0]["vmg2"])
    assert np.array_equal(envs.state()[1], single.state())
    assert rewards["vmg2"][1] == expected[1]["vmg2"]
    assert truncated["cdg"].all() and not terminated["cdg"].any()
    observations, rewards, _, truncated, _ = envs.step(actions)
    assert np.array_equal(observations["cdg"], first["cdg"])
    assert not rewards["cdg"].any() and not truncated["cdg"].any()


def test_vector_infos_follow_gymnasium_and_worlds_those_of_a_run():
    envs = DictInfoToList(ga.gym_vector_env("dva-noon", "vpp1", num_envs=4))
    envs.reset(seed=3)
    infos = envs.step(np.full((4, 1), -1.0))[4]
    outcome = model_of("dva-noon", seed=3, worlds=4, agents__vpp1__policy="truthful").loop.step()
    assert [info["profit"] for info in infos] == outcome.profit[:, 0, 1].tolist()
    assert infos[2]["profit_by_item"]["fuel"] == outcome.items["fuel"][2, 0, 1]


def test_the_core_never_imports_torch():
    code = "import sys, gridagora as ga; [getattr(ga, n) for n in ga.__all__]; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "pettingzoo" in done.stdout.split()
    assert "torch" not in done.stdout.split()
