"""Synthetic hours to clear: load, offer prices and wind are drawn anew for each."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from comparison import Unavailable

import gridagora as ga

WIND_BUSES = [3, 5, 7, 16, 21, 23]
# Between the system's usual limits and its wind study's, so that about 40% of hours are congested.
LIMITS = {"15-21": 605, "14-16": 376, "13-23": 350}
CASE_118 = "pglib_opf_case118_ieee.m"


class Hours(NamedTuple):
    network: ga.Network
    bus: np.ndarray  # [offer]
    price: np.ndarray  # [hour, offer]
    quantity: np.ndarray  # [hour, offer]
    demand: np.ndarray  # [hour, bus]
    slope: np.ndarray | float = 0.0  # [offer]

    def clear(self):
        return ga.clear_market(
            self.price, self.quantity, self.demand, self.network, self.bus, self.slope
        )


def on_24_buses(count):
    """33 offers: each of the 12 units in two steps, three peaking units and six wind farms."""
    network, rng = ga.read_network("rts24").with_limits(LIMITS), np.random.default_rng(0)
    bus, cost, firm = _in_two_steps(network.offers())
    bus = np.concatenate([bus, [6, 8, 10], WIND_BUSES])
    price = _marked_up(np.concatenate([cost, [40, 45, 50], np.arange(6) / 10]), count, rng)
    firm = np.tile([*firm, 100, 100, 100], (count, 1))
    quantity = np.hstack([firm, rng.uniform(0, 200, (count, 6))])
    return Hours(network, bus, price, quantity, _demand(network, count, rng))


def sloped_on_24_buses(count):
    """Each offer but the wind farms' rises over its length by a fifth of its mean price, plus 1."""
    hours = on_24_buses(count)
    slope = (hours.price.mean(axis=0) / 5 + 1) / hours.quantity[0]
    slope[-len(WIND_BUSES) :] = 0.0
    return hours._replace(slope=slope)


def on_118_buses(count):
    """38 offers: each of the 19 units that make power, in two steps. The limits are the case's."""
    beside_the_clone = Path(__file__).resolve().parents[2] / "shared" / "data"
    case = next(Path(os.environ.get("GRIDAGORA_DATA", beside_the_clone)).rglob(CASE_118), None)
    if case is None:
        raise Unavailable(f"set GRIDAGORA_DATA to a folder that holds {CASE_118}")
    network, rng = ga.read_network(case), np.random.default_rng(0)
    bus, cost, firm = _in_two_steps(network.offers())
    price, quantity = _marked_up(cost, count, rng), np.tile(firm, (count, 1))
    return Hours(network, bus, price, quantity, _demand(network, count, rng))


def on_a_lattice(side, count):
    """A square of buses, each joined to its neighbours, with an offer at every fourth.

    The busiest 1% of lines are limited to the mean flow that they would carry without limits.
    """
    rng, ids = np.random.default_rng(0), np.arange(1, side**2 + 1).reshape(side, side)
    start, end = np.append(ids[:, :-1], ids[:-1]), np.append(ids[:, 1:], ids[1:])
    load, reactance = rng.uniform(10, 50, ids.size), rng.uniform(0.02, 0.2, start.size)
    network = ga.Network(ids.ravel(), load, start, end, reactance, np.full(start.size, np.inf))
    bus = rng.choice(ids.ravel(), ids.size // 4, replace=False)
    price = _marked_up(rng.uniform(5, 60, bus.size), count, rng)
    quantity = np.tile(rng.uniform(80, 280, bus.size), (count, 1))
    hours = Hours(network, bus, price, quantity, _demand(network, count, rng))
    flow = np.abs(hours.clear().flow)
    limit, busiest = 2 * flow.max(axis=0) + 50, np.argsort(flow.mean(axis=0))[-start.size // 100 :]
    limit[busiest] = flow.mean(axis=0)[busiest]
    return hours._replace(network=replace(network, limit=limit))


def congested_share(bus_price):
    return (np.ptp(bus_price, axis=1) > 1e-6).mean()


def _in_two_steps(units):
    bus, cost, size = (
        each[units.quantity > 0] for each in (units.bus, units.price, units.quantity)
    )
    return np.tile(bus, 2), np.append(cost, cost * 1.2 + 1), np.append(size * 0.6, size * 0.4)


def _marked_up(cost, count, rng):
    return cost * rng.uniform(1.0, 1.2, (count, cost.size))


def _demand(network, count, rng):
    return network.load * rng.uniform(0.6, 1.0, (count, 1))
