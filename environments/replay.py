"""Past days played again with one agent's bids changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from ..errors import InputError
from .bids import BidForm
from .market import Conditions, Market

BIDS_AT_ONCE = 20_000  # periods times agents: enough to hide Python's cost, and still in cache


@dataclass(frozen=True)
class Record:
    """Each world's recorded rounds, one world after another on the world axis."""

    bids: Floats
    conditions: Conditions
    rounds: int = 1
    notes: dict[str, Any] = field(default_factory=dict)  # what all agents' replays can share

    @classmethod
    def of_rounds(cls, rounds: Sequence["Record"]) -> "Record":
        def joined(by_round: Sequence[np.ndarray]) -> np.ndarray:
            shape = (len(by_round) * len(by_round[0]), *by_round[0].shape[1:])
            return np.stack(by_round, axis=1).reshape(shape)

        bids = np.stack([each.bids for each in rounds], axis=2)
        days, weather, given = zip(*(each.conditions for each in rounds), strict=True)
        all_given = {name: joined([each[name] for each in given]) for name in given[0]}
        conditions = Conditions(joined(days), joined(weather), all_given)
        return cls(bids.reshape(len(bids), -1, *bids.shape[3:]), conditions, len(rounds))

    def take(self, worlds: Ints) -> "Record":
        return Record(self.bids.take(worlds, axis=1), self.conditions.take(worlds))

    @property
    def worlds(self) -> int:
        return self.bids.shape[1] // self.rounds

    def mean(self, by_round: Floats) -> Floats:
        """From [world and round, ...] to [world, ...]."""
        return by_round.reshape(self.worlds, self.rounds, *by_round.shape[1:]).mean(axis=1)


class Replay:
    """The `what_if` of one agent. Utilities are means over the recorded rounds."""

    def __init__(self, market: Market, agent: int, form: BidForm, record: Record) -> None:
        self._market, self._agent, self._form, self._record = market, agent, form, record

    def __call__(self, actions: Floats) -> Floats:
        actions = np.asarray(actions, np.float64)
        if actions.ndim != 4 or len(actions) != self._record.worlds:
            raise InputError(
                f"what_if needs actions shaped [world, alternative, period, field] for "
                f"{self._record.worlds} worlds, not {actions.shape}."
            )
        return self._mean_scores(actions, sides=False)[..., 0]

    def grid_scores(self) -> Floats:
        grid = self._market.agents[self._agent].grid
        if self._market.sides_are_separate:
            return self._mean_scores(self._all_day(grid.main), sides=True)
        # All combinations would be too many, so each group is varied with the rest as played.
        sides = [column for column, field in enumerate(grid.fields) if field.earns]
        main = self._mean_scores(self._all_day(grid.main), sides=False, kept=sides)
        columns, played = [main], self.as_played()[:, None]
        for column in sides:
            actions = np.repeat(grid.main[:1], len(grid.fields[column].levels), axis=0)
            actions[:, column] = grid.fields[column].levels
            others = [other for other in range(len(grid.fields)) if other != column]
            added = self._mean_scores(self._all_day(actions), False, others)[..., 0] - played
            columns.append(np.repeat(added.transpose(0, 2, 1)[:, None], len(grid.main), axis=1))
        return np.concatenate(columns, axis=-1)

    def as_played(self) -> Floats:
        """The utility of the agent's own recorded bids, [world, period]."""
        return self._mean_scores(None, sides=False)[:, 0, :, 0]

    def _all_day(self, actions: Floats) -> Floats:
        shape = (self._record.worlds, len(actions), self._market.periods, actions.shape[1])
        return np.broadcast_to(actions[:, None], shape)

    def _mean_scores(self, actions: Floats | None, sides: bool, kept: Sequence[int] = ()) -> Floats:
        """[world, alternative, period, column], in blocks so that memory stays small.

        The action's fields in `kept` stay as recorded.
        """
        record, market = self._record, self._market
        alternatives = 1 if actions is None else actions.shape[1]
        block = max(1, BIDS_AT_ONCE // (alternatives * market.periods * len(market.agents)))
        # Blocks depend on the rounds alone, so that a world's sum is the same in any company.
        round_block = min(block, record.rounds)
        world_block = block // round_block
        means = []
        for first_world in range(0, record.worlds, world_block):
            worlds = np.arange(first_world, min(first_world + world_block, record.worlds))
            total: Floats | float = 0.0
            for first_round in range(0, record.rounds, round_block):
                rounds = np.arange(first_round, min(first_round + round_block, record.rounds))
                days = (worlds[:, None] * record.rounds + rounds).ravel()
                copies = record.take(days.repeat(alternatives))
                if actions is not None:
                    own = actions[worlds.repeat(rounds.size)]
                    rows = self._form.rows[list(kept)]
                    recorded = copies.bids[rows]
                    self._form.fill(copies.bids, own.reshape(-1, *own.shape[2:]))
                    copies.bids[rows] = recorded
                scores = market.replay(self._agent, copies.bids, copies.conditions, sides)
                by_round = scores.reshape(worlds.size, rounds.size, alternatives, *scores.shape[1:])
                total = total + by_round.sum(axis=1)
            means.append(total / record.rounds)
        return np.concatenate(means)
