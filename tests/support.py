"""Random markets, an independent model of them in bus angles, and small scenarios."""

import importlib.util
import os
from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np
import pytest

import gridagora as ga
from gridagora.scenarios.building import Blueprint
from gridagora.scenarios.catalogue import bundled_scenarios

PRICE_CAP = 100.0
GENERAL_POLICIES = [
    "truthful", "fixed", "random", "best_response", "q_learning", "wolf_phc", "cpf", "ml_wolf_phc",
    "bayesian", "regret_matching",
]  # fmt: skip
HAS_TORCH = bool(importlib.util.find_spec("torch") or os.environ.get("CI"))
NEEDS_TORCH = pytest.mark.skipif(not HAS_TORCH, reason="needs the extra `rl`")
BUNDLED = [
    pytest.param(name, marks=[NEEDS_TORCH] if name == "dva-deep" else [])
    for name in bundled_scenarios()
]


@dataclass(frozen=True)
class RandomMarket:
    network: ga.Network
    price: np.ndarray
    quantity: np.ndarray
    slope: np.ndarray
    min_quantity: np.ndarray
    bus: np.ndarray
    demand: np.ndarray

    def clear(self):
        return ga.clear_market(
            self.price, self.quantity, self.demand, self.network, self.bus,
            self.slope, self.min_quantity, PRICE_CAP,
        )  # fmt: skip

    def reordered(self, order):
        names = ("price", "quantity", "slope", "min_quantity", "bus")
        return replace(self, **{name: getattr(self, name)[order] for name in names})


def random_market(seed, sloped):
    """Round numbers half of the time, since they give ties and demand exactly on an edge."""
    rng = np.random.default_rng(seed)
    buses, offers = rng.integers(1, 10), rng.integers(0, 13)
    round_numbers = rng.random() < 0.5

    def draw(low, high, size):
        values = rng.uniform(low, high, size)
        return np.round(values) if round_numbers else values

    ids = rng.permutation(50)[:buses] + 1
    ends = [(rng.integers(child), child) for child in range(1, buses)]
    if buses > 1:
        ends += [rng.choice(buses, 2, replace=False) for _ in range(rng.integers(0, 6))]
    ends = np.array(ends, int).reshape(-1, 2)
    lines = len(ends)
    network = ga.Network(
        bus_ids=ids,
        load=np.zeros(buses),
        line_from=ids[ends[:, 0]],
        line_to=ids[ends[:, 1]],
        reactance=draw(1, 4, lines) / 10,
        limit=np.where(rng.random(lines) < 0.7, draw(1, 6, lines), np.inf),
    )
    quantity = draw(0, 10, offers)
    levels = [-10.0, 0.0, 10.0, 10.0, 20.0, 20.0, 50.0, PRICE_CAP, 120.0]
    has_minimum = rng.random(offers) < 0.15
    return RandomMarket(
        network,
        price=rng.choice(levels, offers) if rng.random() < 0.7 else rng.uniform(-20, 90, offers),
        quantity=quantity,
        slope=draw(0, 3, offers) * (rng.random(offers) < rng.choice([0.5, 1.0])) * sloped,
        min_quantity=np.minimum(draw(-3, 1.5, offers), quantity) * has_minimum,
        bus=rng.choice(ids, offers),
        demand=draw(0, rng.choice([2, 5, 9]), buses) * (rng.random(buses) < 0.8),
    )


class AngleModel:
    """The dispatch in bus angles, sharing nothing with the package's transfer factors."""

    def __init__(self, market, demand=None):
        net = market.network
        demand = market.demand if demand is None else demand
        ids = net.bus_ids[:, None]
        self.incidence = (ids == net.line_from).astype(float) - (ids == net.line_to)
        # One idle offer and one idle line keep cvxpy's arrays from being empty.
        price, slope, low, high = (
            np.append(each, 0.0)
            for each in (market.price, market.slope, market.min_quantity, market.quantity)
        )
        placed = (ids == np.append(market.bus, net.bus_ids[0])).astype(float)
        incidence = np.column_stack([self.incidence, np.zeros(len(ids))])
        self.award, self.shed = cp.Variable(price.size), cp.Variable(len(ids))
        angle = cp.Variable(len(ids))
        flow = cp.multiply(incidence.T @ angle, 1 / np.append(net.reactance, 1.0))
        limit = np.append(np.minimum(net.limit, 1e3), 1.0)
        self.constraints = [
            placed @ self.award + self.shed - demand == incidence @ flow,
            angle[0] == 0, flow <= limit, flow >= -limit,
            self.award >= low, self.award <= high,
            self.shed >= 0, self.shed <= np.maximum(demand, 0),
        ]  # fmt: skip
        self.cost = price @ self.award + PRICE_CAP * cp.sum(self.shed)
        self.solver = cp.HIGHS
        if slope.any():
            self.cost += 0.5 * slope @ cp.square(self.award)
            self.solver = cp.CLARABEL

    def least_cost(self):
        """Infinite where there is no feasible dispatch."""
        return cp.Problem(cp.Minimize(self.cost), self.constraints).solve(self.solver)


def model_of(scenario, **overrides):
    """A model to step by hand. Double underscores in a name stand for dots."""
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return Blueprint.load(scenario, dotted).build()


def one_hour(agents, demand, **market):
    """A scenario of one period with prices from 110 to 200."""
    rules = {"price_tick": 10, "shares": [1], "energy": {"price_floor": 110, "price_cap": 200}}
    return {"periods": 1, "demand": demand, "market": rules | market, "agents": agents}


def fixed(**bids):
    return {"name": "fixed", **bids}
