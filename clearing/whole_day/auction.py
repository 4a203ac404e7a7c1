"""A day's auction: choose the integers, dispatch with them fixed, and read the prices."""

import time
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from .infeasibility import InfeasibleDay, why_infeasible
from .model import DayModel
from .pricing import dispatch, marginal_prices
from .program import Numbers
from .quadratic import shared_evenly
from .search import Choice, Limits, choose
from .solver import Solver
from .terms import TOLERANCE, DayOffers

_EXACT_ROUNDS = 64  # of a search for blocks without losses. After them, losers are just dropped.


class Solving(NamedTuple):
    gap: float | None = None  # see `search`
    time_limit: float = 120.0  # seconds
    relaxed_prices: bool = False


class DayResult(NamedTuple):
    """For the day's own periods. Arrays are [period, place], or by node."""

    award: Floats
    price: Floats  # by node
    shed: Floats  # by node
    on: Bools  # only units ever are
    energy: Floats  # that stores hold at each period's end
    reserve: Floats
    reserve_price: Floats  # [period]
    reserve_shortage: Floats  # [period]
    cost: float  # of the accepted offers and of shortages, with the look-ahead
    bound: float  # no solution costs less
    timed_out: bool

    @property
    def gap(self) -> float:
        excess = self.cost - self.bound
        return excess / max(abs(self.cost), abs(self.bound)) if excess > TOLERANCE else 0.0


class DayAuction:
    """It raises `InfeasibleDay` where more must be produced than can be used."""

    def __init__(self, model: DayModel, offers: DayOffers, solving: Solving) -> None:
        self._model, self._offers, self._solving = model, offers, solving
        self._numbers = numbers = model.numbers_of(offers)
        self._solver = Solver(model.program, numbers, model.areas.lines, model.balance.injection)
        self._limits = Limits(solving.gap, time.monotonic() + solving.time_limit)

    def forbid_shortages(self) -> None:
        self._numbers.high[self._model.balance.shed] = 0.0
        if self._model.reserve_need is not None:
            self._numbers.high[self._model.reserve_need.shortage] = 0.0

    def clear(self) -> DayResult:
        model, solver = self._model, self._solver
        choice = self._choose_without_losses() if model.blocks.places else self._choose()
        fixed = self._fixed(choice.values)
        optimum = dispatch(solver, fixed)
        sharing = [model.output, model.balance.shed, model.reserve[model.reserve >= 0]]
        values = shared_evenly(solver, fixed, optimum, np.concatenate(sharing, axis=None))

        priced = self._continuous() if self._solving.relaxed_prices else self._yielding(fixed)
        price, reserve_price = marginal_prices(solver, model, priced)
        # Pieces only approximate a slope, so the gap is taken from the search's own costs.
        gap = max(float(self._numbers.cost @ choice.values) - choice.bound, 0.0)
        cost = _cost_of(fixed, values)
        if not fixed.slope.any():
            gap = max(cost - choice.bound, 0.0)
        return self._result(values, price, reserve_price, cost, gap, choice.timed_out)

    def _choose(self) -> Choice:
        choice = choose(self._solver, self._numbers, self._model.switches, self._limits)
        if choice is None:
            raise InfeasibleDay(why_infeasible(self._model, self._offers))
        return choice

    def _choose_without_losses(self) -> Choice:
        """Accepted blocks have prices at which none loses if, and only if, none would yield.

        Otherwise one of them must go, whatever else is accepted. Both are shown in Madani and Van
        Vyve, "Computationally efficient MIP formulation and algorithms for European day-ahead
        electricity market auctions".
        """
        solver, blocks, rounds = self._solver, self._model.blocks, 0
        choice = self._choose()
        bound, is_cut_short = choice.bound, False
        while True:
            fixed = self._fixed(choice.values)
            yielding = self._yielding(fixed)
            kept, best = dispatch(solver, fixed).values, dispatch(solver, yielding).values
            cost = _cost_of(fixed, kept)
            if cost - _cost_of(yielding, best) <= TOLERANCE + 1e-10 * abs(cost):
                return Choice(choice.values, bound, choice.timed_out or is_cut_short)
            rounds += 1
            is_cut_short |= rounds > _EXACT_ROUNDS or time.monotonic() > self._limits.deadline
            if is_cut_short:
                yielded = (kept - best)[blocks.share]
                self._numbers.high[blocks.accepted[yielded >= yielded.max() / 2]] = 0.0
            else:
                accepted = blocks.accepted[kept[blocks.accepted] > 0.5][None]
                most = np.array([accepted.size - 1.0])
                solver.add_rows(accepted, np.ones(accepted.shape), np.array([-np.inf]), most)
            choice = self._choose()
            bound = bound if is_cut_short else choice.bound

    def _continuous(self) -> Numbers:
        """With true slopes, and without the rows that only serve the search."""
        model, numbers = self._model, self._numbers.copy()
        numbers.cost[model.pieces.columns] = 0.0
        numbers.slope[model.output] = self._offers.book.slope
        numbers.row_low[model.cover.rows] = -np.inf
        return numbers

    def _fixed(self, values: Floats) -> Numbers:
        numbers, whole = self._continuous(), np.flatnonzero(self._solver.is_whole)
        numbers.fix(whole, values[whole].round())
        for each in self._model.units:  # equal offers share what is above this
            own = self._model.output[:, each.place]
            least = each.unit.min_output * numbers.low[each.on]
            numbers.low[own] = np.minimum(least, numbers.high[own])
        return numbers

    def _yielding(self, fixed: Numbers) -> Numbers:
        """The same, where accepted blocks may shrink to nothing."""
        numbers = fixed.copy()
        numbers.row_low[self._model.blocks.least_shares] = -np.inf
        return numbers

    def _result(
        self,
        values: Floats,
        price: Floats,
        reserve_price: Floats,
        cost: float,
        gap: float,
        timed_out: bool,
    ) -> DayResult:
        model, (periods, hours, _) = self._model, self._model.horizon
        values = np.where(np.abs(values) > TOLERANCE / 10, values, 0.0)
        on = np.zeros(model.output.shape, bool)
        energy, reserve = np.zeros(on.shape), np.zeros(on.shape)
        on[:, [each.place for each in model.units]] = values[model.switches].T > 0.5
        energy[:, model.stores.places] = values[model.stores.energy]
        shortage = np.zeros(len(on))
        if model.reserve_need is not None:
            reserve, shortage = values[model.reserve], values[model.reserve_need.shortage]
        return DayResult(
            award=values[model.output][:periods],
            price=price[:periods],
            shed=values[model.balance.shed][:periods],
            on=on[:periods],
            energy=energy[:periods],
            reserve=reserve[:periods],
            reserve_price=reserve_price[:periods],
            reserve_shortage=shortage[:periods],
            cost=hours * cost,
            bound=hours * (cost - gap),
            timed_out=timed_out,
        )


def _cost_of(numbers: Numbers, values: Floats) -> float:
    return float((numbers.cost + numbers.slope * values / 2) @ values)
