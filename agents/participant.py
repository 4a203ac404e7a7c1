"""What every kind of agent has in common."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import mesa
import numpy as np

from .._spec import Integer, Spec
from .actions import ActionField, ActionGrid, ActionSpace
from .policies.spec import PolicySpec

if TYPE_CHECKING:
    from .policies.base import Policy


class AgentSpec(Spec):
    kind: str
    bus: Integer | None = None
    policy: PolicySpec | None = None


class Participant(mesa.Agent):
    """A market participant. One object stands for it in every world."""

    Settings: ClassVar[type[AgentSpec]]
    policy: "Policy"

    def __init__(self, model: mesa.Model, name: str, spec: AgentSpec) -> None:
        super().__init__(model)
        self.name, self.kind, self.bus = name, spec.kind, spec.bus

    @property
    def profit(self) -> float:
        """The last day's profit, averaged over the worlds; NaN before the first day."""
        return float(self.model.last_profit(self))

    def set_actions(
        self, fields: Sequence[ActionField], truthful: Sequence[float], periods: int
    ) -> None:
        """Called by the market on entry. `truthful` has one value for each field."""
        self.action_space = ActionSpace(fields, periods)
        self.grid = ActionGrid(fields)
        self.truthful_action = np.tile(truthful, (periods, 1))
