"""Three ways to the regression equilibrium against the plain central program. One core.

T is the time of the program as the paper states it, with every line in every sample, in cvxpy and
Clarabel with their default settings. It runs in a process of its own, which keeps its memory apart.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import cvxpy as cp
import numpy as np

from gridagora.experiments.studies.regression.solvers.admm import solve_admm
from gridagora.experiments.studies.regression.solvers.central import solve_central
from gridagora.scenarios.building import Blueprint

DAYS = 200


def build(wind, samples):
    data = {"market.wind_data": {"file": wind}} if wind else {}
    return Blueprint.load("regression", {"market.train": samples, **data}).build()


def peak_gigabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e9 * (1 if sys.platform == "darwin" else 1024)


def plain_program(wind_file, samples):
    """Its objective, seconds and peak memory."""
    market = build(wind_file, samples).market
    start = time.perf_counter()
    system, plants, farms = market.system, market.system.plants, list(market.farms.values())
    network, at_bus = system.network, np.eye(market.load_rows.shape[1])
    load, low, high, limit = (
        np.tile(each, (samples, 1))
        for each in (market.load_rows[0], plants.min_output, plants.capacity, network.limit)
    )
    wind = np.column_stack([farm.forecaster.training.output for farm in farms])
    schedule, up, down = (cp.Variable(low.shape, nonneg=True) for _ in range(3))
    shed, spilled = cp.Variable(load.shape, nonneg=True), cp.Variable(wind.shape, nonneg=True)
    forecast, output = cp.Variable(wind.shape), schedule + up - down

    constraints = [schedule - down >= low, schedule + up <= high, shed <= load, spilled <= wind]
    for column, farm in enumerate(farms):
        weights = cp.Variable(farm.forecaster.training.features.shape[1])
        constraints += [
            forecast[:, column] == farm.spec.capacity * farm.forecaster.training.features @ weights,
            cp.norm1(weights) <= farm.spec.weight_limit,
        ]
    for thermal, renewable, demand in (
        (schedule, forecast, load),
        (output, wind - spilled, load - shed),
    ):
        injection = thermal @ at_bus[plants.bus] + renewable @ at_bus[system.farm_bus] - demand
        flow = injection @ network.ptdf.T
        constraints += [cp.sum(injection, axis=1) == 0, flow <= limit, flow >= -limit]
    cost = (
        cp.square(output) @ plants.quadratic_cost
        + schedule @ plants.linear_cost
        + up @ plants.up_cost
        - down @ plants.down_cost
        + system.shedding_cost * cp.sum(shed, axis=1)
        + system.spillage_cost * cp.sum(spilled, axis=1)
        + cp.square(forecast - wind) @ np.array([farm.spec.loss_weight for farm in farms])
    )
    objective = cp.Problem(cp.Minimize(cp.sum(cost) / samples), constraints).solve(cp.CLARABEL)
    return objective, time.perf_counter() - start, peak_gigabytes()


def day_by_day_seconds(wind, samples, days=DAYS):
    model = build(wind, samples)
    start = time.perf_counter()
    for _ in range(days):
        model.loop.step()
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wind", metavar="FILE", help="a turbine's CSV file; default: synthetic")
    parser.add_argument("--samples", metavar="N", type=int, default=5000)
    arguments = parser.parse_args()
    wind, samples, tenth = arguments.wind, arguments.samples, max(arguments.samples // 10, 1)
    market = build(wind, samples).market
    print(f"24 buses, 6 farms, {samples:,} samples of {'real' if wind else 'synthetic'} wind")

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        optimum, plain_seconds, plain_peak = pool.submit(plain_program, wind, samples).result()

    def show(name, seconds, remark):
        print(f"{name:14}{seconds:8.1f} s {seconds / plain_seconds:7.3f} T   {remark}", flush=True)

    show("plain program", plain_seconds, f"objective {optimum:,.2f}, peak {plain_peak:.2f} GB")
    day_by_day_seconds(wind, tenth, days=3)  # compiles the clearing
    for name, solve, tolerance in (("central", solve_central, 1e-5), ("ADMM", solve_admm, 5e-4)):
        solution = solve(market)
        gap = solution.objective / optimum - 1
        remark = f"objective {solution.objective:,.2f} ({gap:+.4%})"
        show(name, solution.seconds, f"{remark}, {solution.iterations} iterations")
        if not (solution.converged and abs(gap) <= tolerance):
            sys.exit(f"{name} did not converge to within {tolerance:.3%} of the plain program")
    full, small = day_by_day_seconds(wind, samples), day_by_day_seconds(wind, tenth)
    scaling = f"{full / small:.1f} times the {small:.2f} s of {tenth:,} samples"
    show("day by day", full, f"{DAYS} days, {scaling}")
    print(f"Objectives agree. Peak memory of our three methods: {peak_gigabytes():.2f} GB")


if __name__ == "__main__":
    main()
