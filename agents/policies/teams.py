"""Agents with the same policy and the same grid, driven by one policy object.

A policy keeps its worlds apart, so further agents can stand in as further worlds: the first axis
of its arrays is then [member, world]. That changes no result, and saves a Python call for each.
"""

from collections.abc import Sequence

from ..bidder import Bidder
from .base import Policy
from .registry import POLICIES
from .simple import Fixed, Random, Truthful
from .spec import PolicySpec
from .tabular import Conservative, MixedWolfPHC, QLearning, WolfPHC

_TEAM_PLAYERS: set[type[Policy]] = {
    Truthful,
    Fixed,
    Random,
    QLearning,
    WolfPHC,
    Conservative,
    MixedWolfPHC,
}


def teams_of(agents: Sequence[Bidder], policies: Sequence[PolicySpec]) -> list[list[int]]:
    teams: dict[object, list[int]] = {}
    for index, (agent, policy) in enumerate(zip(agents, policies, strict=True)):
        # A user's state function is promised one agent's observation.
        joins = POLICIES.get(policy.name) in _TEAM_PLAYERS and not policy.user_code
        teams.setdefault((repr(policy), agent.grid.fields) if joins else index, []).append(index)
    return list(teams.values())
