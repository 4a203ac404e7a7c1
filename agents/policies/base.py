"""The class that every policy extends."""

from collections.abc import Sequence
from typing import Any, ClassVar, TypeAlias

from numpy.typing import NDArray

from ...core.arrays import Floats
from ..actions import ActionGrid, ActionSpace
from ..bidder import Bidder
from ..observation import Observation

Arrays: TypeAlias = dict[str, NDArray[Any]]


class Policy:
    """Bids for one agent in all worlds at once. Only `act` must be written.

    A scenario's options for the policy are the keyword arguments of its `__init__`. After that
    the attributes below are set and `start` is called.
    """

    optimiser: ClassVar[bool] = False
    """Whether its observations come with `what_if`."""

    action_space: ActionSpace
    grid: ActionGrid
    """The agent's actions as a finite set. A subclass that has a `grid` of its own keeps that."""
    worlds: int
    frozen: bool = False
    """True during an equilibrium check: `act` should not explore, and `learn` is not called."""

    _agent: Bidder
    _truthful: Floats  # [member of its team, period, field]
    _defers_to_own_optimiser: ClassVar[bool] = False
    _pools_worlds: ClassVar[bool] = False  # whether it learns one thing from all of them

    def start(self) -> None:
        """Make whatever depends on `action_space`, `grid` or `worlds`."""

    def act(self, obs: Observation) -> Floats:
        """Today's action, [world, period, field]. It is clipped to `action_space`.

        Take random numbers from `obs.random`, and change what was learned in `learn` only.
        """
        raise NotImplementedError(f"{type(self).__name__} must define act(self, obs).")

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        """Called after each day with what `act` returned and the utility, [world, period]."""

    def stored_arrays(self) -> Arrays:
        """What it has learned, by name, each [world, ...] and of the same shape from the start."""
        return {}

    def load_arrays(self, arrays: Arrays) -> None:
        """Go on from such arrays. It is called after `start`."""

    def truthful_action(self) -> Floats:
        """A new array, [world, period, field], that offers everything at cost."""
        return self._truthful.repeat(self.worlds // len(self._truthful), axis=0)

    def _worlds_wanted(self) -> int:
        """To learn from, if it pools them."""
        return 1

    def _meet(self, alike: Sequence["Policy"]) -> None:
        """If it pools worlds, the first of the policies with the same options is shown them all."""
