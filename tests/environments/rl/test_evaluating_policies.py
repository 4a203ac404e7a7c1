import numpy as np
import pytest

import gridagora as ga
from gridagora.agents.policies.registry import POLICIES

from support import GENERAL_POLICIES, fixed, one_hour

SELLER = {"kind": "generator", "capacity": 1}
DUOPOLY = one_hour({"a": SELLER, "b": SELLER}, 1.5, price_tick=90) | {"equilibrium": {"rounds": 5}}


def test_one_callable_bids_for_all_beside_the_baselines():
    table = ga.evaluate(DUOPOLY, lambda observation: np.ones(1), days=60, worlds=2)
    assert table.index.tolist() == ["trained", "truthful", "best_response"]
    assert table["total_profit"].tolist() == pytest.approx([300, 165, 300])
    assert table["mean_energy_price"].tolist() == pytest.approx([200, 110, 200])
    assert table["nash_conv"].tolist() == pytest.approx([100, 35, 0])
    assert table["converged"].tolist() == [False, False, True]


def test_baselines_take_the_same_seats_against_the_same_rivals():
    overrides = {"agents.b.policy": fixed(price=200)}
    like_sb3 = {"a": lambda observation: (1, None)}
    table = ga.evaluate(
        DUOPOLY, like_sb3, days=5, overrides=overrides, discrete=True, rivals="frozen"
    )
    assert table["profit_a"].tolist() == pytest.approx([150, 200, 200])
    assert table["gain_a"].tolist() == pytest.approx([50, 0, 0])


def test_actions_in_the_markets_units_are_pointed_out():
    with pytest.warns(ga.InputWarning, match="far outside"):
        table = ga.evaluate(DUOPOLY, lambda observation: (130.0,), days=1, baselines="random")
    assert table.index.tolist() == ["trained", "random"]


def test_callables_see_what_the_environment_shows():
    seen = []
    ga.evaluate(DUOPOLY, {"a": lambda obs: seen.append(obs) or [0.5]}, days=2, baselines=[])
    env = ga.gym_env(DUOPOLY, "a")
    assert np.array_equal(seen[:2], [env.reset(seed=0)[0], env.step([0.5])[0]])


@pytest.mark.parametrize(
    ("policies", "message"),
    [
        ({"c": abs}, "no agent 'c'"),
        ({"a": "cpf"}, "must be a function"),
        ({"b": abs}, "'b' has the"),
    ],
)
def test_bad_policies_are_named(policies, message):
    with pytest.raises(ga.InputError, match=message):
        ga.evaluate(DUOPOLY, policies)


@pytest.mark.parametrize("policy", GENERAL_POLICIES)
def test_the_bundled_policies_pass_the_check(policy):
    assert ga.check_policy(POLICIES[policy], "dva-noon") is None


class OwnGenerator(ga.Policy):
    def act(self, obs):
        return np.random.default_rng().uniform(110, 200, (self.worlds, 1, 1))


class MixesWorlds(ga.Policy):
    def act(self, obs):
        return np.full((self.worlds, 1, 1), 110 + 90 * obs.random().mean())


class LearnsWhileActing(ga.Policy):
    calls = 0

    def act(self, obs):
        self.calls += 1
        return self.truthful_action() + self.calls


class Flat(ga.Policy):
    def act(self, obs):
        return [150.0]


class Silent(ga.Policy):
    pass


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (OwnGenerator, "obs.random"),
        (MixesWorlds, "other worlds"),
        (LearnsWhileActing, "changed by an equilibrium check"),
        (Flat, "shape"),
        (Silent, "must define act"),
        (dict, "subclass"),
    ],
)
def test_the_check_names_each_fault(policy, message):
    with pytest.raises(ga.InputError, match=message):
        ga.check_policy(policy, "dva-noon")
