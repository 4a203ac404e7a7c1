import gc
import weakref

import mesa
import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora.scenarios.building import Blueprint
from gridagora.scenarios.loading import load_scenario

from support import GENERAL_POLICIES, model_of

QUICK = {"equilibrium.rounds": 4}


def assert_same_tables(first, second, world=None):
    for name, table in first.tables.items():
        other = second.tables[name]
        if world is not None and "world" in other:
            other = other[other["world"] == world]
        pd.testing.assert_frame_equal(table, other, check_exact=True, obj=name)


def test_the_seed_decides_the_result():
    first, again, other = (ga.run("dva", seed=s, days=20, overrides=QUICK) for s in (1, 1, 2))
    assert_same_tables(first, again)
    assert first.summary["metrics"] != other.summary["metrics"]


@pytest.mark.parametrize("policy", GENERAL_POLICIES)
def test_world_zero_is_the_same_among_many(policy):
    many, days = (3, 7) if policy == "bayesian" else (100, 30)  # it fits a model for each world
    alone, among = (
        ga.run("dva-noon", days=days, worlds=worlds, overrides={"policy": policy, **QUICK})
        for worlds in (1, many)
    )
    assert_same_tables(alone, among, world=0)


def test_world_zero_is_the_same_in_the_whole_market():
    mixed = {"agents.cdg.policy": "best_response", "agents.vpp1.policy": "random", **QUICK}
    alone, among = (ga.run("dva", days=8, worlds=n, overrides=mixed) for n in (1, 7))
    assert_same_tables(alone, among, world=0)
    assert among.tables["worlds"]["total_profit"].nunique() == 7


def test_each_world_stops_at_its_own_first_passed_check():
    settings = {"equilibrium": {"rounds": 20, "first_check": 100, "check_every": 100}}
    settings |= {"policy": {"name": "cpf", "maximin_days": 1}}
    alone, among = (ga.run("dva-noon", worlds=n, overrides=settings) for n in (1, 12))
    worlds, checks = among.tables["worlds"], among.tables["checks"]
    assert worlds["days"].nunique() > 1
    passed = checks[checks["nash_conv_share"] <= 0.01]
    assert passed["day"].tolist() == worlds["days"].tolist()
    assert_same_tables(alone, among, world=0)


def test_the_order_of_agents_changes_nothing():
    scenario = load_scenario("dva", QUICK, days=20).resolved()
    backwards = scenario | {"agents": dict(reversed(scenario["agents"].items()))}
    first, second = (ga.run(each).summary["metrics"] for each in (scenario, backwards))
    assert first == pytest.approx(second)


class Spy(ga.Policy):
    def start(self):
        self.seen = []

    def act(self, obs):
        self.seen.append(obs)
        obs["demand"][:] = -1  # a policy cannot spoil the market's data
        return self.truthful_action()


class OptimisingSpy(Spy):
    optimiser = True


def test_only_optimisers_can_ask_what_if():
    model = model_of("dva-noon", policy=Spy, agents__cdg__policy=OptimisingSpy)
    model.step()
    model.step()
    optimiser, other = (agent.policy.seen for agent in model.market.agents[:2])
    assert other[1].what_if is None
    assert optimiser[0].what_if is None
    # At 110 its 1.3 MW of the 7.9 offered sell pro rata; at 120, its rivals' 6.6 MW suffice.
    sold = 5.66 * 1.3 / 7.9
    chp = sold - 0.5
    profit = 110 * sold - 15 - (chp + 49.5 * chp**2 + 0.5 * chp**3)
    bids = np.array([110.0, 120.0]).reshape(1, 2, 1, 1)
    assert optimiser[1].what_if(bids).ravel() == pytest.approx([profit, 0])
    assert other[1]["demand"].item() == 5.66


class LateRiser(ga.Policy):
    def act(self, obs):
        return self.truthful_action() + 90 * (obs.day >= 10)


def test_the_day_count_goes_on_in_a_check():
    result = ga.run("dva-noon", days=10, overrides={"policy": LateRiser, **QUICK})
    assert result.summary["metrics"]["mean_energy_price"] == 200


@pytest.mark.parametrize("rounds", [3, 10, 100])
def test_every_day_of_the_calendar_counts_equally(rounds):
    cheap, dear = ({"kind": "generator", "capacity": 100, "linear_cost": c} for c in (20, 80))
    week = [50, 150, 150, 150, 150, 150, 50]
    scenario = {"periods": 1, "demand": week * 3, "agents": {"cheap": cheap, "dear": dear}}
    result = ga.run(scenario, days=4, overrides={"equilibrium.rounds": rounds})
    assert result.summary["metrics"]["mean_energy_price"] == pytest.approx((2 * 20 + 5 * 80) / 7)


def test_bids_are_clipped_and_snap_to_the_tick():
    actions = {"cdg": [[134.9]], "vpp1": [[135.0]], "vpp2": [[np.inf]], "vmg1": [[-5]]}
    outcome = model_of("dva-noon", policy="truthful").loop.step(actions)
    assert outcome.bids[0].ravel().tolist() == [130, 140, 200, 110, 110]


@pytest.mark.parametrize(
    ("action", "message"),
    [([[np.nan]], "NaN"), ([1, 2], "shape"), (None, "return"), ("x", "numbers")],
)
def test_a_bad_action_names_its_agent(action, message):
    with pytest.raises(ga.InputError, match=f"'vpp2'.*{message}"):
        model_of("dva-noon").loop.step({"vpp2": action})


def test_agents_work_with_mesa_and_models_are_freed():
    model = model_of("dva-noon", policy="truthful")
    collector = mesa.DataCollector(agent_reporters={"name": "name", "profit": "profit"})
    model.step()
    collector.collect(model)
    assert model.agents.select(lambda agent: agent.kind == "vmg").get("name") == ["vmg1", "vmg2"]
    profits = collector.get_agent_vars_dataframe()["profit"]
    assert profits.tolist() == model.loop.yesterday.profit.ravel().tolist()
    alive = weakref.ref(model)
    del model, collector
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize("policy", ["truthful", "random", "q_learning", "ml_wolf_phc"])
@pytest.mark.parametrize("scenario", ["dva", "stackelberg", "regression"])
def test_teams_change_no_bid(scenario, policy):
    few_samples = {"market.train": 50} if scenario == "regression" else {}
    blueprint = Blueprint.load(scenario, {"policy": policy, **few_samples}, worlds=3)
    alone, together = (blueprint.build(in_teams=choice).loop for choice in (False, True))
    assert len(together.market.teams) < len(alone.market.teams)
    for _ in range(20):
        assert np.array_equal(alone.step().bids, together.step().bids)
