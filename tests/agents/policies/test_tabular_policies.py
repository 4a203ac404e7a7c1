"""Steps that shrink, the average strategy, and the settings of `dva`."""

import numpy as np
import pytest

import gridagora as ga
from gridagora.experiments.studies.dva.day import with_defaults
from gridagora.learners.tabular import TabularLearner
from gridagora.scenarios.loading import load_scenario

from support import model_of, one_hour

TABULAR = ["q_learning", "wolf_phc", "cpf", "ml_wolf_phc"]


def monopolist(name, worlds=1, **options):
    """It sells 2 MW that cost 100 at its own bid, 110 or 120: a reward of 20 or 40."""
    plant = {"kind": "cdg", "units": {"only": {"capacity": 10, "linear_cost": 100}}}
    scenario = one_hour({"plant": plant}, 2, energy={"price_floor": 110, "price_cap": 120})
    policy = {"name": name, "state": "none", **options}
    model = model_of(scenario, policy=policy, worlds=worlds)
    return model.loop, model.market.agents[0].policy._learner


def prices_of(loop, days=1):
    return np.array([loop.step().bid_price[:, 0, 0] for _ in range(days)])


def test_the_learning_rate_shrinks():
    """A rate of 1 is 1/2 on day 1 and 1/3 on day 2, so a value is the mean of 0 and the rewards."""
    options = {"learning_rate": 1, "learning_rate_days": 1, "discount": 0, "exploration": 0}
    loop, learner = monopolist("q_learning", **options)
    reward = 2 * (prices_of(loop, 2)[0, 0] - 100)
    assert learner.tables.value.max() == pytest.approx(2 * reward / 3)


def test_the_climbing_steps_shrink():
    """It loses on day 1 and takes 0.2 / 2. It wins on day 2 and takes 0.06 / 3."""
    options = {"win_step": 0.06, "lose_step": 0.2, "step_days": 1, "learning_rate": 0}
    loop, learner = monopolist("wolf_phc", **options)
    learner.tables.value[:] = [0, 1]
    prices_of(loop, 2)
    assert learner.tables.policy[0, 0] == pytest.approx([0.38, 0.62])


@pytest.mark.parametrize(("conservative_days", "share"), [(None, 0.8), (10, 0.4)])
def test_the_conservative_weight_fades(conservative_days, share):
    options = {"wolf_weight": 0.2, "conservative_days": conservative_days}
    loop, learner = monopolist("ml_wolf_phc", worlds=4000, **options)
    prices_of(loop, 9)
    learner.tables.maximin_policy[:], learner.tables.policy[:] = [1, 0], [0, 1]
    assert (prices_of(loop.frozen_copy()) == 110).mean() == pytest.approx(share, abs=0.03)


def test_the_average_favours_later_strategies():
    """With a memory of 1/2, visits 1 to 4 take weights of 1, 1, 2/3 and 1/2."""
    learner = TabularLearner(1, 2, [2], wolf=True, averages=True)
    for visits, chance in enumerate([0.9, 0.6, 0.0, 1.0], start=1):
        learner.tables.visits[0, 1], learner.tables.policy[0, 1] = visits, [chance, 1 - chance]
        learner.update_average(np.array([1]), wolf_weight=1.0, memory=0.5)
    assert learner.average_strategy[0] == pytest.approx(np.array([[0.5, 0.5], [0.6, 0.4]]))


def test_the_average_is_of_the_mixture_in_each_group():
    learner = TabularLearner(1, 1, [2, 2], wolf=True, maximin=True, averages=True)
    learner.tables.policy[:], learner.tables.maximin_policy[:] = [1, 0, 0, 1], [0, 1, 0, 1]
    learner.update_average(np.array([0]), wolf_weight=0.25, memory=1.0)
    assert learner.average_strategy[0, 0] == pytest.approx([0.25, 0.75, 0, 1])


def test_the_strategy_of_q_learning_is_shared_among_its_best_actions():
    learner = TabularLearner(1, 1, [3], averages=True)
    learner.tables.value[:] = [5, 1, 5]
    learner.update_average(np.array([0]), wolf_weight=1.0, memory=1.0)
    assert learner.average_strategy[0, 0] == pytest.approx([0.5, 0, 0.5])


def test_frozen_play_draws_from_the_average():
    """Two steps of 0.1 take the chance of 120 to 0.6 and 0.7, which average 0.65."""
    options = {"win_step": 0.1, "lose_step": 0.1, "learning_rate": 0, "average_memory": 1}
    loop, learner = monopolist("wolf_phc", worlds=20_000, **options)
    learner.tables.value[:] = [0, 1]
    prices_of(loop, 2)
    assert (prices_of(loop.frozen_copy()) == 120).mean() == pytest.approx(0.65, abs=0.01)


@pytest.mark.parametrize("name", TABULAR)
def test_averaging_changes_nothing_that_is_learned(name):
    plain, averaged = (monopolist(name, 3, average_memory=each)[0] for each in (0, 0.5))
    assert np.array_equal(prices_of(plain, 50), prices_of(averaged, 50))


def test_the_study_has_the_papers_settings_and_not_those_of_dva():
    assert load_scenario("dva").policy.model_extra
    policy = load_scenario("dva", with_defaults("ml_wolf_phc")).policy
    assert policy.model_dump() == {"name": "ml_wolf_phc"}


@pytest.mark.parametrize("key", ["policy", "policy.name"])
@pytest.mark.parametrize("name", ["q_learning", "wolf_phc", "cpf", "best_response"])
def test_another_policy_takes_none_of_the_settings_of_dva(key, name):
    assert load_scenario("dva", {key: name}).policy.model_dump() == {"name": name}
    in_a_file = load_scenario({"extends": "dva", "policy": name})
    assert in_a_file.policy.model_dump() == {"name": name}


@pytest.mark.filterwarnings("error::gridagora.InputWarning")
def test_one_setting_of_dva_can_be_changed():
    policy = model_of("dva", policy__states=4, policy__learning_rate=0.05).market.agents[0].policy
    assert policy._learner.tables.visits.shape == (24, 4)
    assert (policy._learning_rate, policy._discount) == (0.05, 0)


@pytest.mark.slow
def test_dva_reaches_an_equilibrium():
    assert ga.run("dva").summary["verdict"] == "equilibrium"
