"""In a market of price takers: what the agents could gain by moving prices.

The figure decides nothing, so it may cost little. Where a clearing is slow, a few markups of the
largest sellers stand in for the search. Better bids than those can exist.
"""

import numpy as np

from ...core.arrays import Floats
from ..day_loop import DayLoop
from ..replays.replay import Replay
from . import check
from .estimates import ROUNDING
from .sampling import Sample, record_play

_MOST_DAYS = 4  # of the calendar
_BUDGET = 300_000.0  # of `Market.replay_cost`
_REPLAYS_IN_A_SEARCH = 100  # about, for one agent
_FEWEST_TRIALS = 6  # for all agents together
_MARKUPS = (1 / 16, 1.0, 1 / 4, 1 / 64, 1 / 2, 1 / 8, 1 / 32)  # of the way to the cap, best first


def strategic_gain(loop: DayLoop) -> float:
    """In currency a day, for the first world's agents together."""
    market = loop.market
    days, agents = min(market.calendar_days, _MOST_DAYS), len(market.agents)
    affordable = int(_BUDGET / (market.replay_cost * days))
    if affordable >= _REPLAYS_IN_A_SEARCH * agents:
        return check.strategic_gain(loop)

    sample = Sample.of(market.calendar_days, days, 2)
    record = record_play(loop, np.zeros(1, np.int64), sample, None).first_rounds(1, 1).record
    played = market.play(record.bids, record.conditions)
    trials = max(affordable, _FEWEST_TRIALS)
    largest = np.argsort(-played.award.sum(axis=(0, 1)), kind="stable")[:trials]

    by_day = np.zeros(days)
    for agent in largest.tolist():
        replay = market.replay_of(agent, loop.forms[agent], record)
        best = replay(_marked_up(replay, trials // largest.size)).sum(axis=2).max(axis=1)
        gain = best - played.utility[..., agent].sum(axis=1)
        by_day += np.where(gain > ROUNDING, gain, 0.0)
    return float(sample.weight @ by_day)


def _marked_up(replay: Replay, count: int) -> Floats:
    """[day, trial, period, field]. A first field that is no price is moved both ways in turn."""
    played, field = replay.last_played(), replay.grid.fields[0]
    ends = (field.high,) if field.name == "price" else (field.low, field.high)
    moves = [(share, end) for share in _MARKUPS for end in ends][:count]
    actions = np.repeat(played[:, None], len(moves), axis=1)
    for trial, (share, end) in enumerate(moves):
        actions[:, trial, :, 0] += share * (end - played[..., 0])
    return actions
