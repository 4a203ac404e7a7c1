"""Reptile's step, on tables small enough to work by hand."""

import numpy as np
import pytest

from gridagora.learners.reptile import for_training, moved_towards, step_size

INF = np.inf


def test_the_step_falls_evenly():
    assert [step_size(0.8, task, 4) for task in range(4)] == pytest.approx([0.8, 0.6, 0.4, 0.2])


@pytest.mark.parametrize(
    "name", ["value", "policy", "average_policy", "maximin_policy", "average_strategy"]
)
def test_a_table_moves_towards_the_mean_of_the_replicas(name):
    start, learned = np.array([[0.5, 0.5]]), np.array([[1.0, 0.0], [0.8, 0.2]])
    moved = moved_towards({name: start}, {name: learned}, 0.25)
    np.testing.assert_allclose(moved[name], [[0.6, 0.4]])
    assert start.tolist() == [[0.5, 0.5]]


def test_worst_rewards_move_either_way_and_untried_actions_say_nothing():
    start = np.array([[10.0, 10.0, 10.0, INF, INF]])
    learned = np.array([[2.0, 30.0, INF, INF, INF], [6.0, INF, INF, -4.0, INF]])
    with np.errstate(all="raise"):
        moved = moved_towards({"worst_reward": start}, {"worst_reward": learned}, 0.25)
    assert moved["worst_reward"].tolist() == [[8.0, 15.0, 10.0, -4.0, INF]]


def test_visits_are_not_carried_over():
    moved = moved_towards({"visits": np.array([[0]])}, {"visits": np.array([[7], [9]])}, 1.0)
    assert moved["visits"].tolist() == [[0]]


def test_each_task_finds_its_own_worst_rewards():
    start = {"worst_reward": np.array([[1.0, 2.0]]), "maximin_policy": np.array([[0.1, 0.9]])}
    tables = for_training(start)
    assert tables["worst_reward"].tolist() == [[INF, INF]]
    assert tables["maximin_policy"].tolist() == [[0.1, 0.9]]
    assert start["worst_reward"].tolist() == [[1.0, 2.0]]
