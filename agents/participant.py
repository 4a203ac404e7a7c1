"""What every kind of agent has in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import mesa
import numpy as np

from ..core.arrays import Floats
from ..core.spec import Integer, Spec
from ..errors import InputError
from .actions import ActionField
from .bidder import Bidder
from .policies.base import Policy
from .policies.spec import PolicySpec
from .strategies.registry import StrategySpec


class AgentSpec(Spec):
    kind: str
    bus: Integer | None = None
    policy: PolicySpec | None = None
    strategy: StrategySpec | None = None


class OperatorSpec(Spec):
    policy: PolicySpec = PolicySpec(name="truthful")


class Actor(Bidder):
    """Whoever a policy can drive."""

    policy: Policy
    own_optimiser: Callable[[], Policy] | None = None
    """Set by a market in which there is one. It then stands in for `best_response`."""


class Operator(Actor):
    """A market's operator, who chooses some of its settings once a day."""

    name = kind = "operator"

    def __init__(
        self,
        fields: Sequence[ActionField],
        judge: Callable[[Any], dict[str, Floats]],
        rules: Mapping[str, float] | None = None,
    ) -> None:
        """`judge` gives an outcome's `last_cost`, and any `last_excess` over a target, [world].

        `rules` are named values for all the fields, which policies of those names choose.
        """
        self.set_actions(fields, periods=1)
        self.judge, self.rules = judge, rules or {}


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


def drive(agent: Actor, policy: Policy, worlds: int, *teammates: Actor) -> None:
    """Put a new policy in charge of an agent, or of a team; see `teams`."""
    if policy._defers_to_own_optimiser and agent.own_optimiser:
        policy = agent.own_optimiser()
    if policy.optimiser and agent.kind == "operator":
        raise InputError("the operator has no rivals' bids to respond to. Try bayesian.")
    team = agent, *teammates
    for member in team:
        member.policy = policy
    policy._agent, policy._truthful = agent, np.array([each.truthful_action for each in team])
    policy.action_space, policy.worlds = agent.action_space, worlds * len(team)
    if "grid" not in dir(policy):  # unlike hasattr, this does not run a subclass's property
        policy.grid = agent.grid
    policy.start()
