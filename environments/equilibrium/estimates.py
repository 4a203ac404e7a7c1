"""From a record of frozen play to estimates of what each agent could gain.

The best deviation is sought on each half of the rounds. Valued on all of them, the better of the
two seems too good, as it was picked for its luck. Valued on the half that it was not picked on,
each is too poor. A margin for the noise of the sample then widens both estimates.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...core.arrays import Floats
from ..bids import BidForm
from ..outcome import Record
from ..replays.replay import Replay
from ..replays.replayable import Replayable
from .breeding import bred_day
from .plans import battery_plan, day_plan, ramp_plan, with_stored_energy
from .sampled_plans import sampled_plan
from .sampling import Recording, Sample
from .search import Effort, best_actions
from .verdict import Gains

ReplayMaker = Callable[[int, BidForm, Record], Replay]

ROUNDING = 1e-9  # currency; a smaller gain is no gain
_CONFIDENCE = 0.95  # of each estimate's margin
_DAY, _HALF, _ROUND, _PERIOD = 1, 2, 3, 4


class Advantage(NamedTuple):
    """What one agent's deviations add in each round."""

    high: Floats  # [world, day, round]; a plan that loses is kept too, as it shows the noise
    low: Floats
    high_by_period: Floats  # [world, day, period], over the rounds

    @classmethod
    def of_nothing(cls, recording: Recording, periods: int) -> "Advantage":
        worlds, days, halves, rounds = recording.shape
        nothing = np.zeros((worlds, days, halves * rounds))
        return cls(nothing, nothing, np.zeros((worlds, days, periods)))


def advantage_of(replay: Replay, recording: Recording, effort: Effort) -> Advantage:
    """`replay` is of the recording's record."""
    market, agent = replay.market, replay.agent
    if not market.can_trade(agent):
        return Advantage.of_nothing(recording, market.periods)
    if market.traits.replays_are_slow:
        return _chosen(_added(replay, recording, sampled_plan(replay)), (_PERIOD,))
    if market.agents[agent].batteries is not None:
        return _chosen(_with_batteries(replay, recording, effort), (_DAY, _PERIOD))
    if market.links_of(agent) is not None:
        return _chosen(_added(replay, recording, ramp_plan(replay, effort)), (_PERIOD,))
    if not market.traits.periods_stand_apart:
        return _chosen(_added(replay, recording, day_plan(replay, effort)), (_PERIOD,))
    plan = best_actions(replay, effort)
    if effort.generations and market.traits.couples_periods and _has_batteries(market):
        # A bid can change what a rival's battery takes in, and so what it delivers later.
        plan = bred_day(replay, np.stack([plan, replay.last_played()], axis=1), effort)
        return _chosen(_added(replay, recording, plan), (_PERIOD,))
    return _chosen(_added(replay, recording, plan), ())


def gains_of(advantages: list[Advantage], sample: Sample, by_day: bool) -> Gains:
    """The agents' gains side by side. They share the margin by how noisy each one is."""
    weight = sample.weight[:, None, None]
    by_period = np.stack([each.high_by_period for each in advantages], axis=-1)
    high = (weight * by_period).sum(axis=1)
    high = high.sum(axis=1, keepdims=True) if by_day else high
    high = np.where(high > ROUNDING, high, 0.0)
    margin, day_margin = _margins(np.sum([each.high for each in advantages], axis=0), sample)
    noise = np.stack([_margins(each.high, sample)[0] for each in advantages], axis=-1)
    margin_by_agent = np.where(margin > ROUNDING, margin, 0.0)[:, None] * _shares(noise)
    high += margin_by_agent[:, None] * _shares(high)

    low = np.stack([_lower_end(each.low, sample) for each in advantages], axis=-1)
    low = np.minimum(low, high.sum(axis=1))
    total_low = _lower_end(np.sum([each.low for each in advantages], axis=0), sample)
    total_low = np.maximum(total_low, low.max(axis=1))
    worlds = len(high)
    return Gains(
        high=high,
        low=low,
        total_low=np.minimum(total_low, high.sum(axis=1).sum(axis=1)),
        day_margin=day_margin,
        days=np.full(worlds, sample.days.size),
        rounds=np.full(worlds, sample.rounds),
        is_enough=np.ones(worlds, np.bool_),
    )


def _shares(amounts: Floats) -> Floats:
    """Along the second axis; equal ones where all amounts are zero."""
    amounts = np.where(amounts.any(axis=1, keepdims=True), amounts, 1.0)
    return amounts / amounts.sum(axis=1, keepdims=True)


def _has_batteries(market: Replayable) -> bool:
    return any(agent.batteries is not None for agent in market.agents)


def _added(replay: Replay, recording: Recording, plans: Floats) -> Floats:
    """What each half's plan adds to the utility played: [plan, world, day, half, round, period]."""
    by_round = replay.of(recording.by_round())
    played = by_round.as_played()
    added = [by_round(each[:, None])[:, 0] - played for each in _in_all_rounds(recording, plans)]
    return np.reshape(added, (len(added), *recording.shape, -1))


def _in_all_rounds(recording: Recording, by_case: Floats) -> list[Floats]:
    """For each half, its values on the days of both halves, once for each round."""
    worlds, days, halves, rounds = recording.shape
    by_half = by_case.reshape(worlds * days, halves, *by_case.shape[1:])
    return [by_half[:, half].repeat(halves * rounds, axis=0) for half in range(halves)]


def _with_batteries(replay: Replay, recording: Recording, effort: Effort) -> Floats:
    """As `_added`, for the better of a new cycle, and other bids beside the cycle played."""
    worlds, days, halves, _ = recording.shape
    batteries = replay.market.agents[replay.agent].batteries
    assert batteries is not None
    kept = replay.keeping([replay.column_of("storage")])
    beside = _added(kept, recording, best_actions(kept, effort))
    together = () if replay.market.traits.periods_stand_apart else (_PERIOD,)
    beside = np.stack([_if_it_gains(each, half, together) for half, each in enumerate(beside)])

    plan, energy = battery_plan(replay, batteries, (worlds, days, halves), effort)
    by_round = replay.of(recording.by_round())
    played = with_stored_energy(by_round, worlds, None).as_played()
    plans, energies = _in_all_rounds(recording, plan), _in_all_rounds(recording, energy)
    better = []
    for half in range(halves):
        started = with_stored_energy(by_round, worlds, energies[half])
        cycle = (started(plans[half][:, None])[:, 0] - played).reshape(*recording.shape, -1)
        lead = (cycle - beside[half])[:, :, half].sum(axis=(1, 2, 3))
        better.append(np.where(lead[:, None, None, None, None] > 0, cycle, beside[half]))
    return np.stack(better)


def _chosen(added: Floats, together: tuple[int, ...]) -> Advantage:
    """A plan is taken or left as a whole along the axes that are `together`."""
    halves = len(added)
    worth = np.stack([_worth_of(each, together) for each in added])
    best = np.take_along_axis(added, worth.argmax(axis=0)[None], axis=0)[0]
    high = np.where(worth.max(axis=0) > 0, best, 0.0)
    low = np.empty(high.shape)
    for half, each in enumerate(added):
        other = halves - 1 - half
        low[:, :, other] = _if_it_gains(each, half, together)[:, :, other]
    by_round = (*high.shape[:2], -1)
    return Advantage(
        best.sum(axis=_PERIOD).reshape(by_round),
        low.sum(axis=_PERIOD).reshape(by_round),
        high.mean(axis=(_HALF, _ROUND)),
    )


def _worth_of(added: Floats, together: tuple[int, ...]) -> Floats:
    return added.sum(axis=(_HALF, _ROUND, *together), keepdims=True)


def _if_it_gains(added: Floats, half: int, together: tuple[int, ...]) -> Floats:
    """Where a plan does not gain on its own half, the agent plays as before."""
    return np.where(_worth_of(added[:, :, half : half + 1], together) > 0, added, 0.0)


def _lower_end(added: Floats, sample: Sample) -> Floats:
    estimate = (sample.weight * added.mean(axis=2)).sum(axis=1)
    low = estimate - _margins(added, sample)[0]
    return np.where(low > ROUNDING, low, 0.0)


def _margins(added: Floats, sample: Sample) -> tuple[Floats, Floats]:
    """[world]: that of the mean of [world, day, round], and that for the choice of days alone."""
    worlds, days, rounds = added.shape
    of_rounds = of_days = np.zeros(worlds)
    if rounds > 1:
        by_block = added.reshape(worlds, days, sample.blocks, -1).mean(axis=3)
        variance = (sample.weight**2 * by_block.var(axis=2, ddof=1)).sum(axis=1) / sample.blocks
        of_rounds = stdtrit(days * (sample.blocks - 1), _CONFIDENCE) * np.sqrt(variance)
    if (drawn := int(sample.is_drawn.sum())) > 1:
        share = sample.weight[sample.is_drawn].sum()
        unseen = 1 - drawn / (share * sample.calendar_days)
        spread = added[:, sample.is_drawn].mean(axis=2).std(axis=1, ddof=1)
        of_days = stdtrit(drawn - 1, _CONFIDENCE) * share * spread * np.sqrt(unseen / drawn)
    return np.hypot(of_rounds, of_days), of_days
