"""Shares trials among this process and worker processes, each of which reads the data once."""

import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

import numpy as np
from loky import BrokenProcessPool, cpu_count

from ...core.arrays import Floats
from ...errors import InputError, InputWarning, checked_count
from ..batches.local_pool import LocalWorker
from .trials import PriceHistory

_SECONDS_ALONE = 5.0  # by default; a shorter fit would end before its workers had started

_histories_of_this_worker: list[PriceHistory] = []


class TrialPool:
    """A trial's errors are the same whoever plays it, so the workers change no result."""

    def __init__(self, histories: Sequence[PriceHistory], workers: int | None) -> None:
        self._histories = histories
        self._most = int(cpu_count()) if workers is None else checked_count("workers", workers)
        self._shares_from = time.monotonic() + (_SECONDS_ALONE if workers is None else 0.0)
        self._workers: list[LocalWorker] = []
        self._threads = ThreadPoolExecutor(self._most)  # each waits for one worker
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._closed.set()
        for worker in self._workers:
            worker.stop()
        self._threads.shutdown()

    def errors(self, trials: Sequence[Mapping[str, float]]) -> list[Floats]:
        """For each trial, the errors of all histories end to end."""
        indices = range(len(self._histories))
        waiting = deque((trial, index) for trial in range(len(trials)) for index in indices)
        found: dict[tuple[int, int], Floats] = {}

        def work(play: Callable[[int, Mapping[str, float]], Floats]) -> None:
            while not self._closed.is_set():
                try:
                    trial, index = waiting.popleft()
                except IndexError:
                    return
                found[trial, index] = play(index, trials[trial])

        helpers = [self._threads.submit(work, play) for play in self._helpers(len(waiting) - 1)]
        work(lambda index, values: self._histories[index].errors(values))
        for helper in helpers:
            helper.result()
        return [
            np.concatenate([found[trial, index] for index in indices])
            for trial in range(len(trials))
        ]

    def _helpers(self, wanted: int) -> list[Callable[[int, Mapping[str, float]], Floats]]:
        if time.monotonic() >= self._shares_from:
            while len(self._workers) < min(wanted, self._most - 1):
                self._workers.append(LocalWorker())
        return [self._through(worker) for worker in self._workers[:wanted]]

    def _through(self, worker: LocalWorker) -> Callable[[int, Mapping[str, float]], Floats]:
        recipes = [(each.source, each.overrides, each.held_out) for each in self._histories]

        def play(index: int, values: Mapping[str, float]) -> Floats:
            try:
                return worker.executor.submit(_errors_in_worker, recipes, index, values).result()
            except (BrokenProcessPool, OSError) as error:
                raise InputError(f"A worker failed: {error!r}. Use fewer workers.") from None

        return play


def _errors_in_worker(recipes: list[Any], index: int, values: Mapping[str, float]) -> Floats:
    if not _histories_of_this_worker:
        warnings.simplefilter("ignore", InputWarning)  # the main process has shown them
        _histories_of_this_worker.extend(PriceHistory(*recipe) for recipe in recipes)
    return _histories_of_this_worker[index].errors(values)
