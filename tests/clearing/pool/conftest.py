"""Seeded random days for the pool, and the same model written plainly in cvxpy, with bus angles."""

from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pytest

from gridagora.clearing.pool.offers import MicrogridOffers, RiskRules, ThermalOffers
from gridagora.clearing.pool.pool import ReservePool
from gridagora.grid.bundled import bundled_network

PRECISE = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}


def draw_case(seed, pricing="competitive", units=6, microgrids=4, periods=4, samples=60, scale=1.0):
    rng = np.random.default_rng(seed)
    network = bundled_network("ieee30").with_limits({"1-2": 12, "12-13": 15})

    def draw(low, high, count):
        return rng.uniform(low, high, (periods, count))

    thermal = ThermalOffers(
        capacity=draw(50, 80, units),
        min_output=draw(0, 3, units),
        linear_cost=draw(1, 20, units),
        quadratic_cost=draw(0.01, 0.3, units),
        reserve_cost=draw(8, 20, units),
    )
    offers = MicrogridOffers(
        capacity=draw(2, 5, microgrids),
        linear_cost=draw(0, 15, microgrids),
        quadratic_cost=draw(0.5, 3, microgrids),
        reserve_cost=draw(1, 6, microgrids),
        reserve_ratio=draw(0.3, 1, microgrids),
        lost_load_value=rng.choice([0.0, 1.0, 20.0, 60.0], microgrids),
    )
    shared = rng.normal(0.03, 0.2, (microgrids, samples, 1))
    pool = ReservePool(
        network,
        network.bus_index(network.offers().bus[:units]),
        rng.integers(30, size=microgrids),
        shared + rng.normal(0, 0.2, (microgrids, samples, periods)),
        0.5,
        RiskRules(rng.choice([0.0, 0.01, 0.05]), 0.15 * periods, bool(seed % 2)),
        pricing,
        500.0,
    )
    day = SimpleNamespace(
        thermal=thermal,
        microgrids=offers,
        load=scale * draw(0.6, 0.9, 1) * network.load,
        microgrid_load=draw(0, 2, microgrids),
        reserve_need=scale * rng.uniform(4, 25, periods),
        epsilon=rng.choice([0.01, 0.07, 0.2, 0.5, np.inf], microgrids),
    )
    return pool, day


def solve_plainly(pool, day):
    network, hours, risk = pool.network, pool.period_hours, pool.risk
    periods, buses = day.load.shape
    at_bus = np.eye(buses)
    demand = day.load + day.microgrid_load @ at_bus[pool.microgrid_bus]
    shed, shortage = cp.Variable((periods, buses), nonneg=True), cp.Variable(periods, nonneg=True)
    cost = hours * pool.price_cap * (cp.sum(shed) + cp.sum(shortage))
    supply, held, constraints = shed, shortage, [shed <= demand]

    for index, bus in enumerate(pool.thermal_bus):
        capacity, least, linear, quadratic, reserve_cost = (each[:, index] for each in day.thermal)
        output, reserve = cp.Variable(periods), cp.Variable(periods, nonneg=True)
        constraints += [output >= least, output + reserve <= capacity]
        cost += hours * (linear @ output + quadratic @ output**2 + reserve_cost @ reserve)
        supply, held = supply + cp.outer(output, at_bus[bus]), held + reserve

    for index, bus in enumerate(pool.microgrid_bus):
        capacity, linear, quadratic, reserve_cost, ratio, value = (
            each[..., index] for each in day.microgrids
        )
        output, reserve = cp.Variable(periods, nonneg=True), cp.Variable(periods, nonneg=True)
        constraints += [
            output + risk.holds_headroom * reserve <= capacity,
            reserve <= cp.multiply(ratio, output),
        ]
        shortfall = hours * pool.errors[index] @ reserve
        margin = risk.radius * hours * cp.max(reserve)
        cost += hours * reserve_cost @ reserve + value * (cp.mean(cp.pos(shortfall)) + margin)
        if pool.pricing == "leader":  # marginal cost times net export, multiplied out
            own = day.microgrid_load[:, index]
            cost += hours * (linear @ (output - own) + 2 * quadratic @ output**2)
            cost -= hours * 2 * (quadratic * own) @ output
        else:
            cost += hours * (linear @ output + quadratic @ output**2)
        if np.isfinite(epsilon := day.epsilon[index]):
            edge = cp.Variable()
            constraints += [
                edge + (margin + cp.mean(cp.pos(shortfall - edge))) / epsilon <= risk.cap
            ]
        supply, held = supply + cp.outer(output, at_bus[bus]), held + reserve

    incidence = at_bus[network.line_from - 1] - at_bus[network.line_to - 1]
    angle = cp.Variable((periods, buses))
    flow = angle @ (incidence.T / network.reactance)
    balance, need = demand + flow @ incidence - supply == 0, held >= day.reserve_need
    limits = cp.abs(flow) <= np.tile(network.limit, (periods, 1))
    constraints += [balance, need, limits, angle[:, 0] == 0]
    problem = cp.Problem(cp.Minimize(cost), constraints)
    problem.solve(cp.CLARABEL, canon_backend="SCIPY", **PRECISE)
    return SimpleNamespace(
        objective=problem.value,
        price=balance.dual_value / hours,
        reserve_price=need.dual_value / hours,
        flow=flow.value,
    )


@pytest.fixture
def random_case():
    return draw_case


@pytest.fixture
def plain_model():
    return solve_plainly
