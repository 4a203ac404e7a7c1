"""How much each agent could still gain by bidding otherwise.

Learning is frozen and play is recorded. Each agent's alternatives are then replayed against its
rivals' recorded bids. Its gain is its best alternative's mean utility less its own, at least
zero, and NashConv is the sum of the gains. The market is cleared anew for every alternative,
unless its agents are taken to be price takers. Rivals do not react.
"""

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


def kind_of_figure(market: Market) -> str:
    """ "grid" if every fixed bid on the grid is tried; "lower bound" if better plans may exist."""
    return "grid" if market.tries_every_bid else "lower bound"


def evaluate_play(
    loop: DayLoop, rounds: int, worlds: Ints, outside: OutsideActions | None = None
) -> Evaluation:
    """Evaluate some of the loop's worlds on a stream of their own, leaving the loop as it was."""
    market = loop.market
    frozen = loop.frozen_copy(calendar_stride=max(1.0, market.calendar_days / rounds))
    totals: dict[str, Floats] = {}
    records = []
    for _ in range(rounds):
        outcome = frozen.step(outside(frozen) if outside else None)
        records.append(Record(outcome.bids, outcome.conditions).take(worlds))
        measured = {"profit": outcome.profit, **market.measure(outcome)}
        if not market.agents_move_prices:
            for agent, utility in enumerate(market.price_taking_utilities(outcome)):
                measured[f"gain {agent}"] = utility - outcome.utility[:, None, :, agent]
        for name, values in measured.items():
            totals[name] = totals[name] + values if name in totals else values.astype(np.float64)
    means = {name: total[worlds] / rounds for name, total in totals.items()}

    record, agents = Record.of_rounds(records), range(len(market.agents))
    if market.agents_move_prices:
        gains = [_gain(frozen, agent, record) for agent in agents]
    else:
        gains = [means.pop(f"gain {agent}").max(axis=1) for agent in agents]
    gain = np.stack(gains, axis=-1)
    return Evaluation(means, means["profit"].sum(axis=1), np.where(gain > _ROUNDING, gain, 0.0))


def _gain(loop: DayLoop, agent: int, record: Record) -> Floats:
    grid, form = loop.market.agents[agent].grid, loop.forms[agent]
    replay = Replay(loop.market, agent, form, record)
    scores = replay.grid_scores()
    best = grid.best_choice(scores)
    if not loop.market.couples_periods:
        return grid.utility_of(scores, best) - replay.as_played()
    last_played = record.bids[:, record.rounds - 1 :: record.rounds, :, agent][form.rows]
    utility = _search_days(replay, np.moveaxis(last_played, 0, -1), grid.action_of(best))
    return (utility - replay.as_played().sum(axis=1))[:, None]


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
