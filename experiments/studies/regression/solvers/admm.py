"""ADMM in two blocks: the participants' own steps, then the operator's projection."""

import time

import numpy as np

from .....clearing.two_settlement import RegulatingPlants
from .....environments.market import Market
from .....errors import InputError
from .coordination import Coordinator
from .feasible_point import FeasiblePoint
from .participants import FarmStep, GeneratorStep
from .problem import Problem
from .solution import FittedWeights
from .system_operator import SystemOperator

_MISFIT_TOLERANCE = 1e-5  # of the demand
_CHECK_EVERY = 10  # iterations


def solve_admm(
    market: Market, tolerance: float = 1e-4, most_iterations: int = 8000
) -> FittedWeights:
    """Iterate until the relative residuals are within `tolerance` and the forecasts fit.

    They fit if the day-ahead market can take them in every sample, to within 0.001% of the demand.
    The objective is that of a dispatch for these forecasts that keeps all limits, and is infinite
    if the iterations run out before they fit.
    """
    if not tolerance > 0 or most_iterations < 1:
        raise InputError("ADMM needs a tolerance above 0, and most_iterations of 1 or more.")
    start, problem = time.perf_counter(), Problem.of(market)
    system = problem.system
    generators = _generators(system.plants)
    farms = [FarmStep(farm, system.spillage_cost) for farm in problem.farms]
    everyone: list[GeneratorStep | FarmStep] = [*generators, *farms]
    operator = SystemOperator(
        system.network, system.ahead.offer_bus, problem.load, system.shedding_cost
    )
    coordinator = Coordinator(operator, (len(everyone), 2, problem.samples))
    allowed_misfit = _MISFIT_TOLERANCE * max(problem.load.sum(), 1.0)

    for iteration in range(1, most_iterations + 1):
        signals = zip(everyone, coordinator.targets(), strict=True)
        proposed = np.array([each.propose(target, coordinator.step) for each, target in signals])
        settled = coordinator.receive(proposed) <= tolerance
        if (settled and iteration % _CHECK_EVERY == 0) or iteration == most_iterations:
            point = FeasiblePoint(problem, proposed[:, 0].T)
            if fits := point.misfit <= allowed_misfit:
                break

    weights = [farm.weights for farm in farms]
    objective = point.objective(weights) if fits else np.inf
    return FittedWeights(
        weights, objective, iteration, time.perf_counter() - start, settled and fits
    )


def _generators(plants: RegulatingPlants) -> list[GeneratorStep]:
    costs = (plants.linear_cost, plants.quadratic_cost, plants.up_cost, plants.down_cost)
    units = zip(plants.min_output, plants.capacity, *costs, strict=True)
    return [GeneratorStep(*unit) for unit in units]
