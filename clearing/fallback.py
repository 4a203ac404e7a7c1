"""The same energy clearing through HiGHS and Clarabel, for rows that the kernel gives up on."""

import cvxpy as cp
import numpy as np

from ..core.arrays import Floats, Ints
from ..errors import InputError
from .kernels.book import QUANTITY_TOLERANCE

_TIE_TOLERANCE = 1e-6
_CLARABEL_PRECISION = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}


def clear_with_solver(
    offers: Floats,
    offer_bus: Ints,
    load: Floats,
    price_cap: float,
    factor: Floats,
    limit: Floats,
    shift_flow: Floats,
) -> tuple[Floats, Floats, Floats, Floats, float]:
    """One row of a `Dispatch`. `offers` is [4, offer], in the order of an `OfferBook`."""
    order = np.lexsort((*offers, offer_bus))  # so that the order of offers changes nothing
    buses, count = load.size, order.size
    shedding = [np.full(buses, price_cap), np.zeros(buses), np.zeros(buses), np.maximum(load, 0.0)]
    cost, slope, low, high = np.hstack([offers[:, order], shedding])
    bus = np.concatenate([offer_bus[order], np.arange(buses)])
    if low.sum() > load.sum() + QUANTITY_TOLERANCE:
        raise InputError(
            f"The minimum outputs add up to {low.sum():g} MW, more than the demand of "
            f"{load.sum():g} MW. Lower a minimum output or raise the demand."
        )

    program = _Program(low, high, factor[bus].T, shift_flow - load @ factor, limit, load.sum())
    program.minimise(cost, slope)
    price = program.prices(factor)
    program.keep_only_ties(cost - price[bus], slope)
    is_shedding = (np.arange(bus.size) >= count).astype(float)
    program.minimise(is_shedding, np.zeros(bus.size))
    program.keep_only_ties(is_shedding - program.prices(factor)[bus], np.zeros(bus.size))
    room = np.where(program.high > program.low, program.high - program.low, 1.0)
    taken = program.minimise(-program.low / room, 1.0 / room)

    price = np.minimum(price, price_cap)
    marginal_cost = cost + slope * taken
    above_cap = (marginal_cost > price_cap) & (taken > low + _TIE_TOLERANCE)
    np.maximum.at(price, bus[above_cap], marginal_cost[above_cap])
    award = np.empty(count)
    award[order] = taken[:count]
    shed = np.where(taken[count:] > _TIE_TOLERANCE, taken[count:], 0.0)
    flow = program.base_flow + program.factor @ taken
    return award, price, shed, flow, float(0.5 * (cost + marginal_cost) @ taken)


class _Program:
    """A dispatch whose feasible set shrinks to the optimal one after each goal."""

    def __init__(
        self,
        low: Floats,
        high: Floats,
        factor: Floats,
        base_flow: Floats,
        limit: Floats,
        demand: float,
    ) -> None:
        self.low, self.high, self.lower, self.upper = low, high, -limit, limit
        self.factor, self.base_flow, self.demand = factor, base_flow, demand
        self.watched = np.zeros(limit.size, bool)
        self.award: Floats | None = None
        self.energy_price, self.line_price = 0.0, np.zeros(limit.size)

    def minimise(self, cost: Floats, slope: Floats) -> Floats:
        """Solve, adding lines as they prove overloaded: most never are."""
        while True:
            award = self._solve_watched(cost, slope)
            if award is None and self.award is None:
                raise InputError(
                    "No dispatch keeps the lines within their limits, even with load shed. "
                    "Lower a minimum output or raise a line's limit."
                )
            if award is None:  # rounding emptied the optimal set; the last optimum stands
                assert self.award is not None
                return self.award
            flow = self.base_flow + self.factor @ award
            overloaded = np.maximum(flow - self.upper, self.lower - flow) > QUANTITY_TOLERANCE
            if not (overloaded & ~self.watched).any():
                self.award = award
                return award
            self.watched |= overloaded

    def prices(self, factor_by_bus: Floats) -> Floats:
        return self.energy_price + factor_by_bus @ self.line_price

    def keep_only_ties(self, margin: Floats, slope: Floats) -> None:
        assert self.award is not None
        pinned = (np.abs(margin) > _TIE_TOLERANCE) | (slope > 0.0)
        self.low = np.where(pinned, self.award, self.low)
        self.high = np.where(pinned, self.award, self.high)
        flow = self.base_flow + self.factor @ self.award
        binding = np.abs(self.line_price) > _TIE_TOLERANCE
        self.lower = np.where(binding, flow, self.lower)
        self.upper = np.where(binding, flow, self.upper)

    def _solve_watched(self, cost: Floats, slope: Floats) -> Floats | None:
        award, watched = cp.Variable(cost.size, bounds=[self.low, self.high]), self.watched
        constraints = [cp.sum(award) == self.demand]
        if watched.any():
            flow = self.base_flow[watched] + self.factor[watched] @ award
            constraints += [flow >= self.lower[watched], flow <= self.upper[watched]]
        objective, options = cost @ award, {"solver": cp.HIGHS}
        if slope.any():
            objective += 0.5 * slope @ cp.square(award)
            options = {"solver": cp.CLARABEL, **_CLARABEL_PRECISION}
        try:
            cp.Problem(cp.Minimize(objective), constraints).solve(**options)
        except cp.SolverError:
            if self.award is None:
                raise
        if award.value is None:
            return None
        # cvxpy's dual of an equality has the opposite sign to a price.
        self.energy_price = -float(constraints[0].dual_value)
        if watched.any():
            self.line_price[watched] = constraints[1].dual_value - constraints[2].dual_value
        return np.clip(award.value, self.low, self.high)
