"""Nodal clearing on the 24-bus system against warm-started HiGHS, on the same hours.

Both run on one core and return awards, nodal prices and flows. The hours are synthetic: load,
offer prices and six wind farms' output are drawn anew for each.
"""

import time

import highspy
import numpy as np
from scipy import sparse

import gridagora as ga

HOURS, REPEATS, PRICE_CAP = 2000, 5, 1000.0
WIND_BUSES = [3, 5, 7, 16, 21, 23]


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


def clear_with_highs(network, price, quantity, demand, bus):
    """One model kept in memory; each hour changes costs and bounds and starts from the basis."""
    factors = network.ptdf[:, network.bus_index(bus)]
    matrix = sparse.csr_matrix(np.vstack([np.ones(bus.size), factors]))
    rows, columns = (np.arange(size, dtype=np.int32) for size in matrix.shape)
    zeros = np.zeros(bus.size)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("presolve", "off")
    highs.addVars(bus.size, zeros, quantity[0])
    unset = np.zeros(rows.size)
    highs.addRows(rows.size, unset, unset, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    centre = np.column_stack([demand.sum(axis=1), demand @ network.ptdf.T])
    width = np.concatenate([[0.0], network.limit])
    cost, duals = np.empty(HOURS), np.empty((HOURS, rows.size))
    for hour in range(HOURS):
        highs.changeColsCost(bus.size, columns, price[hour])
        highs.changeColsBounds(bus.size, columns, zeros, quantity[hour])
        highs.changeRowsBounds(rows.size, rows, centre[hour] - width, centre[hour] + width)
        highs.run()
        cost[hour], duals[hour] = highs.getObjectiveValue(), highs.getSolution().row_dual
    return cost, duals[:, :1] + duals[:, 1:] @ network.ptdf


def timed(function):
    start = time.perf_counter()
    result = function()
    return result, (time.perf_counter() - start) / HOURS * 1e6


def main():
    network = ga.read_network("rts24")
    price, quantity, demand, bus = draw_hours(network, np.random.default_rng(0))

    def ours():
        return ga.clear_market(price, quantity, demand, network, bus, price_cap=PRICE_CAP)

    ours()  # compile
    our_times, peer_times = [], []
    for _ in range(REPEATS):
        out, microseconds = timed(ours)
        our_times.append(microseconds)
        peer, microseconds = timed(lambda: clear_with_highs(network, price, quantity, demand, bus))
        peer_times.append(microseconds)
    np.testing.assert_allclose(out.cost, peer[0], rtol=1e-8)
    np.testing.assert_allclose(out.price, peer[1], atol=1e-5)

    congested = (np.ptp(out.price, axis=1) > 1e-6).mean()
    our_time, peer_time = np.median(our_times), np.median(peer_times)
    print(f"24 buses, {bus.size} offers, {HOURS} hours, {congested:.0%} of them congested")
    print(f"gridagora            {our_time:8.2f} µs a clearing")
    print(f"HiGHS, warm-started  {peer_time:8.2f} µs a clearing")
    print(f"ratio                {peer_time / our_time:8.0f}   (costs and prices agree)")


if __name__ == "__main__":
    main()
