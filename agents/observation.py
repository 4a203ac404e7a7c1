"""What a policy is told before it bids."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol, Self

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.streams import Streams
from ..errors import suggest


class WhatIf(Protocol):
    """An agent's utility had it bid otherwise on past days, its rivals' bids unchanged."""

    def __call__(self, actions: Floats) -> Floats:
        """From [world, alternative, period, field] to [world, alternative, period]."""

    def grid_scores(self) -> Floats:
        """The utility of every action on the agent's grid; see `ActionGrid`."""

    def along(self, action: Floats, column: int, values: Floats) -> Floats:
        """The utility of one action with a field at each of `values`, [world, value, period]."""

    def in_periods(self, counts: Ints, actions: Floats) -> Floats:
        """The utility of `counts` trials in each [world and period], from [trial, field]."""

    def keeping(self, columns: Sequence[int]) -> Self:
        """With those fields as they were played, whatever an action says."""

    def followed_by(self, later: Sequence[Self]) -> Self:
        """Of all their days, with the worlds end to end."""

    def unlinked(self) -> "WhatIf":
        """Without the agent's ramps and limits on stored energy, so that periods stand apart."""


class Observation(Mapping[str, Floats]):
    """Named arrays of shape [world, period]: forecasts, public prices and the agent's own results.

    `day` counts from 0. `what_if` replays yesterday; it is None on the first day, and for every
    policy that is not an `optimiser`.
    """

    __slots__ = ("_agents", "_drawn", "_fields", "_played", "_shape", "_streams", "day", "what_if")

    def __init__(
        self,
        fields: Mapping[str, Floats],
        agents: Ints,
        shape: tuple[int, int],
        day: int,
        streams: Streams,
        what_if: WhatIf | None,
        played: tuple[Floats, Floats] | None = None,
    ) -> None:
        """`played` is all of yesterday's bids and its weather, for a critic in training."""
        self._fields, self._agents, self._shape, self._streams = fields, agents, shape, streams
        self._drawn, self._played = 0, played
        self.day, self.what_if = day, what_if

    def __getitem__(self, name: str) -> Floats:
        if name not in self._fields:
            raise KeyError(f"There is no observation '{name}'. {suggest(name, self._fields)}")
        # A copy, made only when asked for: the policy may keep it or change it.
        source, (worlds, periods) = self._fields[name], self._shape
        own = np.empty((worlds, periods, *source.shape[2:-1]))
        by_member = own.reshape(self._agents.size, -1, *own.shape[1:])
        members_last = by_member.transpose(*range(1, by_member.ndim), 0)
        members_last[...] = source.take(self._agents, axis=-1) if source.shape[-1] > 1 else source
        return own

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def random(self, count: int = 1) -> Floats:
        """Fresh uniform numbers in [0, 1) from the agent's own stream: [world, period, count]."""
        worlds, periods = self._shape
        draws = self._streams.uniform(self.day, periods * count, self._drawn)
        self._drawn += periods * count
        return draws.reshape(worlds, periods, count)

    def _of_all_agents(self, name: str, agents: int) -> Floats:
        """[world, period, agent], for a critic in training."""
        return np.broadcast_to(self._fields[name], (*self._shape, agents))
