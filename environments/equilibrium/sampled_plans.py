"""Deviations where each replayed day takes a solve, so that only a few dozen can be tried."""

import numpy as np

from ...agents.actions import ActionField
from ...core.arrays import Floats
from ..replays.replay import Replay
from .sampling import spread_over

MOST_ALL_DAY = 12  # actions that are each tried for a whole day
STRETCHES = 4  # of the day


def sampled_plan(replay: Replay) -> Floats:
    """[case, period, field]: the best of some actions held all day, and of mixtures of those.

    The mixtures are each period's best action, and the best plan with one stretch of the day
    taken from that.
    """
    played, agent = replay.last_played(), replay.market.agents[replay.agent]
    main, periods = replay.grid.main, played.shape[1]
    actions = main[spread_over(len(main), min(len(main), MOST_ALL_DAY))]
    all_day = np.repeat(played[:, None], 2 + len(actions), axis=1)
    all_day[:, 1] = agent.truthful_action
    columns = [column for column, field in enumerate(replay.grid.fields) if is_sampled(field)]
    all_day[:, 2:, :, columns] = actions[:, None, columns]
    utility = replay(all_day)

    best = _best_of(all_day, utility)
    by_period = np.take_along_axis(all_day, utility.argmax(axis=1)[:, None, :, None], axis=1)
    stretch = np.arange(periods) * STRETCHES // periods == np.arange(STRETCHES)[:, None]
    mixtures = np.where(stretch[..., None], by_period, best[:, None])
    plans = np.concatenate([best[:, None], by_period, mixtures], axis=1)
    return _best_of(plans, replay(plans))


def is_sampled(field: ActionField) -> bool:
    """A battery that moves one way all day is no plan worth trying."""
    return not field.earns and field.name != "storage"


def _best_of(plans: Floats, utility: Floats) -> Floats:
    return plans[np.arange(len(plans)), utility.sum(axis=2).argmax(axis=1)]
