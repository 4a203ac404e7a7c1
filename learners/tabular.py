"""Many small tabular learners side by side: Q-learning, WoLF-PHC, maximin, and their mixture.

A *cell* is one independent learning problem. It makes one choice in each of several *groups* of
actions. The groups share the cell's state, and each has its own reward.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._jit import kernel
from .hill_climbing import best_action, climb, is_winning, sample_mixture


class Rates(NamedTuple):
    """How to learn on one day. A step of zero leaves that policy alone."""

    learning_rate: float  # alpha
    discount: float  # gamma
    win_step: float  # delta when winning
    lose_step: float
    maximin_step: float


class Tables(NamedTuple):
    """[cell, state, action], with the groups' actions end to end."""

    value: Floats  # Q
    policy: Floats  # pi
    average_policy: Floats
    worst_reward: Floats  # W
    maximin_policy: Floats  # pi_c
    visits: Ints  # [cell, state]
    group_start: Ints  # [group + 1]


class TabularLearner:
    """Chooses by Q alone, by the WoLF policy, by the maximin policy, or by both of those."""

    def __init__(
        self,
        cells: int,
        states: int,
        group_sizes: Sequence[int],
        *,
        initial_value: float = 0.0,
        wolf: bool = False,
        maximin: bool = False,
    ) -> None:
        uniform = np.repeat(1.0 / np.array(group_sizes), group_sizes)

        def table(used: bool, start: Floats | float) -> Floats:
            return np.full((cells if used else 0, states, uniform.size), start, np.float64)

        self.tables = Tables(
            value=table(wolf or not maximin, initial_value),
            policy=table(wolf, uniform),
            average_policy=table(wolf, uniform),
            worst_reward=table(maximin, np.inf),
            maximin_policy=table(maximin, uniform),
            visits=np.zeros((cells, states), np.int64),
            group_start=np.cumsum([0, *group_sizes], dtype=np.int64),
        )

    def choose(self, state: Ints, draws: Floats, exploration: float, wolf_weight: float) -> Ints:
        """An action for each [cell, group], from uniform `draws` of that shape."""
        choice = np.empty(draws.shape, np.int64)
        _choose(self.tables, state, draws, exploration, wolf_weight, choice)
        return choice

    def learn(
        self,
        state: Ints,
        choice: Ints,
        reward: Floats,
        next_state: Ints,
        draws: Floats,
        rates: Rates,
    ) -> None:
        """`reward` is [cell, group]; `draws`, which break ties, are [cell, 2 * group]."""
        _learn(self.tables, state, choice, reward, next_state, draws, rates)


@kernel
def _choose(
    tables: Tables, state: Ints, draws: Floats, exploration: float, weight: float, choice: Ints
) -> None:
    first = tables.policy if len(tables.policy) else tables.maximin_policy
    second = tables.maximin_policy if len(tables.maximin_policy) else tables.policy
    for cell in range(state.size):
        for group in range(choice.shape[1]):
            start, end = tables.group_start[group], tables.group_start[group + 1]
            draw, now = draws[cell, group], state[cell]
            if draw < exploration:
                choice[cell, group] = min(int(draw / exploration * (end - start)), end - start - 1)
                continue
            # What is left of the draw is uniform again.
            draw = min((draw - exploration) / (1.0 - exploration), 1.0 - 1e-16)
            if len(first):
                choice[cell, group] = sample_mixture(
                    first[cell, now, start:end], second[cell, now, start:end], weight, draw
                )
            else:
                choice[cell, group] = best_action(tables.value[cell, now, start:end], draw)


@kernel
def _learn(
    tables: Tables,
    state: Ints,
    choice: Ints,
    reward: Floats,
    next_state: Ints,
    draws: Floats,
    rates: Rates,
) -> None:
    for cell in range(state.size):
        now = state[cell]
        tables.visits[cell, now] += 1
        for group in range(choice.shape[1]):
            start, end = tables.group_start[group], tables.group_start[group + 1]
            action, earned = choice[cell, group], reward[cell, group]
            if len(tables.value):
                values, future = tables.value[cell, now, start:end], -np.inf
                for value in tables.value[cell, next_state[cell], start:end]:
                    future = max(future, value)
                surprise = earned + rates.discount * future - values[action]
                values[action] += rates.learning_rate * surprise
            if len(tables.policy):
                values = tables.value[cell, now, start:end]
                policy = tables.policy[cell, now, start:end]
                average = tables.average_policy[cell, now, start:end]
                winning = is_winning(policy, average, values, tables.visits[cell, now])
                step = rates.win_step if winning else rates.lose_step
                climb(policy, best_action(values, draws[cell, 2 * group]), step)
            if len(tables.worst_reward):
                worst = tables.worst_reward[cell, now, start:end]
                worst[action] = min(worst[action], earned)
                safest = best_action(worst, draws[cell, 2 * group + 1])
                climb(tables.maximin_policy[cell, now, start:end], safest, rates.maximin_step)
