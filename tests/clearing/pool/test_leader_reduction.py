"""The leader's convex program against the game it stands for, on one bus and for one hour.

In the paper's form the leader picks prices, and the microgrid's optimality conditions are its
constraints. Each limit either binds or has no multiplier, so trying every choice solves it exactly.
"""

from itertools import product
from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pytest

from gridagora.clearing.pool.offers import MicrogridOffers, RiskRules, ThermalOffers
from gridagora.clearing.pool.pool import ReservePool

ERRORS = np.array([-0.2, 0.0, 0.1, 0.2, 0.4])
CAPACITY, RATIO, CAP, RADIUS = 3.0, 0.5, 0.4, 0.04
TAIL_MEAN = {0.4: 0.3, 0.8: 0.175}  # of the errors, by epsilon
RESERVE_COST = 5 + 4 * (0.14 + RADIUS)  # with the penalty; 0.14 is the mean of max(error, 0)

CASES = [
    SimpleNamespace(linear=a, quadratic=q, own_load=own, load=load, need=need, epsilon=epsilon)
    for a, q, own, load, need, epsilon in [
        (0.0, 0.5, 2.0, 3.0, 2.0, 0.4),  # the CVaR limit binds
        (1.0, 1.5, 0.5, 3.0, 2.0, 0.8),  # reserve drags output up
        (0.0, 0.3, 1.0, 9.0, 0.5, 0.8),  # output at capacity
        (2.0, 1.0, 2.8, 1.0, 0.3, 0.4),  # the microgrid imports
        (20.0, 1.0, 1.0, 3.0, 1.0, 0.4),  # too dear to run
    ]
]


def clear_as_leader(case, headroom):
    thermal = ThermalOffers(*np.reshape([100, 0, 0, 0.5, 15], (5, 1, 1)))
    terms = np.reshape([CAPACITY, case.linear, case.quadratic, 5, RATIO], (5, 1, 1))
    bus, risk = np.zeros(1, int), RiskRules(RADIUS, CAP, headroom)
    pool = ReservePool(None, bus, bus, ERRORS[None, :, None], 1.0, risk, "leader")
    loads = np.reshape([case.load, case.own_load], (2, 1, 1))
    offers = MicrogridOffers(*terms, np.array([4.0]))
    return pool.clear(thermal, offers, *loads, np.array([case.need]), np.array([case.epsilon]))


def rest_of_cost(case, output, reserve, positive_part):
    thermal_output = case.load + case.own_load - output
    return 0.5 * thermal_output**2 + 15 * positive_part(case.need - reserve)


def most_reserve(case):
    return CAP / (TAIL_MEAN[case.epsilon] + RADIUS / case.epsilon)


def solve_complementarity_form(case, headroom):
    # The microgrid's limits, as rows @ (output, reserve) <= bounds.
    rows = np.array([[-1, 0], [1, headroom], [0, -1], [-RATIO, 1]])
    bounds = np.array([0, CAPACITY, 0, 0])
    schedule, prices, multipliers = cp.Variable(2), cp.Variable(2), cp.Variable(4, nonneg=True)
    output, reserve = schedule
    slack, binds = bounds - rows @ schedule, cp.Parameter(4)
    marginal_cost = cp.hstack([case.linear + 2 * case.quadratic * output, RESERVE_COST])
    constraints = [
        prices == marginal_cost + rows.T @ multipliers,
        slack >= 0,
        cp.multiply(binds, slack) == 0,
        cp.multiply(1 - binds, multipliers) == 0,
        reserve <= most_reserve(case),
    ]
    # Under these conditions, this is prices @ schedule.
    revenue = case.linear * output + 2 * case.quadratic * output**2 + RESERVE_COST * reserve
    payment = revenue + bounds @ multipliers - prices[0] * case.own_load
    cost = payment + rest_of_cost(case, output, reserve, cp.pos)
    problem, costs = cp.Problem(cp.Minimize(cost), constraints), []
    for choice in product([0.0, 1.0], repeat=4):
        binds.value = np.array(choice)
        costs.append(problem.solve(cp.HIGHS, warm_start=False))
    return min(costs)


def search_prices(case, headroom):
    """Try a grid of prices, find each one's best responses on a grid, and keep the cheapest."""
    output, share = (each.ravel() for each in np.mgrid[0:CAPACITY:151j, 0:1:151j])
    reserve = share * np.minimum(RATIO * output, CAPACITY - output if headroom else np.inf)
    own_cost = case.linear * output + case.quadratic * output**2 + RESERVE_COST * reserve
    rest = rest_of_cost(case, output, reserve, lambda x: np.maximum(x, 0))
    rest[reserve > most_reserve(case) + 1e-12] = np.inf
    least = np.inf
    for reserve_price in RESERVE_COST + np.array([-2, -0.1, 0, 0.1, 0.5, 2, 9]):
        for price in case.linear + 2 * case.quadratic * np.linspace(-0.5, 4, 226):
            revenue = price * (output - case.own_load) + reserve_price * reserve
            profit = revenue - own_cost
            responses = profit >= profit.max() - 1e-9  # ties go the leader's way
            least = min(least, (revenue[responses] + rest[responses]).min())
    return least


@pytest.mark.parametrize("headroom", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_the_leader_pays_what_the_complementarity_form_does(case, headroom):
    expected = solve_complementarity_form(case, headroom)
    assert clear_as_leader(case, headroom).objective == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("headroom", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_no_prices_serve_the_leader_better_than_its_own(case, headroom):
    least = search_prices(case, headroom)
    assert least - 0.1 <= clear_as_leader(case, headroom).objective <= least + 1e-6


def test_the_complementarity_form_is_unbounded_for_a_load_above_capacity():
    captive = SimpleNamespace(**vars(CASES[0]) | {"own_load": 3.5})
    assert solve_complementarity_form(captive, headroom=False) == -np.inf
