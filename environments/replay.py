"""Past days played again with one agent's bids changed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints
from ..errors import InputError
from .bids import BidForm
from .market import Conditions, Market

_BIDS_AT_ONCE = 20_000  # periods times agents: enough to hide Python's cost, and still in cache


@dataclass(frozen=True)
class Record:
    """Each world's recorded rounds, one world after another on the world axis."""

    bids: Floats
    conditions: Conditions
    rounds: int = 1

    @classmethod
    def of_rounds(cls, rounds: Sequence["Record"]) -> "Record":
        bids = np.stack([each.bids for each in rounds], axis=2)
        days, weather = (
            np.stack(arrays, axis=1) for arrays in zip(*(r.conditions for r in rounds), strict=True)
        )
        conditions = Conditions(days.ravel(), weather.reshape(-1, *weather.shape[2:]))
        return cls(bids.reshape(len(bids), -1, *bids.shape[3:]), conditions, len(rounds))

    def take(self, worlds: Ints) -> "Record":
        return Record(self.bids.take(worlds, axis=1), self.conditions.take(worlds))

    @property
    def worlds(self) -> int:
        return self.bids.shape[1] // self.rounds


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
        grid = self._market.agents[self._agent].grid.main
        shape = (self._record.worlds, len(grid), self._market.periods, grid.shape[1])
        return self._mean_scores(np.broadcast_to(grid[:, None], shape), sides=True)

    def as_played(self) -> Floats:
        """The utility of the agent's own recorded bids, [world, period]."""
        return self._mean_scores(None, sides=False)[:, 0, :, 0]

    def _mean_scores(self, actions: Floats | None, sides: bool) -> Floats:
        """[world, alternative, period, column], in blocks so that memory stays small."""
        record, market = self._record, self._market
        alternatives = 1 if actions is None else actions.shape[1]
        block = max(1, _BIDS_AT_ONCE // (alternatives * market.periods * len(market.agents)))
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
                    self._form.fill(copies.bids, own.reshape(-1, *own.shape[2:]))
                scores = market.replay(self._agent, copies.bids, copies.conditions, sides)
                by_round = scores.reshape(worlds.size, rounds.size, alternatives, *scores.shape[1:])
                total = total + by_round.sum(axis=1)
            means.append(total / record.rounds)
        return np.concatenate(means)
