"""Each of ADMM's steps against the same small problem in cvxpy."""

import cvxpy as cp
import numpy as np
import pytest

import gridagora as ga
from gridagora.experiments.studies.regression.solvers.participants import FarmStep, GeneratorStep
from gridagora.experiments.studies.regression.solvers.problem import FarmData
from gridagora.experiments.studies.regression.solvers.system_operator import SystemOperator


def minimise(cost, constraints):
    cp.Problem(cp.Minimize(cost), constraints).solve(cp.CLARABEL, tol_gap_rel=1e-11)


@pytest.mark.parametrize("step", [0.2, 5.0])
@pytest.mark.parametrize("quadratic", [0.0, 0.05])
def test_a_generators_closed_form_is_its_best_answer(step, quadratic):
    target = np.random.default_rng(0).uniform(-50, 250, (2, 200))
    both = cp.Variable(target.shape)
    change = both[1] - both[0]
    cost = cp.sum(quadratic * both[1] ** 2 + 10 * both[0] + cp.maximum(30 * change, 5 * change))
    minimise(cost + step / 2 * cp.sum_squares(both - target), [both >= 20, both <= 120])
    generator = GeneratorStep(20, 120, 10, quadratic, up_cost=30, down_cost=5)
    np.testing.assert_allclose(generator.propose(target, step), both.value, atol=1e-2)


@pytest.mark.parametrize("limit", [0.5, 1.2, 50.0])
def test_a_farm_gives_its_best_answer_as_the_target_drifts_and_jumps(limit):
    rng = np.random.default_rng(1)
    features, wind = 100 * rng.random((30, 8)), 100 * rng.random(30)
    features[:, 6], features[:, 7] = features[:, 0], 0.0  # one repeats and one vanishes
    farm, target = FarmStep(FarmData(features, wind, 0.1, limit), 7.0), np.zeros((2, 30))
    for move in [80, 1, 1, 10, 10, 200, 1, 10]:
        target = target + rng.normal(0, move, target.shape)
        weights, delivered = cp.Variable(8), cp.Variable(30)
        both = cp.vstack([features @ weights, delivered])
        cost = 0.1 * cp.sum_squares(both[0] - wind) + 7 * cp.sum(wind - delivered)
        rules = [cp.norm1(weights) <= limit, delivered >= 0, delivered <= wind]
        minimise(cost + 0.25 * cp.sum_squares(both - target), rules)
        np.testing.assert_allclose(farm.propose(target, 0.5), both.value, atol=1e-2)


def test_the_operator_keeps_a_line_within_its_limit_and_sheds_only_in_real_time():
    network = ga.Network([1, 2], [0, 100], [1], [2], reactance=[0.1], limit=[30])
    operator = SystemOperator(network, np.array([0, 1]), network.load.copy(), shedding_cost=40)
    wanted = np.array([[[90.0], [90.0]], [[10.0], [10.0]]])
    # The second must rise to 70, but past 10 + 40 / step shedding is cheaper.
    np.testing.assert_allclose(operator.accept(wanted, 2.0)[..., 0], [[30, 30], [70, 30]])
