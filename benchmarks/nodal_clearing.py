"""Nodal clearing on the 24-bus system against warm-started HiGHS, on the same hours. One core.

The hours are synthetic: load, offer prices and six wind farms' output are drawn anew for each.
HiGHS keeps one model in memory, has its costs and bounds changed in bulk, and starts each hour
from the last basis. It is given both usual forms of the problem.
"""

import time

import highspy
import numpy as np
from scipy import sparse

import gridagora as ga

HOURS, REPEATS = 2000, 15
WIND_BUSES = [3, 5, 7, 16, 21, 23]
# Between the system's usual limits and its wind study's, so that about 40% of hours are congested.
LIMITS = {"15-21": 605, "14-16": 376, "13-23": 350}


def draw_hours(network, rng):
    """33 offers: each of the 12 units in two steps, three peaking units and six wind farms."""
    units = network.offers()
    bus = np.concatenate([units.bus, units.bus, [6, 8, 10], WIND_BUSES])
    cost = np.concatenate([units.price, units.price * 1.2 + 1, [40, 45, 50], np.arange(6) / 10])
    price = cost * rng.uniform(1.0, 1.2, (HOURS, bus.size))
    firm = np.concatenate([units.quantity * 0.6, units.quantity * 0.4, [100, 100, 100]])
    quantity = np.hstack([np.tile(firm, (HOURS, 1)), rng.uniform(0, 200, (HOURS, 6))])
    demand = network.load * rng.uniform(0.6, 1.0, (HOURS, 1))
    return price, quantity, demand, bus


def solve_hours(matrix, price, quantity, lower, upper):
    """Costs and row duals. Offers are the first columns, and any others are free."""
    matrix, offers = sparse.csr_matrix(matrix), price.shape[1]
    rows, columns = np.arange(matrix.shape[0], dtype=np.int32), np.arange(offers, dtype=np.int32)
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
        highs.setOptionValue(option, value)
    free, zeros = np.full(matrix.shape[1], np.inf), np.zeros(offers)
    highs.addVars(free.size, -free, free)
    highs.addRows(
        rows.size, lower[0], upper[0], matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    cost, duals = np.empty(HOURS), np.empty((HOURS, rows.size))
    for hour in range(HOURS):
        highs.changeColsCost(offers, columns, price[hour])
        highs.changeColsBounds(offers, columns, zeros, quantity[hour])
        highs.changeRowsBounds(rows.size, rows, lower[hour], upper[hour])
        highs.run()
        cost[hour], duals[hour] = highs.getObjectiveValue(), highs.getSolution().row_dual
    return cost, duals


def highs_with_transfer_factors(network, price, quantity, demand, bus):
    matrix = np.vstack([np.ones(bus.size), network.ptdf[:, network.bus_index(bus)]])
    centre = np.column_stack([demand.sum(axis=1), demand @ network.ptdf.T])
    width = np.concatenate([[0.0], network.limit])
    cost, duals = solve_hours(matrix, price, quantity, centre - width, centre + width)
    return cost, duals[:, :1] + duals[:, 1:] @ network.ptdf


def highs_with_bus_angles(network, price, quantity, demand, bus):
    ids = network.bus_ids[:, None]
    incidence = 1.0 * (ids == network.line_from) - (ids == network.line_to)
    flow = (incidence.T / network.reactance[:, None])[:, 1:]  # the first bus's angle is zero
    matrix = np.block([[ids == bus, -incidence @ flow], [np.zeros((len(flow), bus.size)), flow]])
    limit = np.tile(network.limit, (HOURS, 1))
    bounds = np.hstack([demand, -limit]), np.hstack([demand, limit])
    cost, duals = solve_hours(matrix, price, quantity, *bounds)
    return cost, duals[:, : ids.size]


def gridagora(network, price, quantity, demand, bus):
    out = ga.clear_market(price, quantity, demand, network, bus)
    return out.cost, out.price


def microseconds(solver, calls, *problem):
    start = time.perf_counter()
    for _ in range(calls):
        solver(*problem)
    return (time.perf_counter() - start) / (calls * HOURS) * 1e6


def main():
    network = ga.read_network("rts24").with_limits(LIMITS)
    problem = (network, *draw_hours(network, np.random.default_rng(0)))
    peers = [highs_with_transfer_factors, highs_with_bus_angles]
    cost, price = gridagora(*problem)
    for peer in peers:
        peer_cost, peer_price = peer(*problem)
        np.testing.assert_allclose(cost, peer_cost, rtol=1e-8)
        np.testing.assert_allclose(price, peer_price, atol=1e-5)

    # In turns of about equal length, so that a busy machine slows all alike.
    turns = [(gridagora, 30), *((peer, 1) for peer in peers)]
    times = np.array([[microseconds(*turn, *problem) for turn in turns] for _ in range(REPEATS)])
    congested = (np.ptp(price, axis=1) > 1e-6).mean()
    print(
        f"24 buses, 33 offers, {congested:.0%} of {HOURS} hours congested; costs and prices agree"
    )
    for (solver, _), taken in zip(turns, times.T, strict=True):
        ratio = np.median(taken / times[:, 0])
        print(f"{solver.__name__:28}{np.median(taken):8.2f} µs a clearing {ratio:6.1f} times ours")


if __name__ == "__main__":
    main()
