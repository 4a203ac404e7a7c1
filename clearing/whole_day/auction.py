"""A day's auction: choose the integers, dispatch with them fixed, and read the prices."""

import time

import numpy as np

from ...core.arrays import Floats, Ints
from .infeasibility import InfeasibleDay, why_infeasible
from .model import DayModel
from .pricing import dispatch, marginal_prices
from .program import Numbers
from .quadratic import shared_evenly
from .search import Choice, Limits, choose
from .solver import Solver
from .terms import AFTER_ALL_OFFERS, TOLERANCE, DayOffers, DayResult, Solving

_EXACT_ROUNDS = 64  # of a search for blocks without losses. After them, losers are just dropped.
_OTHER_COMMITMENTS = 3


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
        priced = self._continuous() if self._solving.relaxed_prices else fixed
        if fixed.low[model.blocks.accepted].any():
            priced = self._yielding(self._shedding_at_the_cap(priced))
            fixed = self._with_shares_that_pay(fixed)
        optimum = dispatch(solver, fixed)
        sharing = [model.output, model.balance.shed, model.reserve[model.reserve >= 0]]
        values = shared_evenly(solver, fixed, optimum, np.concatenate(sharing, axis=None))

        price, reserve_price = marginal_prices(solver, model, priced)
        if model.reserve_need is not None:
            reserve_price[values[model.reserve_need.shortage] > TOLERANCE] = model.caps.reserve
        cost = _cost_of(fixed, values)
        gap = cost - choice.bound - model.pieces.least_correction(self._offers)
        gap = max(gap, 0.0) if solver.is_whole.any() else 0.0
        return self._result(values, price, reserve_price, cost, gap, choice.timed_out)

    def _choose(self) -> Choice:
        choice = choose(self._solver, self._numbers, self._model.switches, self._limits)
        if choice is None:
            raise InfeasibleDay(why_infeasible(self._model, self._offers))
        return choice

    def _choose_without_losses(self) -> Choice:
        """Accepted blocks have prices at which none loses if, and only if, none would yield.

        Otherwise one of them must go, whatever other blocks are accepted. Both are shown in Madani
        and Van Vyve, "Computationally efficient MIP formulation and algorithms for European
        day-ahead electricity market auctions". Under another commitment they might all stay, and a
        few of those are tried.
        """
        blocks, switches = self._model.blocks, self._model.switches.ravel()
        choice = self._choose()
        bound, is_exact, is_cut_short, rounds = choice.bound, True, False, 0
        while (yielded := self._yielded(choice.values)) is not None:
            rounds += 1
            is_cut_short |= rounds > _EXACT_ROUNDS or time.monotonic() > self._limits.deadline
            accepted = blocks.accepted[choice.values[blocks.accepted] > 0.5]
            if is_cut_short:
                self._numbers.high[blocks.accepted[yielded >= yielded.max() / 2]] = 0.0
            elif rounds <= _OTHER_COMMITMENTS:
                self._exclude(np.append(accepted, switches), choice.values)
            else:
                self._exclude(accepted, choice.values)
            is_exact &= not is_cut_short and (rounds <= _OTHER_COMMITMENTS or not switches.size)
            choice = self._choose()
            bound = choice.bound if is_exact else bound
        return Choice(choice.values, bound, choice.timed_out or is_cut_short)

    def _yielded(self, values: Floats) -> Floats | None:
        """The share that each accepted block would give up; None if no block loses."""
        fixed = self._shedding_at_the_cap(self._fixed(values))
        yielding = self._yielding(fixed)
        kept, best = dispatch(self._solver, fixed).values, dispatch(self._solver, yielding).values
        cost = _cost_of(fixed, kept)
        if cost - _cost_of(yielding, best) <= TOLERANCE + 1e-10 * abs(cost):
            return None
        return (kept - best)[self._model.blocks.share]

    def _exclude(self, columns: Ints, values: Floats) -> None:
        """At least one of those integers must change."""
        is_one = values[columns] > 0.5
        signs, most = np.where(is_one, 1.0, -1.0), np.array([is_one.sum() - 1.0])
        self._solver.add_rows(columns[None], signs[None], np.array([-np.inf]), most)

    def _shedding_at_the_cap(self, numbers: Numbers) -> Numbers:
        """A block is paid no more than the cap, however dear shedding is."""
        capped = numbers.copy()
        capped.cost[self._model.balance.shed] = self._model.caps.energy + AFTER_ALL_OFFERS
        return capped

    def _with_shares_that_pay(self, fixed: Numbers) -> Numbers:
        """Where shedding costs more than the cap, a block could be taken further than it pays."""
        caps, share = self._model.caps, self._model.blocks.share
        if caps.shedding <= caps.energy:
            return fixed
        numbers = fixed.copy()
        numbers.fix(share, dispatch(self._solver, self._shedding_at_the_cap(fixed)).values[share])
        return numbers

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
            numbers.low[own] = np.clip(least, numbers.low[own], numbers.high[own])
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
