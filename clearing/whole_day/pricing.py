"""The program that is left once the integers are chosen: its optimum, and its marginal costs."""

import numpy as np

from ...core.arrays import Floats
from .model import DayModel
from .program import Numbers
from .quadratic import with_slopes
from .solver import Relaxed, Solver

_NUDGE = 1e-5  # MW; a hundred times what HiGHS overlooks
_NO_USE = 1e3  # times the price of shedding: the cost of a surplus, which any other way beats


def dispatch(solver: Solver, numbers: Numbers) -> Relaxed:
    """The optimum. With slopes, its duals are those of the tangent, which has the same ones."""
    tangent, values = _tangent(solver, numbers)
    optimum = _solved(solver, tangent, warm=False)
    return optimum if values is None else optimum._replace(values=values)


def marginal_prices(solver: Solver, model: DayModel, numbers: Numbers) -> tuple[Floats, Floats]:
    """Of energy, [period, node], and of reserve, [period].

    Where more and less load would cost differently, any dual between the two is optimal. A nudge
    picks the one for less, or for more in a period that cannot do with less.
    """
    balance, need, caps = model.balance, model.reserve_need, model.caps
    nudged, _ = _tangent(solver, numbers)
    demand = numbers.row_low[balance.rows]
    nudge = _NUDGE * (demand > _NUDGE)
    nudged.equate(balance.rows, demand - nudge)
    nudged.high[balance.surplus] = nudge
    nudged.cost[balance.surplus] = _NO_USE * max(abs(caps.shedding), 1.0)
    if need is not None:
        nudged.equate(need.need, np.maximum(numbers.row_low[need.need] - _NUDGE, 0.0))
    optimum = _solved(solver, nudged, warm=True)

    is_stuck = optimum.values[balance.surplus] > _NUDGE / 100
    if is_stuck.any():
        needs_more = is_stuck.any(axis=1, keepdims=True)
        balance.demand(nudged, demand + np.where(needs_more, nudge, -nudge))
        optimum = _solved(solver, nudged, warm=True)
    price = np.minimum(optimum.duals[balance.rows], caps.energy) + 0.0
    if need is None:
        return price, np.zeros(len(price))
    return price, np.minimum(optimum.duals[need.need], caps.reserve or 0.0) + 0.0


def _tangent(solver: Solver, numbers: Numbers) -> tuple[Numbers, Floats | None]:
    """A linear program with the marginal costs at the optimum, and with slopes that optimum."""
    tangent = numbers.copy()
    if not numbers.slope.any():
        return tangent, None
    values = with_slopes(solver, numbers)
    if values is None:
        raise RuntimeError("Clarabel could not dispatch the day's sloped offers.")
    tangent.cost += numbers.slope * values
    return tangent, values


def _solved(solver: Solver, numbers: Numbers, warm: bool) -> Relaxed:
    optimum = solver.relax(numbers, warm)
    if optimum is None:
        raise RuntimeError("HiGHS could not dispatch the units and blocks that it had chosen.")
    return optimum
