"""ADMM in two blocks: the participants' own steps, then the operator's projection."""

import time

import numpy as np

from ...environments.market import Market
from .feasible_cost import feasible_cost
from .participants import FarmStep, GeneratorStep
from .problem import Problem
from .solution import Solution
from .system_operator import Operator


def solve_admm(market: Market, tolerance: float = 0.03, most_iterations: int = 3000) -> Solution:
    start, problem = time.perf_counter(), Problem.of(market)
    system, plants = problem.system, problem.system.plants
    costs = (plants.linear_cost, plants.quadratic_cost, plants.up_cost, plants.down_cost)
    units = zip(plants.min_output, plants.capacity, *costs, strict=True)
    farms = [FarmStep(farm, system.spillage_cost) for farm in problem.farms]
    everyone: list[GeneratorStep | FarmStep] = [*(GeneratorStep(*unit) for unit in units), *farms]
    operator = Operator(system.network, system.ahead.offer_bus, problem.load, system.shedding_cost)
    wanted, step = np.zeros((len(everyone), 2, problem.samples)), 0.3
    iterations, converged = 0, False
    while iterations < most_iterations and not converged:
        accepted = operator.accept(wanted, step)
        signals = zip(everyone, 2 * accepted - wanted, strict=True)
        proposed = np.array([each.propose(target, step) for each, target in signals])
        wanted += 1.7 * (proposed - accepted)
        iterations, converged = iterations + 1, bool(np.std(proposed - accepted) < tolerance)
    weights = [farm.weights for farm in farms]
    objective, _ = feasible_cost(problem, weights, proposed[: plants.bus.size, 0].T)
    return Solution(weights, objective, iterations, time.perf_counter() - start, converged)
