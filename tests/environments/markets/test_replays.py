"""The quick ways to replay a day, against playing the whole day again."""

import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora.environments.outcome import Record

from support import model_of

RANDOM_MIXED = {
    f"agents__{name}__policy": "random"
    for name in ("utility", "gas", "peaker", "wind", "solar", "microgrid", "aggregator")
}
# A shortage or a redispatch can cut a battery's charging, which would tie the periods together.
IDLE_BATTERY = {"agents__microgrid__policy": "truthful"}
NEVER_CUT = {"demand__scale": 100, "market__real_time": False, "market__network": False}


def replay_after_a_day(scenario, agent, **overrides):
    loop = model_of(scenario, policy="random", worlds=2, **overrides).loop
    loop.step()
    outcome = loop.step()
    index = [each.name for each in loop.market.agents].index(agent)
    record = Record(outcome.bids, outcome.conditions)
    return loop.market.replay_of(index, loop.forms[index], record)


def played_again(replay, action):
    """The utility, [world, period], as a mean over the agent's weather where that stands alone."""
    market, agent, (bids, conditions) = replay.market, replay.agent, _copy_of(replay.record)
    replay.form.fill(bids, action)
    uncertainty = market.rules.uncertainty
    if market.rules.real_time.enabled:
        return market.play(bids, conditions).utility[..., agent]
    utility = 0.0
    for level, chance in zip(uncertainty.levels, uncertainty.probabilities, strict=True):
        conditions.weather[..., agent] = level
        utility += chance * market.play(bids, conditions).utility[..., agent]
    return utility


def _copy_of(record):
    return record.bids.copy(), record.conditions._replace(weather=record.conditions.weather.copy())


def random_actions(replay, count, rng):
    space = replay.market.agents[replay.agent].action_space
    return rng.uniform(space.low[0], space.high[0], (count, space.shape[1]))


@pytest.mark.parametrize(
    ("scenario", "agent", "overrides"),
    [
        ("dva", "vmg2", {}),
        ("dva", "vpp1", {"market__reserve__joint": True, "period_hours": 0.5, "first_hour": 0}),
        ("dva", "vpp2", {"agents__vpp2__ramp": 0.2}),
        ("dva", "vpp2", {"agents__cdg__ramp": 0.2}),
        ("mixed", "utility", RANDOM_MIXED | IDLE_BATTERY),
        ("mixed", "utility", RANDOM_MIXED | NEVER_CUT),
    ],
)
def test_a_trial_in_one_period_adds_what_the_whole_day_gains(scenario, agent, overrides):
    replay, rng = replay_after_a_day(scenario, agent, **overrides), np.random.default_rng(0)
    counts = rng.integers(0, 3, 48)
    actions = random_actions(replay, counts.sum(), rng)
    played = played_again(replay, replay.last_played())
    expected = []
    for place, action in zip(np.arange(48).repeat(counts), actions, strict=True):
        world, period = divmod(place, 24)
        changed = replay.last_played()
        changed[world, period] = action
        added = (played_again(replay, changed) - played)[world].sum()
        expected.append(played[world, period] + added)
    assert replay.in_periods(counts, actions) == pytest.approx(expected, abs=1e-5)


def test_the_best_on_the_grid_has_the_utility_that_its_scores_promise():
    replay = replay_after_a_day("dva", "vmg1")
    scores, grid = replay.grid_scores(), replay.grid
    choice = grid.best_choice(scores)
    expected = played_again(replay, grid.action_of(choice))
    assert grid.utility_of(scores, choice) == pytest.approx(expected, abs=1e-6)


def test_threads_that_share_the_replays_change_no_result():
    overrides = {"policy": "regret_matching", "equilibrium.rounds": 32}
    alone, shared = (ga.run("dva", days=20, overrides=overrides, workers=n) for n in (1, 3))
    for name, table in alone.tables.items():
        pd.testing.assert_frame_equal(table, shared.tables[name], check_exact=True)
