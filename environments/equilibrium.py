"""How much each agent could still gain by bidding otherwise.

Learning is frozen and play is recorded. Each agent's alternatives are then replayed against its
rivals' recorded bids. Its gain is its best alternative's mean utility less its own, at least
zero, and NashConv is the sum of the gains. The market is cleared anew for every alternative,
unless its agents are taken to be price takers. Rivals do not react. Where agents have exact
optimisers, the market uses those instead.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Bools, Floats, Ints
from .._spec import Count, NonNegative, Spec
from .day_loop import DayLoop
from .market import Market
from .replay import Record, Replay

OutsideActions = Callable[[DayLoop], Mapping[str, ArrayLike]]

_ROUNDING = 1e-9  # currency; a smaller gain is no gain
_MOST_UNDERCUTS = 20


class EquilibriumSpec(Spec):
    tolerance: NonNegative = 0.01
    rounds: Count = 100
    first_check: Count = 250
    check_every: Count = 2000
    stop: bool = True

    def next_check(self, day: int, last_day: int) -> int:
        """The gaps double until they reach `check_every`. The last day is always checked."""
        regular = (day // self.check_every + 1) * self.check_every
        return min(2 * day if day else self.first_check, regular, last_day)


@dataclass
class Evaluation:
    """Frozen play in each world."""

    means: dict[str, Floats]  # of what the market measures, [world, ...]
    profit: Floats  # [world, agent], a day
    gain: Floats  # [world, period, agent]; one period where the periods are coupled

    @property
    def nash_conv(self) -> Floats:
        return self.gain.sum(axis=1).sum(axis=1)

    @property
    def absolute_profit(self) -> Floats:
        return np.abs(self.profit).sum(axis=1)

    def passes(self, tolerance: float) -> Bools:
        return self.nash_conv <= tolerance * self.absolute_profit

    def verdict(self, tolerance: float) -> dict[str, Any]:
        """For all worlds together: their mean NashConv against their mean absolute profit."""
        nash_conv, profit = self.nash_conv.mean(), self.absolute_profit.mean()
        return {
            "converged": bool(nash_conv <= tolerance * profit),
            "nash_conv": float(nash_conv),
            "nash_conv_share": float(share_of_profit(nash_conv, profit)),
        }

    def overwrite(self, worlds: Ints, newer: "Evaluation") -> None:
        """`newer` holds just those worlds."""
        self.profit[worlds], self.gain[worlds] = newer.profit, newer.gain
        for name, values in newer.means.items():
            self.means[name][worlds] = values


def share_of_profit(nash_conv: ArrayLike, absolute_profit: ArrayLike) -> Floats:
    """Where nobody earns anything, any gain counts as a share of one."""
    gain, profit = np.asarray(nash_conv), np.asarray(absolute_profit)
    return np.where(profit > 0, gain / np.where(profit > 0, profit, 1.0), np.sign(gain))


def frozen_days(market: Market, rounds: int) -> int:
    """Whole passes through the calendar, so that each of its days counts equally."""
    return market.calendar_days * math.ceil(rounds / market.calendar_days)


def evaluate_play(
    loop: DayLoop, rounds: int, worlds: Ints, outside: OutsideActions | None = None
) -> Evaluation:
    """Evaluate some of the loop's worlds on a stream of their own, leaving the loop as it was."""
    market = loop.market
    frozen, days = loop.frozen_copy(), frozen_days(market, rounds)
    replayed = _spread_over(days, days if market.calendar_days <= rounds else rounds)
    totals: dict[str, Floats] = {}
    records = []
    for day in range(days):
        outcome = frozen.step(outside(frozen) if outside else None)
        if day in replayed:
            records.append(Record(outcome.bids, outcome.conditions).take(worlds))
        measured = {"profit": outcome.profit, **market.measure(outcome)}
        if not market.agents_move_prices and market.figure != "exact":
            for agent, utility in enumerate(market.price_taking_utilities(outcome)):
                measured[f"gain {agent}"] = utility - outcome.utility[:, None, :, agent]
        for name, values in measured.items():
            totals[name] = totals[name] + values if name in totals else values.astype(np.float64)
    means = {name: total[worlds] / days for name, total in totals.items()}

    record, agents = Record.of_rounds(records), range(len(market.agents))
    if market.figure == "exact":
        gains = list(np.moveaxis(market.exact_gains(record), -1, 0))
    elif market.agents_move_prices:
        gains = [_gain(frozen, agent, record) for agent in agents]
    else:
        gains = [means.pop(f"gain {agent}").max(axis=1) for agent in agents]
    gain = np.stack(gains, axis=-1)
    return Evaluation(means, means["profit"].sum(axis=1), np.where(gain > _ROUNDING, gain, 0.0))


def _spread_over(days: int, count: int) -> set[int]:
    """One day from each of `count` equal stretches, at shifting places so as to miss no weekday."""
    edges = np.arange(count + 1) * days // count
    shift = np.arange(count) * (math.sqrt(5) - 1) / 2 % 1
    return set((edges[:-1] + shift * np.diff(edges)).astype(int).tolist())


def _gain(loop: DayLoop, agent: int, record: Record) -> Floats:
    market, form = loop.market, loop.forms[agent]
    grid, replay = market.agents[agent].grid, market.replay_of(agent, form, record)
    if not market.can_trade(agent):
        return np.zeros((record.worlds, 1 if market.couples_periods else market.periods))
    scores = replay.grid_scores()
    choice = grid.best_choice(scores)
    best, utility = grid.action_of(choice), grid.utility_of(scores, choice)
    if market.undercut and form.rows[0] == 0 and len(market.agents) > 1:
        plans = np.concatenate([best[:, None], _undercuts(record, agent, best, market.undercut)], 1)
        utilities = replay(plans)
        best = np.take_along_axis(plans, utilities.argmax(axis=1)[:, None, :, None], 1)[:, 0]
        utility = utilities.max(axis=1)
    elif not market.sides_are_separate:
        utility = replay(best[:, None])[:, 0]
    if not market.couples_periods:
        return utility - replay.as_played()
    last_played = record.bids[:, record.rounds - 1 :: record.rounds, :, agent][form.rows]
    daily = _search_days(replay, np.moveaxis(last_played, 0, -1), best)
    return (daily - replay.as_played().sum(axis=1))[:, None]


def _undercuts(record: Record, agent: int, action: Floats, margin: float) -> Floats:
    """The action at prices just under rivals' recorded ones: [world, alternative, period, field].

    Those are where profit jumps, so a grid that skips legal prices would miss the largest gains.
    """
    rivals, prices = record.bids[0], record.notes.get("quantiles")
    if prices is None:
        is_crowd = rivals.shape[-1] > 2 * _MOST_UNDERCUTS  # its own bids then hardly count
        rivals = rivals if is_crowd else np.delete(rivals, agent, axis=-1)
        by_world = rivals.reshape(record.worlds, record.rounds, *rivals.shape[1:])
        count = min(_MOST_UNDERCUTS, record.rounds * rivals.shape[-1])
        shares = (np.arange(count) + 0.5) / count
        prices = np.quantile(by_world, shares, axis=(1, 3), method="inverted_cdf")
        record.notes["quantiles"] = prices if is_crowd else None
    plans = np.repeat(action[:, None], len(prices), axis=1)
    plans[..., 0] = np.moveaxis(prices, 0, 1) - margin
    return plans


def _search_days(replay: Replay, played: Floats, suggested: Floats) -> Floats:
    """The best daily utility among plans that mix two, which are [world, period, field].

    Tried are both plans, the played one with any one period from the other, and the played one
    with all the periods that helped.
    """
    periods = played.shape[1]
    swapped = np.vstack([np.zeros(periods), np.ones(periods), np.eye(periods)]).astype(bool)
    plans = np.where(swapped[:, :, None], suggested[:, None], played[:, None])
    utility = replay(plans).sum(axis=2)
    helped = utility[:, 2:] > utility[:, :1]
    combined = replay(np.where(helped[..., None], suggested, played)[:, None]).sum(axis=2)
    return np.hstack([utility, combined]).max(axis=1)
