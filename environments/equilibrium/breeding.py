"""Plans improved by random changes, keeping the best of each generation.

A dynamic program sees utility only at its own levels, though utility can jump between them. And
where each period is held in place by the others, several must change at once.
"""

from collections.abc import Callable

import numpy as np

from ...agents.assets.batteries import Batteries
from ...agents.assets.battery_plans import steady_mornings
from ...core.arrays import Floats
from ..replays.replay import Replay
from .search import Effort, scattered_actions

_PARENTS = 4
_BROOD = 128  # changed plans in a generation
_MOST_STEPS_CHANGED = 3
_CHANCE_TO_BORROW = 0.35  # a step's action, where otherwise it is nudged
_CHANCE_OF_A_FIELD = 0.65  # to take part in a step's change
_NUDGE_EXPONENTS = (-3.5, -0.5)  # of ten, for a share of the field's range


def bred_day(replay: Replay, plans: Floats, effort: Effort) -> Floats:
    """From [case, plan, period, field] to the best descendant, [case, period, field]."""
    fresh = scattered_actions(replay, effort)
    return _bred(replay, plans, fresh, lambda each: replay(each).sum(axis=2), effort)


class CycleBreeder:
    """Batteries' plans for all recorded days at once: [cycle, plan, day and period, field].

    The replay's cases are [world, day, half], which `shape` gives. A cycle is a world's half.
    """

    def __init__(self, replay: Replay, batteries: Batteries, shape: tuple[int, int, int]) -> None:
        self._replay, self._batteries, self._shape = replay, batteries, shape

    def bred(self, plans: Floats, effort: Effort) -> tuple[Floats, Floats]:
        """From [case, plan, period, field] to the best descendant and its mornings' energy."""
        fresh = self._by_cycle(scattered_actions(self._replay, effort))
        best = _bred(self._replay, self._by_cycle(plans), fresh, self._profit, effort)[:, None]
        return self._by_case(best)[:, 0], self._by_case(self._mornings(best))[:, 0, 0]

    def _profit(self, plans: Floats) -> Floats:
        """Energy that the market leaves other than planned costs the whole range of prices."""
        replay, mornings = self._replay, self._mornings(plans)
        batteries = mornings.shape[-1]
        first = self._by_case(mornings).reshape(-1, batteries)
        planned_last = self._by_case(np.roll(mornings, -1, axis=2)).reshape(-1, batteries)

        actions = self._by_case(plans)
        recorded = replay.record.conditions.take(np.arange(len(actions)).repeat(plans.shape[1]))
        conditions = replay.links.with_energy(recorded, self._shape[0], first)
        profit, last = replay.links.profit_and_energy(replay.bids_of(actions), conditions)

        price = replay.grid.fields[0]
        profit -= (price.high - price.low) * np.abs(last - planned_last).sum(axis=1)
        return profit.reshape(*self._shape, -1).sum(axis=1).reshape(plans.shape[:2])

    def _mornings(self, plans: Floats) -> Floats:
        """[cycle, plan, day, battery]."""
        market, days = self._replay.market, self._shape[1]
        wishes = plans[..., self._replay.column_of("storage")].reshape(-1, days, market.periods)
        mornings = steady_mornings(self._batteries, market.period_hours, wishes)
        return mornings.reshape(*plans.shape[:2], days, -1)

    def _by_cycle(self, by_case: Floats) -> Floats:
        worlds, days, halves = self._shape
        _, plans, periods, fields = by_case.shape
        apart = by_case.reshape(worlds, days, halves, plans, periods, fields)
        return apart.transpose(0, 2, 3, 1, 4, 5).reshape(worlds * halves, plans, -1, fields)

    def _by_case(self, by_cycle: Floats) -> Floats:
        worlds, days, halves = self._shape
        _, plans, _, fields = by_cycle.shape
        apart = by_cycle.reshape(worlds, halves, plans, days, -1, fields)
        return apart.transpose(0, 3, 1, 2, 4, 5).reshape(worlds * days * halves, plans, -1, fields)


def _bred(
    replay: Replay,
    plans: Floats,
    fresh: Floats,
    value_of: Callable[[Floats], Floats],
    effort: Effort,
) -> Floats:
    """The best descendant of `plans`, [case, plan, step, field], which may borrow from `fresh`."""
    # All cases share the draws, so that none depends on those beside it.
    chance = np.random.default_rng(0)
    limits = np.transpose([(field.low, field.high) for field in replay.grid.fields])
    values = value_of(plans)
    for _ in range(effort.generations):
        order = np.argsort(-values, axis=1, kind="stable")[:, :_PARENTS]
        parents = np.take_along_axis(plans, order[..., None, None], axis=1)
        parents_values = np.take_along_axis(values, order, axis=1)
        children = _children_of(parents, fresh, limits, chance)
        plans = np.concatenate([parents, children], axis=1)
        values = np.concatenate([parents_values, value_of(children)], axis=1)
    return plans[np.arange(len(plans)), values.argmax(axis=1)]


def _children_of(
    parents: Floats, fresh: Floats, limits: Floats, chance: np.random.Generator
) -> Floats:
    """Copies in which some fields of a few steps are nudged, or borrowed from `fresh`."""
    low, high = limits
    _, count, steps, fields = parents.shape
    copies = parents[:, chance.integers(count, size=_BROOD)]

    size = (high - low) * 10 ** chance.uniform(*_NUDGE_EXPONENTS, (_BROOD, 1, 1))
    nudged = copies + size * chance.normal(size=(_BROOD, steps, fields))
    lender = chance.integers(fresh.shape[1], size=(_BROOD, steps))
    borrowed = fresh[:, lender, np.arange(steps)]
    changed = np.where(chance.random((_BROOD, steps, 1)) < _CHANCE_TO_BORROW, borrowed, nudged)

    turn = chance.random((_BROOD, steps, 1)).argsort(axis=1)
    step_changes = turn < chance.integers(1, _MOST_STEPS_CHANGED + 1, (_BROOD, 1, 1))
    field_changes = chance.random((_BROOD, steps, fields)) < _CHANCE_OF_A_FIELD
    return np.where(step_changes & field_changes, changed, copies).clip(low, high)
