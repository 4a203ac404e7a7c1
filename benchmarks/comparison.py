"""Timing in turns, and what one row of the side-by-side table holds."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Turn = Callable[[], float]
"""Does some work, and returns the CPU seconds that one unit of it took."""


class Unavailable(Exception):
    """A row cannot be measured here. The message says what is missing."""


class Comparison(NamedTuple):
    peer: str
    unit: str
    our_seconds: float
    peer_seconds: float
    ratio: float  # the peer's time over ours
    remarks: str


def timed(work: Callable[[], object], units: int, seconds: float = 0.2) -> Turn:
    """A turn that repeats `work` until it has lasted that long."""

    def turn():
        start, calls = time.process_time(), 0
        while (taken := time.process_time() - start) < seconds:
            work()
            calls += 1
        return taken / (calls * units)

    return turn


class Timings:
    """Everyone takes a turn in each round, so that a busy machine slows all alike."""

    def __init__(self, turns: dict[str, Turn], rounds: int):
        times = np.array([[turn() for turn in turns.values()] for _ in range(rounds)])
        self._times = dict(zip(turns, times.T, strict=True))

    def seconds(self, name):
        return float(np.median(self._times[name]))

    def ratio(self, name, to="ours"):
        return float(np.median(self._times[name] / self._times[to]))

    def against(self, peer, unit, remarks):
        seconds = self.seconds("ours"), self.seconds(peer)
        return Comparison(peer, unit, *seconds, self.ratio(peer), remarks)
