"""HiGHS and Clarabel through their own interfaces, on both usual forms of a nodal market.

Each keeps one model in memory and has only its costs and bounds changed, in bulk, for each hour.
"""

from typing import NamedTuple

import clarabel
import highspy
import numpy as np
from scipy import sparse


class Program(NamedTuple):
    """Rows within `centre ± width`. Offers are the first columns, and any others are free."""

    matrix: sparse.csr_matrix
    centre: np.ndarray  # [hour, row]
    width: np.ndarray  # [row]
    price_of_dual: np.ndarray  # [row, bus]


def with_transfer_factors(hours, lines=slice(None)):
    network = hours.network
    factors = np.vstack([np.ones(network.load.size), network.ptdf[lines]])
    matrix = sparse.csr_matrix(factors[:, network.bus_index(hours.bus)])
    return Program(matrix, hours.demand @ factors.T, np.append(0.0, network.limit[lines]), factors)


def with_bus_angles(hours):
    network, ids = hours.network, hours.network.bus_ids[:, None]
    incidence = 1.0 * (ids == network.line_from) - (ids == network.line_to)
    flow = (incidence.T / network.reactance[:, None])[:, 1:]  # the first bus's angle is zero
    matrix = sparse.bmat([[1.0 * (ids == hours.bus), -incidence @ flow], [None, flow]], "csr")
    centre = np.pad(hours.demand, [(0, 0), (0, len(flow))])
    width = np.append(np.zeros(ids.size), network.limit)
    return Program(matrix, centre, width, np.eye(width.size, ids.size))


def solve_with_highs(hours, program):
    """Costs and bus prices. Each hour starts from the last one's basis."""
    matrix, offers = program.matrix, hours.bus.size
    lower, upper = program.centre - program.width, program.centre + program.width
    rows, columns = np.arange(matrix.shape[0], dtype=np.int32), np.arange(offers, dtype=np.int32)
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
        highs.setOptionValue(option, value)
    free, zeros = np.full(matrix.shape[1], np.inf), np.zeros(offers)
    highs.addVars(free.size, -free, free)
    highs.addRows(
        rows.size, lower[0], upper[0], matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    if np.any(hours.slope):
        square = _curvature(hours, free.size)
        entries = square.indptr, square.indices, square.data
        highs.passHessian(free.size, square.nnz, highspy.HessianFormat.kTriangular, *entries)
    cost, duals = np.empty(len(lower)), np.empty(lower.shape)
    for hour in range(len(lower)):
        highs.changeColsCost(offers, columns, hours.price[hour])
        highs.changeColsBounds(offers, columns, zeros, hours.quantity[hour])
        highs.changeRowsBounds(rows.size, rows, lower[hour], upper[hour])
        highs.run()
        cost[hour], duals[hour] = highs.getObjectiveValue(), highs.getSolution().row_dual
    return cost, duals @ program.price_of_dual


def solve_with_clarabel(hours, program):
    """Costs and bus prices. The ordering and symbolic factorisation are made once."""
    matrix, centre, width, price_of_dual = program
    equal, columns = width == 0, matrix.shape[1]
    awards = sparse.eye(hours.bus.size, columns)
    sides = sparse.vstack([matrix[equal], matrix[~equal], -matrix[~equal], awards, -awards], "csc")
    limits = [(width + centre)[:, ~equal], (width - centre)[:, ~equal]]
    bounds = np.hstack([centre[:, equal], *limits, hours.quantity, 0 * hours.quantity])
    costs = np.pad(hours.price, [(0, 0), (0, columns - hours.bus.size)])
    cones = clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(sides.shape[0] - equal.sum())
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.presolve_enable = False  # it would forbid updates
    settings.iterative_refinement_enable = False  # faster, and the answers still agree
    solver = clarabel.DefaultSolver(
        _curvature(hours, columns), costs[0], sides, bounds[0], list(cones), settings
    )
    cost, duals = np.empty(len(bounds)), np.empty(bounds.shape)
    # It reads lists faster than arrays.
    for hour, (linear, bound) in enumerate(zip(costs.tolist(), bounds.tolist(), strict=True)):
        solver.update(q=linear, b=bound)
        solution = solver.solve()
        cost[hour], duals[hour] = solution.obj_val, solution.z
    by_side = np.vstack([-price_of_dual[equal], -price_of_dual[~equal], price_of_dual[~equal]])
    return cost, duals[:, : len(by_side)] @ by_side


def _curvature(hours, columns):
    return sparse.csc_matrix(np.diag(np.pad(hours.slope, (0, columns - hours.bus.size))))
