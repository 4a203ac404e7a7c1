"""Which days a check looks at, and the record of frozen play on them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Bools, Floats, Ints
from ..day_loop import DayLoop
from ..outcome import Record

OutsideActions = Callable[[DayLoop], Mapping[str, ArrayLike]]

_FEWEST_BLOCKS = 8  # on all days together


@dataclass(frozen=True)
class Sample:
    """Some calendar days, each played `rounds` times, in two halves that share no draws."""

    calendar_days: int
    days: Ints  # rising
    weight: Floats  # [day]: the share of the calendar that each stands for
    is_drawn: Bools  # [day]: whether it stands for other days too
    rounds: int  # a multiple of the blocks
    blocks: int  # of rounds, each with draws of its own; their spread shows the noise

    @classmethod
    def of(cls, calendar_days: int, count: int, rounds: int, sure: Ints | None = None) -> "Sample":
        """`count` days spread over the calendar, beside those that are `sure` to be in it."""
        sure = np.zeros(0, np.int64) if sure is None else sure
        others = np.setdiff1d(np.arange(calendar_days), sure)
        drawn = others[spread_over(others.size, min(count, others.size))]
        days = np.union1d(drawn, sure)
        is_drawn = np.isin(days, drawn) & (drawn.size < others.size)
        stands_for = np.where(is_drawn, others.size / max(drawn.size, 1), 1.0)
        weight = stands_for / calendar_days
        blocks = 2 * min(math.ceil(_FEWEST_BLOCKS / 2 / days.size), math.ceil(rounds / 2))
        rounds = blocks * math.ceil(rounds / blocks)
        return cls(calendar_days, days, weight, is_drawn, rounds, blocks)


@dataclass(frozen=True)
class Recording:
    """The record's world axis is [world, day, half, round]. It takes means over the last."""

    record: Record
    shape: tuple[int, int, int, int]

    @property
    def is_steady(self) -> Bools:
        """[world]: whether each day was the same in all its rounds."""
        worlds, days, halves, rounds = self.shape
        conditions = self.record.conditions
        parts = [*self.record.bids, conditions.weather, *conditions.given.values()]
        steady = np.ones(worlds, np.bool_)
        for part in parts:
            by_round = part.reshape(worlds, days, halves * rounds, -1)
            steady &= (by_round == by_round[:, :, :1]).all(axis=(1, 2, 3))
        return steady

    def take(self, worlds: Ints) -> "Recording":
        return self._part(self._places()[worlds])

    def first_rounds(self, halves: int, rounds: int) -> "Recording":
        return self._part(self._places()[:, :, :halves, :rounds])

    def by_round(self) -> Record:
        """The same, with every round kept apart."""
        return replace(self.record, rounds=1)

    def _places(self) -> Ints:
        return np.arange(math.prod(self.shape)).reshape(self.shape)

    def _part(self, places: Ints) -> "Recording":
        record = replace(self.record.take(places.ravel()), rounds=places.shape[-1])
        worlds, days, halves, rounds = places.shape
        return Recording(record, (worlds, days, halves, rounds))


def record_play(
    loop: DayLoop, worlds: Ints, sample: Sample, outside: OutsideActions | None
) -> Recording:
    """Play the calendar through once for each round, with the draws of each block spread evenly."""
    calendar_days, half = loop.market.calendar_days, sample.rounds // 2
    block = math.ceil(sample.rounds / sample.blocks)
    streams = loop.streams.child(f"search {loop.day} {sample.rounds}")
    frozen = loop.frozen_copy(streams.stratified(loop.day, calendar_days, block))
    by_day: dict[int, list[Record]] = {day: [] for day in sample.days.tolist()}
    for _ in range(sample.rounds * calendar_days):
        outcome = frozen.step(outside(frozen) if outside else None)
        today = int(outcome.conditions.calendar_day[0])
        if today in by_day:
            by_day[today].append(Record(outcome.bids, outcome.conditions).take(worlds))
    record = Record.of_rounds([each for rounds in by_day.values() for each in rounds])
    return Recording(replace(record, rounds=half), (worlds.size, sample.days.size, 2, half))


def spread_over(days: int, count: int) -> Ints:
    """One day from each of `count` equal stretches, at shifting places so as to miss no weekday."""
    edges = np.arange(count + 1) * days // max(count, 1)
    shift = np.arange(count) * (math.sqrt(5) - 1) / 2 % 1
    return (edges[:-1] + shift * np.diff(edges)).astype(np.int64)
