"""The central program, in which each sample's two dispatches are chosen together.

Few lines ever bind, and each one that is watched adds a dense row to every sample. So a pilot on
a few samples finds the likely ones, and others are added only if they prove overloaded.
"""

import time

import numpy as np

from .....core.arrays import Bools
from .....environments.market import Market
from .joint_program import JointProgram, LineLimits, Optimum
from .problem import Problem
from .solution import FittedWeights

_PILOT_SAMPLES = 50
_OVERLOAD_TOLERANCE = 1e-4  # MW
# A line with less than this share of its rating left is watched too, as a row costs far less than
# another solve. By stage: day-ahead flows stray further, since forecasts have no bounds.
_NEARLY_FULL = np.array([[0.5], [0.25]])


def solve_central(market: Market) -> FittedWeights:
    """`iterations` counts Clarabel's, over all solves."""
    start, problem = time.perf_counter(), Problem.of(market)
    limits = LineLimits.of(problem)
    watched = np.zeros((2, limits.room.size), np.bool_)
    stride, solves = problem.samples // _PILOT_SAMPLES, []
    if stride > 1 and watched.size:
        solves += _solve_within_limits(problem.thinned(stride), limits, watched)
        watched = _nearly_full(solves[-1], limits)
    solves += _solve_within_limits(problem, limits, watched)
    best, iterations = solves[-1], sum(each.iterations for each in solves)
    seconds = time.perf_counter() - start
    return FittedWeights(best.weights, best.objective, iterations, seconds, best.accurate)


def _solve_within_limits(problem: Problem, limits: LineLimits, watched: Bools) -> list[Optimum]:
    """One optimum a round. The last overloads no line."""
    program, solves = JointProgram(problem, limits), []
    program.watch(watched)
    while True:
        solves.append(optimum := program.solve())
        if not (optimum.overload[~watched] > _OVERLOAD_TOLERANCE).any():
            return solves
        added = _nearly_full(optimum, limits) & ~watched
        program.watch(added)
        watched = watched | added


def _nearly_full(optimum: Optimum, limits: LineLimits) -> Bools:
    return optimum.overload >= -_NEARLY_FULL * limits.rating
