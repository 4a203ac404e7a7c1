"""What every kind of agent has in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

import mesa
import numpy as np

from .._arrays import Floats
from .._spec import Integer, Spec
from .actions import ActionField, ActionGrid, ActionSpace
from .batteries import Batteries
from .policies.spec import PolicySpec

if TYPE_CHECKING:
    from .policies.base import Policy


class AgentSpec(Spec):
    kind: str
    bus: Integer | None = None
    policy: PolicySpec | None = None


class OperatorSpec(Spec):
    policy: PolicySpec = PolicySpec(name="truthful")


class Actor:
    """Whoever a policy can drive."""

    name: str
    kind: str
    policy: "Policy"
    market_demand: Floats | None = None  # [calendar day, period], where it observes `demand`
    own_optimiser: Callable[[], "Policy"] | None = None
    """Set by a market in which there is one. It then stands in for `best_response`."""
    batteries: Batteries | None = None
    """Set by a market in which its field `storage` moves them."""
    period_hours = 1.0
    calendar_days = 1

    def set_actions(
        self, fields: Sequence[ActionField], truthful: Sequence[float], periods: int
    ) -> None:
        """Called by the market on entry. `truthful` has one value for each field."""
        self.action_space = ActionSpace(fields, periods)
        self.grid = ActionGrid(fields)
        self.truthful_action = np.tile(truthful, (periods, 1))


class Operator(Actor):
    """A market's operator, who chooses some of its settings once a day."""

    name = kind = "operator"

    def __init__(
        self,
        fields: Sequence[ActionField],
        as_written: Sequence[float],
        rules: Mapping[str, float] | None = None,
    ) -> None:
        """`rules` are named values for all the fields, which policies of those names choose."""
        self.set_actions(fields, as_written, periods=1)
        self.rules = rules or {}


class Participant(mesa.Agent, Actor):
    """A market participant. One object stands for it in every world."""

    Settings: ClassVar[type[AgentSpec]]

    def __init__(self, model: mesa.Model, name: str, spec: AgentSpec) -> None:
        super().__init__(model)
        self.name, self.kind, self.bus = name, spec.kind, spec.bus

    @property
    def profit(self) -> float:
        """The last day's profit, averaged over the worlds; NaN before the first day."""
        return float(self.model.last_profit(self))
