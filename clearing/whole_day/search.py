"""The choice of the integers: which units are on, and which blocks are accepted.

Branch and bound spends long on a large program before it has any good solution, though the
relaxation nearly is one. So that is first rounded, step by step, and then the surroundings of the
best solution are searched. Each step ends the search if it comes within the gap.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from .program import Numbers
from .solver import Relaxed, Solver
from .terms import TOLERANCE

USUAL_GAP = 0.001
FEW_CHOICES = 300  # so many are searched to the end, unless a gap is given

_ROUNDS_OF_A_DIVE = 16
_FAR = 3.0  # gaps above the relaxation; from there, a better solution is likelier than a proof
_WINDOW = 12  # periods
_NODES_NEARBY = 20
_NO_JUMP = {"mip_heuristic_run_feasibility_jump": False}  # its solutions are twice as dear


class Limits(NamedTuple):
    gap: float | None  # between the cost and its bound, as a share of the cost
    deadline: float  # of `time.monotonic`; the search goes beyond it for a first solution


class Choice(NamedTuple):
    values: Floats
    bound: float
    timed_out: bool


def choose(solver: Solver, numbers: Numbers, switches: Ints, limits: Limits) -> Choice | None:
    """`switches` are the units' columns for being on, [unit, period]. None if infeasible."""
    relaxed = solver.relax(numbers)
    if relaxed is None:
        return None
    whole = relaxed.values[solver.is_whole]
    if not _is_fractional(whole).any():
        return Choice(relaxed.values, relaxed.cost, False)
    return _Search(solver, numbers, switches, limits, relaxed).run()


class _Search:
    def __init__(
        self, solver: Solver, numbers: Numbers, switches: Ints, limits: Limits, relaxed: Relaxed
    ) -> None:
        self._solver, self._numbers, self._switches = solver, numbers, switches
        self._is_small = switches.size <= FEW_CHOICES
        self._gap, self._deadline = limits.gap or 0.0, limits.deadline
        if limits.gap is None and not self._is_small:
            self._gap = USUAL_GAP
        self._relaxed, self._bound = relaxed, relaxed.cost
        self._best: Floats | None = None
        self._cost = np.inf
        self._has_moved = _is_fractional(relaxed.values[switches])  # in any dive

    def run(self) -> Choice | None:
        for step in self._steps():
            step()
            if self._best is not None and (self._is_close(1.0) or not self._seconds_left()):
                return Choice(self._best, self._bound, not self._is_close(1.0))
        while True:
            rows, timed_out = self._solver.matrix.shape[0], self._branch_and_bound()
            if self._best is None and self._bound == np.inf:
                return None
            has_more_lines = self._solver.matrix.shape[0] > rows
            if self._best is not None and (timed_out or self._is_close(1.0) or not has_more_lines):
                return Choice(self._best, self._bound, timed_out and not self._is_close(1.0))

    def _steps(self) -> Iterator[Callable[[], None]]:
        if self._is_small:
            return
        yield partial(self._dive, 0.5, rounds=0)
        yield partial(self._dive, 0.5, rounds=_ROUNDS_OF_A_DIVE)
        yield partial(self._dive, 0.25, rounds=_ROUNDS_OF_A_DIVE)
        is_free = self._has_moved.copy()
        is_free[:, 1:] |= self._has_moved[:, :-1]
        is_free[:, :-1] |= self._has_moved[:, 1:]
        yield partial(self._search_among, is_free, self._relaxed.values)
        periods, cost_before = self._switches.shape[1], np.inf
        while self._best is not None and self._cost < cost_before and not self._is_close(_FAR):
            cost_before = self._cost
            for first in range(0, max(periods - _WINDOW // 2, 1), _WINDOW // 2):
                is_free[:] = False
                is_free[:, first : first + _WINDOW] = True
                yield partial(self._search_among, is_free, self._best)

    def _dive(self, threshold: float, rounds: int) -> None:
        """Switch on what is that far on, or else all the rest off, and solve again.

        Others then take up what is left, which can go on and on. So after `rounds`, all that is on
        at all stays on.
        """
        numbers, switches, values = self._numbers.copy(), self._switches, self._relaxed.values
        while (is_open := _is_fractional(on := values[switches])).any():
            if self._best is not None and not self._seconds_left():
                return
            is_chosen = is_open & (on >= threshold) if rounds > 0 else on > TOLERANCE
            columns, state = (is_chosen, 1.0) if is_chosen.any() else (is_open, 0.0)
            numbers.fix(switches[columns], state)
            found = self._solver.relax(numbers, warm=True)
            if found is None and state == 0.0:
                numbers.fix(switches[columns], 1.0)
                found = self._solver.relax(numbers, warm=True)
            if found is None:
                return
            values, rounds = found.values, rounds - 1
            self._has_moved |= np.abs(values - self._relaxed.values)[switches] > TOLERANCE
        if not _is_fractional(values[self._solver.is_whole]).any():
            self._consider(values)

    def _search_among(self, is_free: Bools, others: Floats) -> None:
        numbers, kept = self._numbers.copy(), self._switches[~is_free]
        numbers.fix(kept, others[kept].round())
        found = self._solver.search(
            numbers,
            self._best,
            mip_rel_gap=self._gap / 4,
            objective_target=self._bound + self._gap * abs(self._bound),
            mip_max_nodes=_NODES_NEARBY,
            time_limit=self._seconds_left(),
            mip_heuristic_run_root_reduced_cost=False,
            **_NO_JUMP,
        )
        self._consider(found.values)

    def _branch_and_bound(self) -> bool:
        """Whether it ran out of time."""
        seconds = self._seconds_left()
        ending = {"time_limit": seconds}
        if self._best is None and not seconds:
            ending = {"mip_max_improving_sols": 1}
        options = {"mip_rel_gap": self._gap, **ending, **_NO_JUMP}
        found = self._solver.search(self._numbers, self._best, **options)
        self._consider(found.values)
        self._bound = max(self._bound, found.bound)
        return found.timed_out or not seconds

    def _consider(self, values: Floats | None) -> None:
        """Where a solution overloads further lines, its integers are dispatched again."""
        if values is not None and self._solver.watch_overloads(values):
            numbers, whole = self._numbers.copy(), np.flatnonzero(self._solver.is_whole)
            numbers.fix(whole, values[whole].round())
            found = self._solver.relax(numbers)
            values = found and found.values
        if values is not None and (cost := float(self._numbers.cost @ values)) < self._cost:
            self._best, self._cost = values, cost

    def _is_close(self, gaps: float) -> bool:
        return self._cost - self._bound <= gaps * self._gap * abs(self._bound) + TOLERANCE

    def _seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)


def _is_fractional(values: Floats) -> Bools:
    return np.abs(values - values.round()) > TOLERANCE
