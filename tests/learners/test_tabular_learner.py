import numpy as np
import pytest
from scipy import stats

from gridagora.core.streams import Streams
from gridagora.learners.hill_climbing import best_place, climb
from gridagora.learners.tabular import Rates, TabularLearner

RATES = Rates(learning_rate=0.01, discount=0.8, win_step=0.008, lose_step=0.016, maximin_step=0.3)


def teach(learner, action, reward, state=0, next_state=0):
    as_cell = np.array([state]), np.array([[action]]), np.array([[float(reward)]])
    learner.learn(*as_cell, np.array([next_state]), np.zeros((1, 2)), RATES)


def test_first_wolf_update():
    learner = TabularLearner(1, 1, [3], wolf=True)
    teach(learner, action=0, reward=100)
    assert learner.tables.value[0, 0] == pytest.approx([1, 0, 0])
    assert learner.tables.policy[0, 0] == pytest.approx(1 / 3 + np.array([0.016, -0.008, -0.008]))


def test_a_winner_takes_the_small_step():
    learner = TabularLearner(1, 1, [3], wolf=True)
    teach(learner, action=0, reward=100)
    teach(learner, action=0, reward=100)
    assert learner.tables.policy[0, 0, 0] == pytest.approx(1 / 3 + 0.016 + 0.008)


def test_q_looks_at_the_next_state():
    learner = TabularLearner(1, 2, [2])
    teach(learner, action=1, reward=500, state=1)
    teach(learner, action=0, reward=10, state=0, next_state=1)
    assert learner.tables.value[0, 0, 0] == pytest.approx(0.01 * (10 + 0.8 * 5))


def test_maximin_prefers_the_best_worst_case_to_the_best_mean():
    learner = TabularLearner(1, 1, [2], maximin=True)
    for action, reward in [(0, 82.5), (1, 100), (0, 200), (1, 150)] * 3:
        teach(learner, action, reward)
    assert learner.tables.maximin_policy[0, 0] == pytest.approx([0, 1])


def test_climbing_takes_no_more_than_an_action_has():
    policy = np.array([0.5, 0.499, 0.001])
    climb(policy, (0, 3), 0, 0.016)
    assert policy == pytest.approx([0.509, 0.491, 0])


def test_ties_are_broken_evenly():
    values = np.array([1.0, 5, 0, 5, 5])
    chosen = [best_place(values, (0, 5), draw) for draw in (0.0, 0.33, 0.34, 0.67, 0.999)]
    assert chosen == [1, 1, 3, 4, 4]


def test_choices_follow_the_mixture_and_the_exploration():
    cells = 10_000
    learner = TabularLearner(cells, 1, [4], wolf=True, maximin=True)
    learner.tables.policy[:], learner.tables.maximin_policy[:] = [1, 0, 0, 0], [0, 0, 1, 0]
    evenly = (np.arange(cells)[:, None] + 0.5) / cells
    choice = learner.choose(np.zeros(cells, np.int64), evenly, exploration=0.2, wolf_weight=0.25)
    assert np.bincount(choice[:, 0]) / cells == pytest.approx([0.25, 0.05, 0.65, 0.05], abs=1e-3)


def test_streams_are_uniform_and_unrelated():
    streams = Streams.of_worlds([(0, 0), (0, 1), (1, 0)])
    series = [*streams.uniform(0, 5000), *streams.uniform(1, 5000)]
    series += [streams.child(name).uniform(0, 5000)[0] for name in "ab"]
    series.append([streams.uniform(day, 1)[0, 0] for day in range(2, 5002)])
    assert stats.kstest(np.ravel(series), "uniform").pvalue > 0.01
    assert np.abs(np.corrcoef(series) - np.eye(len(series))).max() < 4 / np.sqrt(5000)
