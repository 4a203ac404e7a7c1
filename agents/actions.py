"""What an agent may bid: a bounded box of named numbers, and a grid over it."""

from collections.abc import Sequence
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from itertools import product

import numpy as np
from gymnasium.spaces import Box

from ..core.arrays import Floats, Ints
from ..errors import InputError, suggest


@dataclass(frozen=True)
class ActionField:
    """One number that an agent chooses for every period."""

    name: str
    levels: tuple[float, ...]
    """The grid for tabular policies and the equilibrium check. Its extremes bound the field."""
    tick: float = 0.0
    """Bids snap to the lowest level plus a multiple of this."""
    earns: str | None = None
    """Set for a *side* field, which changes one sale and nothing else: the observation of it."""
    truthful: float | None = dataclass_field(default=None, compare=False)
    """What a truthful agent chooses; by default the first level."""

    def __post_init__(self) -> None:
        levels = tuple(np.asarray(self.levels, np.float64).ravel().tolist())
        if not levels or not np.isfinite(levels).all():
            raise InputError(f"The field '{self.name}' needs levels that are finite numbers.")
        object.__setattr__(self, "levels", levels)
        if not self.low <= self.truthful_value <= self.high:
            raise InputError(f"The truthful value of '{self.name}' lies outside its levels.")

    @property
    def truthful_value(self) -> float:
        return self.levels[0] if self.truthful is None else self.truthful

    @property
    def low(self) -> float:
        return min(self.levels)

    @property
    def high(self) -> float:
        return max(self.levels)

    @property
    def has_gaps(self) -> bool:
        """Whether there are legal values that the grid skips."""
        if self.tick == 0:
            return self.high > self.low
        return (self.high - self.low) / self.tick > len(self.levels) - 1 + 1e-9

    @property
    def can_be_undercut(self) -> bool:
        return self.has_gaps and self.name.endswith(("price", "markup"))

    @property
    def least_step(self) -> float:
        """By which a bid can beat another."""
        return self.tick or 1e-6 * (self.high - self.low)


@dataclass(frozen=True)
class Decision:
    """An agent's full decision, which its own optimiser returns in place of the compact action."""

    first_field: str
    values: Floats  # broadcast to [world, period, field], for that field and those after it


class Delegation:
    """In place of an action: the agent leaves the day to the planner that its market has for it."""


class ActionSpace(Box):
    """A `Box` of shape [period, field] whose fields have `names`."""

    def __init__(self, fields: Sequence[ActionField], periods: int) -> None:
        self.names = tuple(field.name for field in fields)
        low, high = ([end(field.levels) for field in fields] for end in (min, max))
        super().__init__(np.tile(low, (periods, 1)), np.tile(high, (periods, 1)), dtype=np.float64)

    def index(self, name: str) -> int:
        """Where a field stands on an action's last axis."""
        if name not in self.names:
            raise InputError(f"There is no action field '{name}'. {suggest(name, self.names)}")
        return self.names.index(name)


class ActionGrid:
    """The grid has *groups*: all combinations of the main fields, then each side field alone.

    A *choice* is one index for each group. *Scores* are [world, main choice, period, column]:
    column 0 is the utility with the side fields at their first levels, and after it comes what
    each level of each side field adds to that.

    Users' policies may rely on `levels`, `groups`, `group_sizes`, `action_of` and `nearest_choice`.
    """

    def __init__(self, fields: Sequence[ActionField]) -> None:
        self.fields = tuple(fields)
        levels = [field.levels[:1] if field.earns else field.levels for field in fields]
        self.main: Floats = np.array(list(product(*levels)))  # [main choice, field]
        self._sides = [(i, np.array(field.levels)) for i, field in enumerate(fields) if field.earns]
        self.group_sizes = [len(self.main), *(levels.size for _, levels in self._sides)]

    @property
    def levels(self) -> dict[str, tuple[float, ...]]:
        """Each field's values on the grid, by its name."""
        return {field.name: field.levels for field in self.fields}

    @property
    def groups(self) -> list[tuple[str, ...]]:
        """The names of each group's fields. In the first group, the last field changes fastest."""
        main = tuple(field.name for field in self.fields if not field.earns)
        return [main, *((field.name,) for field in self.fields if field.earns)]

    def action_of(self, choice: Ints) -> Floats:
        """From [..., group] to [..., field]."""
        action = self.main.take(choice[..., 0], axis=0)
        for group, (column, levels) in enumerate(self._sides, start=1):
            action[..., column] = levels[choice[..., group]]
        return action

    def nearest_choice(self, action: Floats) -> Ints:
        """From [..., field] to [..., group]."""
        main = np.abs(action[..., None, :] - self.main).sum(axis=-1)
        sides = [np.abs(action[..., column, None] - levels) for column, levels in self._sides]
        return np.stack([distance.argmin(axis=-1) for distance in (main, *sides)], axis=-1)

    def _side_scores(self, scores: Floats) -> list[Floats]:
        ends = np.cumsum([1, *self.group_sizes[1:]])
        return np.split(scores, ends, axis=-1)[1:-1]

    def best_choice(self, scores: Floats) -> Ints:
        """[world, period, group]."""
        sides = self._side_scores(scores)
        main = (scores[..., 0] + sum(side.max(axis=-1) for side in sides)).argmax(axis=1)
        at_main = self._side_scores(_at_main_choice(scores, main))
        return np.stack([main, *(side.argmax(axis=-1) for side in at_main)], axis=-1)

    def utility_of(self, scores: Floats, choice: Ints) -> Floats:
        """[world, period]."""
        at_main = _at_main_choice(scores, choice[..., 0])
        utility = at_main[..., 0]
        for group, side in enumerate(self._side_scores(at_main), start=1):
            utility = utility + np.take_along_axis(side, choice[..., group, None], -1)[..., 0]
        return utility


def _at_main_choice(scores: Floats, main: Ints) -> Floats:
    return np.take_along_axis(scores, main[:, None, :, None], axis=1)[:, 0]
