"""Agents whose `ppo` policies have one learner between them, and the shapes that it needs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...learners.deep.ppo_terms import Layout, Member, Settings
from ..actions import ActionField
from ..bidder import Bidder

if TYPE_CHECKING:
    from ...learners.deep.ppo import PPOLearner

_FINE = ("demand", "residual_load")  # they decide which plant is at the margin


class Group:
    """The networks have every field that any of the agents bids."""

    def __init__(
        self,
        agents: Sequence[Bidder],
        settings: Settings,
        features: Sequence[str],
        is_continuous: bool,
        is_central: bool,
    ) -> None:
        agents = sorted(agents, key=lambda agent: agent.name)
        self.names, self._settings = [agent.name for agent in agents], settings
        self.awaited: set[str] = set()  # agents that have acted today, and not learned yet
        self._learner: PPOLearner | None = None
        by_name: dict[str, list[ActionField]] = {}
        for field in (field for agent in agents for field in agent.grid.fields):
            by_name.setdefault(field.name, []).append(field)
        self.fields, game = list(by_name), agents[0].game
        sales = [alike[0].earns for alike in by_name.values()]
        self.sales = [name for name in sales if name and game.sides_are_separate]
        hindsight = (len(features) + 1) * game.agents + game.fields * (game.agents - 1)
        self.layout = Layout(
            members=tuple(map(self._member_of, agents)),
            levels=tuple(max(len(each.levels) for each in alike) for alike in by_name.values()),
            is_continuous=tuple(
                is_continuous and any(each.has_gaps for each in alike) for alike in by_name.values()
            ),
            parts=len(agents[0].action_space.low),
            features=len(features),
            fine_features=tuple(index for index, name in enumerate(features) if name in _FINE),
            hindsight=hindsight if is_central else 0,
            rewards=1 + len(self.sales),
        )

    @property
    def learner(self) -> "PPOLearner":
        """It is made when first needed, as loading torch takes seconds."""
        if self._learner is None:
            from ...learners.deep.ppo import PPOLearner

            self._learner = PPOLearner(self.layout, self._settings)
        return self._learner

    def _member_of(self, agent: Bidder) -> Member:
        sales = {field.name: field.earns for field in agent.grid.fields}
        rewards = [
            1 + self.sales.index(sale) if (sale := sales.get(name)) in self.sales else 0
            for name in self.fields
        ]
        has_field = tuple(name in sales for name in self.fields)
        return Member(has_field, tuple(rewards), agent.game.periods_are_tied)
