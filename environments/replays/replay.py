"""Past days played again with one agent's bids changed."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import islice, product
from typing import Self

import numpy as np

from ...core.arrays import Floats, Ints, in_blocks
from ...errors import InputError
from ..bids import BidForm
from ..outcome import Conditions, Record
from .replayable import Links, Replayable
from .threads import map_blocks

BIDS_AT_ONCE = 20_000  # periods times bidders: enough to hide Python's cost, and still in cache


class Replay:
    """The `what_if` of one agent. Utilities are means over the recorded rounds.

    Actions are [world, alternative, period, field], and a field's place there is its *column*.
    """

    def __init__(self, market: Replayable, agent: int, form: BidForm, record: Record) -> None:
        self.market, self.agent, self.form, self.record = market, agent, form, record
        self.grid = market.agents[agent].grid
        self._kept: tuple[int, ...] = ()

    def __call__(self, actions: Floats) -> Floats:
        actions = np.asarray(actions, np.float64)
        if actions.ndim != 4 or len(actions) != self.record.worlds:
            raise InputError(
                f"what_if needs actions shaped [world, alternative, period, field] for "
                f"{self.record.worlds} worlds, not {actions.shape}."
            )
        return self._mean_scores(actions, sides=False)[..., 0]

    def along(self, action: Floats, column: int, values: Floats) -> Floats:
        """The utility of one action with a field at each of `values`, [world, value, period]."""
        actions = np.repeat(action[:, None], values.shape[1], axis=1)
        actions[..., column] = values
        return self(actions)

    def in_periods(self, counts: Ints, actions: Floats) -> Floats:
        """The utility of trials in single periods, [trial], on a record of one round.

        `counts` is how many trials each [world and period] has. `actions` are theirs in that
        order, [trial, field], without the fields that are kept.
        """
        world, period = np.divmod(np.arange(counts.size).repeat(counts), self.market.periods)
        is_linked = self._trials_need_own_days()
        sharing = np.bincount(world) if is_linked else counts
        turn = np.arange(len(actions)) - (sharing.cumsum() - sharing).repeat(sharing)
        days = np.repeat(self.last_played()[:, None], sharing.max(), axis=1)
        trials = days[world, turn, period]
        trials[:, self.free_columns] = actions
        days[world, turn, period] = trials
        utility = self(days)
        if not is_linked:
            return utility[world, turn, period]
        played = self.as_played()
        added = (utility - played[:, None]).sum(axis=2)
        return played[world, period] + added[world, turn]

    def followed_by(self, later: Sequence[Self]) -> Self:
        """One replay of all their days, whose worlds stand end to end."""
        return self.of(Record.join([self.record, *(each.record for each in later)]))

    def as_played(self) -> Floats:
        """The utility of the agent's own recorded bids, [world, period]."""
        return self._mean_scores(None, sides=False)[:, 0, :, 0]

    def grid_scores(self) -> Floats:
        """The utility of every action on the agent's grid; see `ActionGrid`."""
        grid = self.grid
        # Actions that differ only in fields that are kept have the same scores.
        main = grid.main.copy()
        main[:, list(self._kept)] = 0.0
        main, same_as = np.unique(main, axis=0, return_inverse=True) if self._kept else (main, ...)
        if self.is_grid_whole:
            return self._mean_scores(self._all_day(main), sides=True)[:, same_as]
        # All combinations would be too many, so each group is varied with the rest as played.
        sides = [column for column, field in enumerate(grid.fields) if field.earns]
        columns = [self.keeping(sides)._mean_scores(self._all_day(main), sides=False)[:, same_as]]
        played = self.as_played()[:, None]
        for column in sides:
            actions = np.repeat(grid.main[:1], len(grid.fields[column].levels), axis=0)
            actions[:, column] = grid.fields[column].levels
            others = [other for other in range(len(grid.fields)) if other != column]
            added = self.keeping(others)(self._all_day(actions)) - played
            columns.append(np.repeat(added.transpose(0, 2, 1)[:, None], len(grid.main), axis=1))
        return np.concatenate(columns, axis=-1)

    @property
    def is_grid_whole(self) -> bool:
        """Whether `grid_scores` holds for every combination of the fields."""
        return self.market.traits.sides_are_separate or len(self.grid.group_sizes) == 1

    @property
    def links(self) -> Links:
        links = self.market.links_of(self.agent)
        assert links is not None
        return links

    @property
    def free_columns(self) -> list[int]:
        return [column for column in range(len(self.grid.fields)) if column not in self._kept]

    def column_of(self, name: str) -> int:
        return self.market.agents[self.agent].action_space.index(name)

    def last_played(self) -> Floats:
        """The agent's action in each world's last round, [world, period, field]."""
        record = self.record
        last = record.bids[:, record.rounds - 1 :: record.rounds, :, self.agent]
        return np.moveaxis(last[self.form.rows], 0, -1)

    def undercuts(self, column: int, most: int) -> Floats:
        """Values of a field that just beat rivals' recorded bids, [world, value, period]."""
        record, name = self.record, self.grid.fields[column].name
        edges = self.market.undercuts(self.agent, name, record)
        by_world = edges.reshape(record.worlds, record.rounds, *edges.shape[1:])
        values = by_world.transpose(0, 1, 3, 2).reshape(record.worlds, -1, edges.shape[1])
        if values.shape[1] <= most:
            return values
        places = ((np.arange(most) + 0.5) / most * values.shape[1]).astype(np.int64)
        return np.sort(values, axis=1)[:, places]

    def bids_of(self, actions: Floats) -> Floats:
        """Each world's last round with each alternative: [field, world and alternative, ...]."""
        last = np.arange(1, self.record.worlds + 1) * self.record.rounds - 1
        bids = self.record.bids.take(last.repeat(actions.shape[1]), axis=1)
        self.form.fill(bids, actions.reshape(-1, *actions.shape[2:]))
        return bids

    def of(self, record: Record) -> Self:
        """The same replay of other days."""
        other = copy.copy(self)
        other.record = record
        return other

    def keeping(self, columns: Sequence[int]) -> Self:
        """A replay in which those fields stay as recorded, whatever an action says."""
        other = copy.copy(self)
        other._kept = (*self._kept, *columns)
        return other

    def holding(self, column: int, values: Floats) -> Self:
        """A replay in which a field stays at `values`, which are [world, period]."""
        bids = self.record.bids.copy()
        bids[self.form.rows[column], :, :, self.agent] = values.repeat(self.record.rounds, axis=0)
        return self.of(replace(self.record, bids=bids, notes={})).keeping([column])

    def unlinked(self) -> "Replay":
        """Without the agent's ramps and limits on stored energy, so that periods stand apart."""
        market, conditions = self.links.lifted(self.record.conditions)
        record = replace(self.record, conditions=conditions, notes={})
        has_batteries = market.agents[self.agent].batteries is not None
        return (_ChargingInFull if has_batteries else Replay)(market, self.agent, self.form, record)

    def _trials_need_own_days(self) -> bool:
        """Trials share a replayed day, unless each can change the other periods too."""
        has_links = self.market.links_of(self.agent) is not None
        return has_links or not self.market.traits.periods_stand_apart

    def _all_day(self, actions: Floats) -> Floats:
        shape = (self.record.worlds, len(actions), self.market.periods, actions.shape[1])
        return np.broadcast_to(actions[:, None], shape)

    def _mean_scores(self, actions: Floats | None, sides: bool) -> Floats:
        """[world, alternative, period, column], in blocks so that memory stays small."""
        record, market = self.record, self.market
        alternatives = 1 if actions is None else actions.shape[1]
        block = max(1, BIDS_AT_ONCE // (alternatives * market.periods * market.bidders))
        # Blocks depend on the rounds alone, so that a world's sum is the same in any company.
        round_block = min(block, record.rounds)
        by_world = in_blocks(np.arange(record.worlds), block // round_block)
        by_round = in_blocks(np.arange(record.rounds), round_block)

        def total_of(block: tuple[Ints, Ints]) -> Floats:
            worlds, rounds = block
            days = (worlds[:, None] * record.rounds + rounds).ravel()
            copies = record.take(days.repeat(alternatives))
            if actions is not None:
                self._fill(copies.bids, actions[worlds.repeat(rounds.size)])
            scores = self._scores(copies.bids, copies.conditions, sides)
            return scores.reshape(worlds.size, rounds.size, -1, *scores.shape[1:]).sum(axis=1)

        totals = map_blocks(total_of, list(product(by_world, by_round)))
        means = [reduce(np.add, islice(totals, len(by_round))) / record.rounds for _ in by_world]
        return np.concatenate(means)

    def _fill(self, bids: Floats, actions: Floats) -> None:
        rows = self.form.rows[list(self._kept)]
        recorded = bids[rows]
        self.form.fill(bids, actions.reshape(-1, *actions.shape[2:]))
        bids[rows] = recorded

    def _scores(self, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        return self.market.replay(self.agent, bids, conditions, sides)


class SharedDayReplay(Replay):
    """Where a day takes a solve, trials share one though they can change each other's periods."""

    def _trials_need_own_days(self) -> bool:
        return False


class _ChargingInFull(Replay):
    """An unlinked replay; see `Links.replay_charging_in_full`."""

    def _scores(self, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        return self.links.replay_charging_in_full(bids, conditions, sides)
