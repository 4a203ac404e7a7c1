"""The runs that still have to start, cut into packs as workers come free."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil

from .packs import Pack
from .plan import BatchPlan

# Up to about this many bids a day, a step's time is mostly Python's, which the worlds share.
# Beyond it, packing gains little, while a pack waits for its slowest world and a kill loses more.
_BIDS_IN_A_PACK = 1000


class Backlog:
    def __init__(self, plan: BatchPlan, missing: Mapping[int, Sequence[int]]) -> None:
        """`missing` has each cell's replications that are not stored yet."""
        self._plan = plan
        self._waiting = deque((cell, deque(each)) for cell, each in missing.items() if each)
        self._total = sum(map(len, missing.values()))
        self._again: list[Pack] = []

    def __bool__(self) -> bool:
        return bool(self._again or self._waiting)

    def take(self, workers: int) -> Pack:
        if self._again:
            return self._again.pop()
        number, waiting = self._waiting[0]
        cell = self._plan.cells[number]
        largest = max(1, _BIDS_IN_A_PACK // cell.bids_a_day)
        # Even packs, and equally many for each worker, so that none is left alone at the end.
        turns = ceil(self._total / (workers * largest))
        packs = ceil(len(waiting) / ceil(self._total / (workers * turns)))
        replications = tuple(waiting.popleft() for _ in range(ceil(len(waiting) / packs)))
        if not waiting:
            self._waiting.popleft()
        return Pack(number, replications, self._plan.first_seed, cell.blueprint)

    def split(self, pack: Pack) -> None:
        """Halving a failed pack again and again leaves the runs at fault on their own."""
        middle = len(pack.replications) // 2
        for half in (pack.replications[middle:], pack.replications[:middle]):
            self._again.append(replace(pack, replications=half))

    def repeat_after_death(self, pack: Pack) -> None:
        self._again.append(replace(pack, deaths=pack.deaths + 1))
