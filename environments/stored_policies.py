"""What a market's policies have learned, by agent, and how it is put into another market.

Teams and groups of worlds leave no trace in it, so it fits however a run is divided.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..agents.participant import Actor
from ..agents.policies.base import Arrays, Policy
from ..agents.policies.registry import POLICIES
from ..errors import InputError, suggest
from .market import Market


class StoredPolicy(NamedTuple):
    agent: str
    policy: str  # its bundled name, or else its class's
    levels: list[list[Any]]  # each action field's name, and then its grid
    arrays: Arrays  # [world, ...]; one world stands for all if the policy pools them

    def followed_by(self, others: Sequence["StoredPolicy"]) -> "StoredPolicy":
        """With the worlds end to end."""
        if not others:
            return self
        parts = [each.arrays for each in (self, *others)]
        arrays = {name: np.concatenate([part[name] for part in parts]) for name in self.arrays}
        return self._replace(arrays=arrays)


def is_storable(policy: Policy) -> bool:
    return type(policy).stored_arrays is not Policy.stored_arrays


def take_policies(market: Market) -> list[StoredPolicy]:
    stored = []
    for team in _teams(market):
        if not is_storable(policy := team[0].policy):
            continue
        arrays = _checked_arrays(policy, team[0].name)
        by_member = {name: np.split(each, len(team)) for name, each in arrays.items()}
        for member, actor in enumerate(team):
            own = {name: parts[member] for name, parts in by_member.items()}
            stored.append(StoredPolicy(actor.name, _name_of(policy), _levels_of(actor), own))
    return stored


def unstorable_learners(market: Market) -> list[str]:
    learners = (team for team in _teams(market) if type(team[0].policy).learn is not Policy.learn)
    return [team[0].name for team in learners if not is_storable(team[0].policy)]


def give_policies(
    market: Market,
    stored: Sequence[StoredPolicy],
    worlds: Sequence[int],
    only: Collection[str] | None = None,
) -> None:
    """`worlds` are the market's indices. They go round the stored ones, if those are fewer."""
    by_agent, has_given = {each.agent: each for each in stored}, False
    names = [actor.name for team in _teams(market) for actor in team]
    for name in only or ():
        if name not in names:
            raise InputError(f"the scenario has no agent '{name}'. {suggest(name, names)}")
    for team in _teams(market):
        policy, chosen = team[0].policy, [only is None or each.name in only for each in team]
        if not any(chosen) or (only is None and not is_storable(policy)):
            continue
        fresh = _checked_arrays(policy, team[0].name)
        arrays = {name: each.copy() for name, each in fresh.items()}
        for member in np.flatnonzero(chosen).tolist():
            own = _fitting(team[member], by_agent, fresh).arrays
            for name, values in arrays.items():
                part = np.split(values, len(team))[member]
                part[...] = own[name][np.array(worlds[: len(part)]) % len(own[name])]
        policy.load_arrays(arrays)
        has_given = True
    if not has_given and stored:
        raise InputError(
            f"it holds {stored[0].policy} for {stored[0].agent}, but no policy of the scenario "
            "learns. Name the same policies as the stored run."
        )


def _fitting(actor: Actor, by_agent: dict[str, StoredPolicy], fresh: Arrays) -> StoredPolicy:
    name, kind = actor.name, _name_of(actor.policy)
    advice = "To load only some agents, list them under start_from.agents."
    if (stored := by_agent.get(name)) is None:
        held = ", ".join(by_agent) or "none"
        raise InputError(f"it holds no policy for {name}; it has those of: {held}. {advice}")
    if stored.policy != kind:
        raise InputError(
            f"the policy of {name} is {stored.policy} there, and {kind} here. {advice}"
        )
    if stored.levels != (levels := _levels_of(actor)):
        raise InputError(
            f"{name} bids {_in_words(stored.levels)} there, and {_in_words(levels)} here."
        )
    for place, own, other in (("there", stored.arrays, fresh), ("here", fresh, stored.arrays)):
        if odd := [key for key in own if key not in other]:
            raise InputError(f'the policy of {name} has other options: "{odd[0]}" is only {place}.')
    for key, values in stored.arrays.items():
        shape, kinds = fresh[key].shape[1:], {values.dtype.kind, fresh[key].dtype.kind}
        if values.shape[1:] != shape or values.shape[:1] in ((), (0,)) or len(kinds) > 1:
            raise InputError(
                f"the '{key}' of {name} has the shape {values.shape[1:]} there, and {shape} "
                "here. The periods, the calendar or the policy's options differ."
            )
    return stored


def _checked_arrays(policy: Policy, agent: str) -> Arrays:
    arrays = {str(name): np.asarray(each) for name, each in policy.stored_arrays().items()}
    worlds = 1 if policy._pools_worlds else policy.worlds
    for name, values in arrays.items():
        if values.shape[:1] != (worlds,) or values.dtype.kind not in "biuf":
            raise InputError(
                f"The policy of {agent} stores '{name}' as {values.dtype} in the shape "
                f"{values.shape}. It must be numbers, with the {worlds} worlds on the first axis."
            )
    return arrays


def _teams(market: Market) -> Iterator[Sequence[Actor]]:
    yield from ([market.agents[member] for member in team] for team in market.teams)
    if market.operator:
        yield [market.operator]


def _name_of(policy: Policy) -> str:
    bundled = (name for name, each in POLICIES.items() if each is type(policy))
    return next(bundled, type(policy).__name__)


def _levels_of(actor: Actor) -> list[list[Any]]:
    return [[field.name, *field.levels] for field in actor.grid.fields]


def _in_words(levels: list[list[Any]]) -> str:
    return ", ".join(
        f"{name} ({len(grid)} levels from {min(grid):g} to {max(grid):g})" for name, *grid in levels
    )
