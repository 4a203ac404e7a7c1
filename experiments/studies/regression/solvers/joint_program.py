"""The convex program of the paper's Corollary 1, with the line limits that it is told to watch."""

import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from .....core.arrays import Bools, Floats
from .....errors import InputError
from .problem import Problem

# The program counts in these units, which keep its numbers near 1.
_MW, _MONEY = 100.0, 1000.0


@dataclass(frozen=True)
class LineLimits:
    """Each limited line once a direction, as `factor @ supply <= room`, with supply by bus."""

    factor: Floats  # [limit, bus]
    room: Floats  # [limit], MW left by the flow that the load causes
    rating: Floats  # [limit], MW

    @classmethod
    def of(cls, problem: Problem) -> "LineLimits":
        network = problem.system.network
        if network is None:
            return cls(np.zeros((0, 1)), np.zeros(0), np.zeros(0))
        limited = np.isfinite(network.limit)
        factor, rating = network.ptdf[limited], np.tile(network.limit[limited], 2)
        flow = network.shift_flow[limited] - factor @ problem.load
        return cls(np.vstack([factor, -factor]), rating - np.concatenate([flow, -flow]), rating)


@dataclass(frozen=True)
class Optimum:
    weights: list[Floats]
    objective: float
    overload: Floats  # [stage, limit], MW in the worst sample; negative where there is room
    iterations: int
    accurate: bool


class JointProgram:
    """Variables are [sample, generator], [sample, farm] or [sample, bus with load]."""

    def __init__(self, problem: Problem, limits: LineLimits) -> None:
        self._problem, self._limits = problem, limits
        self._constraints: list[cp.Constraint] = []
        self._costs: list[cp.Expression] = []  # each summed over the samples
        self._weights = [cp.Variable(farm.features.shape[1]) for farm in problem.farms]
        schedule, output = self._add_generators()
        ahead = schedule + self._add_forecasts()
        real_time = output + self._add_spillage() + self._add_shedding()
        self._supply = [ahead, real_time]  # each [sample, bus]
        self._add_balance()

    def watch(self, limits: Bools) -> None:
        """F·(supply - d) <= the rating, in every sample. `limits` is [stage, limit]."""
        for stage, limit in np.argwhere(limits):
            flow = self._supply[stage] @ self._limits.factor[limit]
            self._constraints.append(flow <= self._limits.room[limit] / _MW)

    def solve(self) -> Optimum:
        program = cp.Problem(cp.Minimize(sum(self._costs) / _MONEY), self._constraints)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # `accurate` tells
            # The samples' blocks are too small to repay the default, supernodal factorisation.
            program.solve(cp.CLARABEL, direct_solve_method="qdldl")
        if program.status in cp.settings.INF_OR_UNB:
            raise InputError(
                "No forecasts let the day-ahead market meet the demand in every sample, and the "
                "central program sheds load only in real time. Add capacity, lower the demand or "
                "a min_output, or raise a line's limit."
            )
        factor, room = self._limits.factor, self._limits.room
        flow = np.array([(_MW * supply.value @ factor.T).max(axis=0) for supply in self._supply])
        return Optimum(
            weights=[weights.value for weights in self._weights],
            objective=float(program.value) * _MONEY / self._problem.samples,
            overload=flow - room,
            iterations=program.solver_stats.num_iters,
            accurate=program.status == cp.OPTIMAL,
        )

    def _add_generators(self) -> tuple[cp.Expression, cp.Expression]:
        """C·g² + c·p + c⁺r⁺ - c⁻r⁻, with r⁻ = p + r⁺ - g, and p and g within the limits."""
        plants = self._problem.system.plants
        shape = (self._problem.samples, plants.bus.size)
        schedule, output, up = (cp.Variable(shape) for _ in range(3))
        down = schedule + up - output
        self._constraints += [
            up >= 0,
            down >= 0,
            output - up >= self._in_every_sample(plants.min_output),
            schedule + up <= self._in_every_sample(plants.capacity),
        ]
        linear = schedule @ plants.linear_cost + up @ plants.up_cost - down @ plants.down_cost
        quadratic = cp.square(output) @ plants.quadratic_cost
        self._costs.append(cp.sum(_MW * linear + _MW**2 * quadratic))
        at_bus = np.eye(self._problem.load.size)[plants.bus]
        return schedule @ at_bus, output @ at_bus

    def _add_forecasts(self) -> cp.Expression:
        """Forecast = θᵀφ with ‖θ‖₁ <= τ, at a loss of gamma·(forecast - w)²."""
        problem = self._problem
        # With errors as variables, a sample's dense features stand in one row a farm.
        error = cp.Variable((problem.samples, len(problem.farms)))
        for column, (farm, weights) in enumerate(zip(problem.farms, self._weights, strict=True)):
            self._constraints += [
                error[:, column] == (farm.features @ weights - farm.output) / _MW,
                cp.norm1(weights) <= farm.weight_limit,
            ]
        loss_weight = np.array([farm.loss_weight for farm in problem.farms])
        self._costs.append(_MW**2 * cp.sum(cp.square(error) @ loss_weight))
        return (problem.wind / _MW + error) @ np.eye(problem.load.size)[problem.system.farm_bus]

    def _add_spillage(self) -> cp.Expression:
        """0 <= spilled <= w. Returns the wind that is delivered."""
        system, wind = self._problem.system, self._problem.wind / _MW
        spilled = cp.Variable(wind.shape)
        self._constraints += [spilled >= 0, spilled <= wind]
        self._costs.append(_MW * system.spillage_cost * cp.sum(spilled))
        return (wind - spilled) @ np.eye(self._problem.load.size)[system.farm_bus]

    def _add_shedding(self) -> cp.Expression:
        """0 <= shed <= d."""
        load = self._problem.load
        buses = np.flatnonzero(load > 0) if load.max() > 0 else [0]  # cvxpy wants a column
        shed = cp.Variable((self._problem.samples, len(buses)))
        self._constraints += [shed >= 0, shed <= self._in_every_sample(load[buses].clip(0))]
        self._costs.append(_MW * self._problem.system.shedding_cost * cp.sum(shed))
        return shed @ np.eye(load.size)[buses]

    def _add_balance(self) -> None:
        """1ᵀ(supply - d) = 0 in both stages."""
        demand = self._problem.load.sum() / _MW
        self._constraints += [cp.sum(supply, axis=1) == demand for supply in self._supply]

    def _in_every_sample(self, megawatts: Floats) -> Floats:
        return np.tile(megawatts / _MW, (self._problem.samples, 1))
