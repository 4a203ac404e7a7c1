"""HiGHS through cvxpy."""

import time
import warnings

import cvxpy as cp

_FEASIBLE = 2  # HiGHS's solution status


def solve(problem: cp.Problem, deadline: float | None = None, **options: float) -> bool:
    """Whether HiGHS found a solution. It starts cold, so that earlier solves change nothing."""
    if deadline is not None:
        options["time_limit"] = max(deadline - time.perf_counter(), 0.01)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of the time limit
        try:
            problem.solve(cp.HIGHS, warm_start=False, **options)
        except cp.SolverError:
            return False
    stats = problem.solver_stats.extra_stats
    return (
        problem.status in cp.settings.SOLUTION_PRESENT and stats.primal_solution_status == _FEASIBLE
    )


def bound_of(problem: cp.Problem) -> float:
    """What the last solve proved that the objective cannot go below."""
    stats = problem.solver_stats.extra_stats
    return float(problem.value - (stats.objective_function_value - stats.mip_dual_bound))
