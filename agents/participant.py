"""What every kind of agent has in common."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import mesa
import numpy as np

from .._arrays import Floats
from .actions import ActionField, ActionGrid, ActionSpace

if TYPE_CHECKING:
    from .policies.base import Policy


class Participant(mesa.Agent):
    """A market participant. One object stands for it in every world."""

    kind: str
    policy: "Policy"

    def __init__(self, model: mesa.Model, name: str, bus: int | None) -> None:
        super().__init__(model)
        self.name, self.bus = name, bus

    @property
    def profit(self) -> float:
        """The last day's profit, averaged over the worlds; NaN before the first day."""
        return float(self.model.last_profit(self))

    def set_actions(self, fields: Sequence[ActionField], truthful: Floats, periods: int) -> None:
        """Called by the market on entry. `truthful` has one value for each field."""
        self.action_space = ActionSpace(fields, periods)
        self.grid = ActionGrid(fields)
        self.truthful_action = np.tile(truthful, (periods, 1))
