"""A whole tuning of epsilon for 14 microgrids, against 20 solves that each build the plain model.

The data are synthetic: the 30-bus system over 12 half-hours, with 200 samples of Gaussian errors
that correlate at 0.8 from one period to the next and at 0.5 between microgrids. Both sides use
Clarabel and solve for the same 20 values of epsilon. The tuning's time includes its Gaussian
process and the counting of breaches. Neither side's time includes loading its libraries.
"""

import time

import cvxpy as cp
import numpy as np
import sklearn.gaussian_process  # noqa: F401  (the search would load it while timed)

import gridagora as ga
from gridagora.clearing.pool.offers import MicrogridOffers, RiskRules, ThermalOffers
from gridagora.clearing.pool.pool import ReservePool
from gridagora.clearing.pool.risk import breaches
from gridagora.learners.bayesian import BayesianSearch

SITES = [21, 23, 24, 26, 29, 30, 3, 4, 10, 14, 16, 18, 19, 20]
PERIODS, HOURS, SAMPLES, TUNING_DAYS, EVALUATIONS, TARGET = 12, 0.5, 200, 5000, 20, 0.2
RISK = RiskRules(radius=0.035, cap=1.5, holds_headroom=False)


def draw_errors(rng, microgrids, days):
    lag = np.abs(np.subtract.outer(np.arange(PERIODS), np.arange(PERIODS)))
    paths = rng.standard_normal((microgrids + 1, days, PERIODS)) @ np.linalg.cholesky(0.8**lag).T
    return 0.3 * np.sqrt(0.5) * (paths[:1] + paths[1:])


def make_day(network, sites):
    """The arguments of `ReservePool.clear`, all but epsilon."""
    units, each = np.ones((PERIODS, network.offers().bus.size)), np.ones((PERIODS, sites.size))
    thermal = ThermalOffers(
        network.offers().quantity * units, 0 * units, 0 * units, 0.5 * units, 15 * units
    )
    microgrids = MicrogridOffers(3 * each, 0 * each, 0.5 * each, 5 * each, 0.5 * each, each[0])
    load = np.linspace(0.7, 0.9, PERIODS)[:, None] * network.load
    reserve_need = 0.15 * load.sum(axis=1)
    load[:, sites] = 0.0
    return thermal, microgrids, load, 2 * each, reserve_need


def tune(network, sites, errors, tuning_errors, day):
    pool = ReservePool(network, network.bus_index(network.offers().bus), sites, errors, HOURS, RISK)
    search, tried = BayesianSearch([TARGET / (2 * sites.size)], [TARGET], seed=0), []
    for _ in range(EVALUATIONS):
        point = search.suggest()
        result = pool.clear(*day, point.repeat(sites.size))
        rate = breaches(tuning_errors, result.reserve, HOURS, RISK.cap).any(axis=1).mean()
        search.tell(point, -result.objective, rate - TARGET)
        tried.append((point[0], result.objective, rate))
    return search.best()[0], *np.transpose(tried)


def solve_plain_model(network, sites, errors, day, epsilon):
    thermal, microgrids, load, microgrid_load, reserve_need = day
    output, spare = (cp.Variable(thermal.capacity.shape, nonneg=True) for _ in range(2))
    own, reserve = (cp.Variable(microgrids.capacity.shape, nonneg=True) for _ in range(2))
    at_bus = np.eye(network.bus_ids.size)
    injection = output @ at_bus[network.bus_index(network.offers().bus)] - load
    injection += (own - microgrid_load) @ at_bus[sites]
    flow, limit = injection @ network.ptdf.T, np.tile(network.limit, (PERIODS, 1))
    cost = 0.5 * (cp.sum_squares(output) + cp.sum_squares(own))
    cost = HOURS * (cost + 15 * cp.sum(spare) + 5 * cp.sum(reserve))
    constraints = [
        output + spare <= thermal.capacity,
        own <= microgrids.capacity,
        reserve <= 0.5 * own,
        cp.sum(injection, axis=1) == 0,
        flow <= limit,
        flow >= -limit,
        cp.sum(spare, axis=1) + cp.sum(reserve, axis=1) >= reserve_need,
    ]
    for index, samples in enumerate(errors):
        shortfall, edge = HOURS * samples @ reserve[:, index], cp.Variable()
        margin = RISK.radius * HOURS * cp.max(reserve[:, index])
        cost += cp.mean(cp.pos(shortfall)) + margin
        constraints += [edge + (margin + cp.mean(cp.pos(shortfall - edge))) / epsilon <= RISK.cap]
    return cp.Problem(cp.Minimize(cost), constraints).solve(cp.CLARABEL)


def main():
    network = ga.read_network("ieee30")
    sites = network.bus_index(SITES)
    drawn = draw_errors(np.random.default_rng(0), sites.size, SAMPLES + TUNING_DAYS)
    errors, day = drawn[:, :SAMPLES], make_day(network, sites)

    start = time.perf_counter()
    best, epsilons, objectives, rates = tune(network, sites, errors, drawn[:, SAMPLES:], day)
    tuned = time.perf_counter()
    plain = [solve_plain_model(network, sites, errors, day, epsilon) for epsilon in epsilons]
    ours, theirs = tuned - start, time.perf_counter() - tuned
    np.testing.assert_allclose(objectives, plain, rtol=1e-7)
    rate = rates[epsilons == best][0]

    print(f"{sites.size} microgrids, {SAMPLES} synthetic samples; objectives agree")
    print(f"epsilon {best:.4f} gives a joint rate of {rate:.4f} on the tuning days")
    print(f"whole tuning    {ours:6.2f} s")
    print(f"{len(plain)} plain solves {theirs:6.2f} s")
    print(f"ratio           {ours / theirs:6.3f} (the target is at most 0.25)")


if __name__ == "__main__":
    main()
