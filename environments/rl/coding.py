"""Between a market's units and the flat, scaled vectors that RL libraries expect.

Vectors run field by field, and within a field period by period.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from gymnasium.spaces import Box, Discrete, MultiDiscrete, Space
from numpy.typing import ArrayLike, NDArray

from ...agents.actions import ActionField
from ...agents.participant import Participant
from ...core.arrays import Floats
from ...errors import InputError
from ..market import Market

Vectors = NDArray[np.float32]


def entry_names(fields: Sequence[str], periods: int) -> list[str]:
    return [f"{field}[{period}]" for field in fields for period in range(1, periods + 1)]


class ObservationCoder:
    """Scales each field to [-1, 1] by the agent's own bounds, which tell nothing of its rivals."""

    def __init__(self, market: Market) -> None:
        self._fields, self._periods = list(market.observation_bounds), market.periods
        self.names = entry_names(self._fields, market.periods)
        low, high = np.zeros((2, len(market.agents), len(self._fields), 1))
        for field, bounds in enumerate(market.observation_bounds.values()):
            low[:, field, 0], high[:, field, 0] = bounds
        self._low = low.astype(np.float32)
        self._scale = (2 / np.where(high > low, high - low, np.inf)).astype(np.float32)

    def new_space(self, agents: int = 1) -> Box:
        return Box(-1.0, 1.0, (agents * len(self.names),), np.float32)

    def encode(self, fields: Mapping[str, Floats], worlds: int, agents: Sequence[int]) -> Vectors:
        """[agent, world, entry]."""
        vectors = np.empty((len(agents), worlds, len(self._fields), self._periods), np.float32)
        by_field = vectors.transpose(2, 1, 3, 0)
        for field, name in enumerate(self._fields):
            values = fields[name]
            by_field[field] = values.take(agents, axis=-1) if values.shape[-1] > 1 else values
        vectors -= self._low[agents, None]
        vectors *= self._scale[agents, None]
        vectors -= 1.0
        return vectors.clip(-1.0, 1.0, out=vectors).reshape(len(agents), worlds, -1)


class ActionCoder:
    """One agent's actions. Of the `shown` fields, it ignores those that the agent lacks."""

    def __init__(self, agent: Participant, shown: Sequence[ActionField], discrete: bool) -> None:
        self._agent, self._discrete = agent.name, discrete
        self._low, self._high = agent.action_space.low, agent.action_space.high
        self._periods, shown_names = len(self._low), [field.name for field in shown]
        self.names = entry_names(shown_names, self._periods)
        self._own = [shown_names.index(name) for name in agent.action_space.names]
        self._levels = [np.sort(field.levels) for field in agent.grid.fields]
        self.space: Space = Box(-1.0, 1.0, (len(self.names),), np.float32)
        if discrete:
            counts = np.repeat([len(field.levels) for field in shown], self._periods)
            self.space = Discrete(counts[0]) if counts.size == 1 else MultiDiscrete(counts)

    def decode(self, action: ArrayLike, batch: tuple[int, ...]) -> Floats:
        """From [*batch, entry] to [world, period, field], clipping what is out of range."""
        try:
            values = np.asarray(action, np.float64)
        except (TypeError, ValueError):
            raise InputError(f"The action of '{self._agent}' is not an array of numbers.") from None
        expected = (*batch, *(self.space.shape or ()))
        if values.shape != expected:
            raise InputError(
                f"The action of '{self._agent}' has the shape {values.shape}, not {expected}."
            )
        if np.isnan(values).any():
            raise InputError(f"The action of '{self._agent}' contains NaN.")
        by_field = values.reshape(-1, len(self.names) // self._periods, self._periods)
        own = by_field.take(self._own, axis=1).transpose(0, 2, 1)
        if not self._discrete:
            return self._low + (own.clip(-1.0, 1.0) + 1.0) / 2 * (self._high - self._low)
        if (own != np.round(own)).any():
            raise InputError(f"The discrete action of '{self._agent}' must hold whole numbers.")
        columns = [
            levels[own[..., field].clip(0, levels.size - 1).astype(np.int64)]
            for field, levels in enumerate(self._levels)
        ]
        return np.stack(columns, axis=-1)


def common_fields(market: Market) -> list[ActionField]:
    """Every field that any agent chooses, in the market's order."""
    by_name = {field.name: field for agent in market.agents for field in agent.grid.fields}
    return [by_name[name] for name in market.fields if name in by_name]
