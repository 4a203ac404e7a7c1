"""Many small tabular learners side by side: Q-learning, WoLF-PHC, maximin, and their mixture.

A *cell* is one independent learning problem. It makes one choice in each of several *groups* of
actions. The groups share the cell's state, and each has its own reward.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.jit import kernel, subkernel
from .hill_climbing import Row, best_place, climb, highest_of, is_winning, sample_mixture


class Rates(NamedTuple):
    """How to learn on one day. A step of zero leaves that policy alone."""

    learning_rate: float  # alpha
    discount: float  # gamma
    win_step: float  # delta when winning
    lose_step: float
    maximin_step: float


class Tables(NamedTuple):
    """[cell, state, action], with the groups' actions end to end. Kernels get them flattened."""

    value: Floats  # Q
    policy: Floats  # pi
    average_policy: Floats
    worst_reward: Floats  # W
    maximin_policy: Floats  # pi_c
    visits: Ints  # [cell, state]
    group_start: Ints  # [group + 1]
    stride: int  # from one state's row to the next, when flattened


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
        averages: bool = False,
    ) -> None:
        """If it `averages`, it also keeps `average_strategy`, [cell, state, action]."""
        uniform = np.repeat(1.0 / np.array(group_sizes), group_sizes)

        used = (wolf or not maximin, wolf, wolf, maximin, maximin)
        starts = (initial_value, uniform, uniform, np.inf, uniform)
        # A state's rows of all tables lie side by side, so that they come from memory together.
        rows = np.empty((cells, states, sum(used), uniform.size))
        views, flat = [rows[:0, :, 0]] * len(used), [np.zeros(0)] * len(used)
        for place, table in enumerate(np.flatnonzero(used)):
            rows[:, :, place] = starts[table]
            views[table], flat[table] = rows[:, :, place], rows.reshape(-1)[place * uniform.size :]
        group_start = np.cumsum([0, *group_sizes], dtype=np.int64)
        rest = np.zeros((cells, states), np.int64), group_start, sum(used) * uniform.size
        self.tables, self._flat = Tables._make([*views, *rest]), Tables._make([*flat, *rest])

        self.average_strategy = np.tile(uniform, (cells if averages else 0, states, 1))
        average = self.average_strategy.reshape(-1)
        self._flat_average = self._flat._replace(
            policy=average, maximin_policy=average, stride=uniform.size
        )

    def learned(self) -> dict[str, Floats | Ints]:
        """The tables that it uses, which may be written to."""
        tables = self.tables._asdict() | {"average_strategy": self.average_strategy}
        del tables["group_start"], tables["stride"]
        return {name: table for name, table in tables.items() if len(table)}

    def choose(self, state: Ints, draws: Floats, exploration: float, wolf_weight: float) -> Ints:
        """An action for each [cell, group], from uniform `draws` of that shape."""
        choice = np.empty(draws.shape, np.int64)
        _choose(self._flat, state, draws, exploration, wolf_weight, choice)
        return choice

    def choose_from_average(self, state: Ints, draws: Floats) -> Ints:
        """As `choose`, by the average strategy."""
        choice = np.empty(draws.shape, np.int64)
        _choose(self._flat_average, state, draws, 0.0, 1.0, choice)
        return choice

    def update_average(self, state: Ints, wolf_weight: float, memory: float) -> None:
        """Call after `learn`. It reaches back over about the last `memory` of a state's visits."""
        _update_average(self._flat, state, wolf_weight, memory, self.average_strategy)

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
        _learn(self._flat, state, choice, reward, next_state, draws, rates)


@subkernel
def _row_of(tables: Tables, cell: int, state: int, group: int) -> Row:
    first = (cell * tables.visits.shape[1] + state) * tables.stride
    start, end = tables.group_start[group], tables.group_start[group + 1]
    return np.uint64(first + start), np.uint64(first + end)


@kernel
def _choose(
    tables: Tables, state: Ints, draws: Floats, exploration: float, weight: float, choice: Ints
) -> None:
    first = tables.policy if len(tables.policy) else tables.maximin_policy
    second = tables.maximin_policy if len(tables.maximin_policy) else tables.policy
    for cell in range(state.size):
        for group in range(choice.shape[1]):
            row, draw = _row_of(tables, cell, state[cell], group), draws[cell, group]
            if draw < exploration:
                size = np.int64(row[1] - row[0])
                choice[cell, group] = min(int(draw / exploration * size), size - 1)  # type: ignore[call-overload]
                continue
            # What is left of the draw is uniform again.
            draw = min((draw - exploration) / (1.0 - exploration), 1.0 - 1e-16)
            if len(first):
                choice[cell, group] = sample_mixture(first, second, row, weight, draw) - row[0]
            else:
                choice[cell, group] = best_place(tables.value, row, draw) - row[0]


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
    values, policy, worst = tables.value, tables.policy, tables.worst_reward
    for cell in range(state.size):
        visits = tables.visits[cell, state[cell]] = tables.visits[cell, state[cell]] + 1
        for group in range(choice.shape[1]):
            row, earned = _row_of(tables, cell, state[cell], group), reward[cell, group]
            taken = row[0] + np.uint64(choice[cell, group])
            if len(values):
                future = highest_of(values, _row_of(tables, cell, next_state[cell], group))
                surprise = earned + rates.discount * future - values[taken]
                values[taken] += rates.learning_rate * surprise
            if len(policy):
                winning = is_winning(policy, tables.average_policy, values, row, visits)
                step = rates.win_step if winning else rates.lose_step
                climb(policy, row, best_place(values, row, draws[cell, 2 * group]), step)
            if len(worst):
                worst[taken] = min(worst[taken], earned)
                safest = best_place(worst, row, draws[cell, 2 * group + 1])
                climb(tables.maximin_policy, row, safest, rates.maximin_step)


@kernel
def _update_average(
    tables: Tables, state: Ints, wolf_weight: float, memory: float, averages: Floats
) -> None:
    first = tables.policy if len(tables.policy) else tables.maximin_policy
    second = tables.maximin_policy if len(tables.maximin_policy) else tables.policy
    for cell in range(state.size):
        weight = 1.0 / max(memory * tables.visits[cell, state[cell]], 1.0)
        for group in range(tables.group_start.size - 1):
            row = _row_of(tables, cell, state[cell], group)
            average = averages[cell, state[cell], tables.group_start[group] :]
            if len(first):
                _blend_in_mixture(average, weight, first, second, row, wolf_weight)
            else:
                _blend_in_greedy(average, weight, tables.value, row)


@subkernel
def _blend_in_mixture(
    average: Floats, weight: float, first: Floats, second: Floats, row: Row, first_share: float
) -> None:
    for place in range(row[0], row[1]):
        chance = first_share * first[place] + (1.0 - first_share) * second[place]
        average[place - row[0]] += weight * (chance - average[place - row[0]])


@subkernel
def _blend_in_greedy(average: Floats, weight: float, values: Floats, row: Row) -> None:
    """The strategy is an even draw among the actions of highest value."""
    highest = highest_of(values, row)
    equals = 0
    for place in range(row[0], row[1]):
        equals += values[place] == highest
    for place in range(row[0], row[1]):
        chance = (values[place] == highest) / equals
        average[place - row[0]] += weight * (chance - average[place - row[0]])
