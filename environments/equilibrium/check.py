"""One check: freeze learning, measure play, and search for better bids until the verdict is clear.

Alternatives are replayed against rivals' recorded bids, and rivals do not react. Each world is
sampled for as long as its own verdict needs, so that it does not depend on the worlds beside it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Ints, in_blocks
from ..day_loop import DayLoop
from ..market import ExactMarket
from ..measures import Measure
from .estimates import ROUNDING, Advantage, ReplayMaker, advantage_of, gains_of
from .evaluation import Evaluation
from .measuring import measure_play
from .sampling import OutsideActions, Recording, Sample, record_play
from .schedule import FEWEST_ROUNDS, SHORT_CALENDAR, Allowance, SearchSchedule, Size, effort_for
from .settings import EquilibriumSpec
from .verdict import UNDECIDED, Gains, Stakes, judge

Progress = Callable[[int, int, int], None]
"""Is told the days of frozen play being searched, the agents done, and how many there are."""

_BIDS_RECORDED_AT_ONCE = 10_000_000
_BIDS_SEARCHED_AT_ONCE = 4_000_000


def evaluate_play(
    loop: DayLoop,
    spec: EquilibriumSpec,
    worlds: Ints,
    outside: OutsideActions | None = None,
    *,
    allowance: Allowance | None = None,
    progress: Progress | None = None,
    measures: Sequence[Measure] = (),
) -> Evaluation:
    """Evaluate some of the loop's worlds on streams of their own, leaving the loop as it was.

    A check that is not the last has an `allowance`. `measures` are taken beside the market's own.
    """
    market = loop.market
    means, stakes, record = measure_play(loop, spec.rounds, worlds, outside, measures)
    if not spec.check:
        periods = 1 if market.traits.couples_periods else market.periods
        unknown = Gains.unknown(worlds.size, periods, len(market.agents))
        return Evaluation(means, stakes, unknown, spec.tolerance, has_verdict=False)
    if isinstance(market, ExactMarket):
        gain = market.exact_gains(record)
        gain = np.where(gain > ROUNDING, gain, 0.0)
        days = min(market.calendar_days, record.rounds)
        gains = Gains.certain(gain, days, record.rounds // days)
    else:
        searcher = _Searcher(loop, market.deviations_of, outside, progress)
        schedule = SearchSchedule.of(market, spec, is_last=allowance is None)
        gains = _search_until_clear(searcher, schedule, allowance, worlds, stakes, spec.tolerance)
    gains.is_enough &= not market.unsearched()
    return Evaluation(means, stakes, gains, spec.tolerance, market.traits.is_game)


def strategic_gain(loop: DayLoop) -> float:
    """In a market of price takers: what the first world's agents could gain by moving prices."""
    market = loop.market
    searcher = _Searcher(loop, market.replay_of, None, None)
    size = Size(days=min(market.calendar_days, 4), rounds=2)
    gains = searcher.gains(np.zeros(1, np.int64), size)
    return float(gains.total_high[0] + gains.total_low[0]) / 2


def _search_until_clear(
    searcher: "_Searcher",
    schedule: SearchSchedule,
    allowance: Allowance | None,
    worlds: Ints,
    stakes: Stakes,
    tolerance: float,
) -> Gains:
    gains, day = searcher.gains(worlds, schedule.first), searcher.loop.day
    sizes = dict.fromkeys(range(worlds.size), schedule.first)
    while sizes:
        verdicts = judge(gains, stakes, tolerance)
        waiting: dict[Size, list[int]] = {}
        for place, size in sizes.items():
            own, saved = np.array([place]), None
            if allowance:
                allowance.spend(worlds[own], size.cost(gains.low.shape[1]))
                saved = allowance.left(worlds[place], day)
            if verdicts[place] != UNDECIDED:
                continue
            larger = schedule.after(size, gains.take(own), stakes.take(own), tolerance, saved)
            if larger is None:
                continue
            if schedule.needs_screening(larger):
                larger = searcher.after_screening(worlds[own], larger)
                if allowance:
                    allowance.spend(worlds[own], schedule.calendar_days)
            waiting.setdefault(larger, []).append(place)
        for size, places in waiting.items():
            newer = searcher.gains(worlds[places], size)
            newer.keep(gains.take(np.array(places)), size.settled)
            gains.overwrite(np.array(places), newer)
        sizes = {place: size for size, places in waiting.items() for place in places}
    return gains


@dataclass
class _Searcher:
    loop: DayLoop
    replay_of: ReplayMaker
    outside: OutsideActions | None
    progress: Progress | None

    def gains(self, worlds: Ints, size: Size) -> Gains:
        market = self.loop.market
        sure = np.array(size.sure or (), np.int64)
        sample = Sample.of(market.calendar_days, size.days, size.rounds, sure)
        # Stepping is cheap, so a short calendar is watched long enough to know if play is steady.
        watched = sample
        if market.calendar_days <= SHORT_CALENDAR:
            enough = sample.blocks * math.ceil(FEWEST_ROUNDS / sample.blocks)
            watched = replace(sample, rounds=max(sample.rounds, enough))
        bids = watched.days.size * watched.rounds * market.periods * len(market.agents)
        parts = []
        for part in in_blocks(worlds, _BIDS_RECORDED_AT_ONCE // bids):
            recording = record_play(self.loop, part, watched, self.outside)
            parts.append(self._gains_in(recording, sample, size.settled))
        gains = Gains.join(parts)
        gains.is_enough &= size.sure is not None or sample.days.size == market.calendar_days
        return gains

    def after_screening(self, world: Ints, size: Size) -> Size:
        """A sample can miss the few days on which most is to be gained. So look at all, briefly."""
        calendar_days = self.loop.market.calendar_days
        sample = Sample.of(calendar_days, calendar_days, 2)
        recording = record_play(self.loop, world, sample, self.outside)
        if recording.is_steady[0]:
            return Size(calendar_days, FEWEST_ROUNDS)
        advantages = self._advantages(recording.first_rounds(1, 1))
        by_day = np.sum([each.high[0].mean(axis=1) for each in advantages], axis=0)
        suspects = np.argsort(-by_day, kind="stable")[: max(size.days // 8, 2)]
        return size._replace(sure=tuple(sorted(suspects.tolist())))

    def _gains_in(self, recording: Recording, sample: Sample, settled: tuple[int, ...]) -> Gains:
        """Where every round is the same, one is searched."""
        market, is_steady = self.loop.market, recording.is_steady
        watched = 2 * recording.shape[-1]
        parts, order = [], []
        for steady, shape in ((True, (1, 1)), (False, (2, sample.rounds // 2))):
            searched = recording.first_rounds(*shape)
            effort = effort_for(market, searched.shape)
            bids = sample.days.size * 2 * market.periods * max(effort.scattered, 256)
            for part in in_blocks(
                np.flatnonzero(is_steady == steady), _BIDS_SEARCHED_AT_ONCE // bids
            ):
                advantages = self._advantages(searched.take(part), settled)
                gains = gains_of(advantages, sample, market.traits.couples_periods)
                gains.rounds[:] = watched if steady else sample.rounds
                gains.is_enough &= gains.rounds >= FEWEST_ROUNDS
                parts.append(gains)
                order.append(part)
        return Gains.join(parts).take(np.argsort(np.concatenate(order)))

    def _advantages(self, recording: Recording, settled: tuple[int, ...] = ()) -> list[Advantage]:
        effort, forms = effort_for(self.loop.market, recording.shape), self.loop.forms
        _, days, halves, rounds = recording.shape
        advantages = []
        for agent, form in enumerate(forms):
            if self.progress:
                self.progress(days * halves * rounds, agent, len(forms))
            if agent in settled:
                advantages.append(Advantage.of_nothing(recording, self.loop.market.periods))
                continue
            replay = self.replay_of(agent, form, recording.record)
            advantages.append(advantage_of(replay, recording, effort))
        return advantages
