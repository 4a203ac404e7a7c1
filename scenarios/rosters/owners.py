"""Gathers generators under their owners, each of which is one agent with several units."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...agents.kinds.generator import PlantSpec
from ...core.notes import note
from ...errors import InputError, suggest
from ..places import key_in, place_of


class Entry(NamedTuple):
    """A generator of a network, or a row of a table."""

    name: str
    settings: dict[str, Any]
    owner: str | None = None


def with_owners(entries: list[Entry], owners: Mapping[str, Sequence[str]]) -> list[Entry]:
    """A member is named, or numbered as in the case: 5 is gen5."""
    names = {entry.name: entry for entry in entries}
    owner_of: dict[str, str] = {}
    for owner, members in owners.items():
        for member in members:
            name = f"gen{member}" if member not in names and member.isdigit() else member
            if name not in names:
                advice = suggest(name, names)
                raise InputError(f"owners.{owner}: there is no generator '{name}'. {advice}")
            if owner_of.setdefault(name, owner) != owner:
                raise InputError(
                    f"owners.{owner}: {name} belongs to {owner_of[name]} too. Keep one owner."
                )
    return [entry._replace(owner=owner_of.get(entry.name, entry.owner)) for entry in entries]


def gather(entries: list[Entry], label: str) -> dict[str, Any]:
    """The `agents` of a scenario. An owner stands where its first generator did."""
    agents: dict[str, Any] = {}
    owners: set[str] = set()
    apart = []
    for name, settings, owner in entries:
        if owner is not None and settings["kind"] != "generator":
            apart.append(name)
            owner = None
        if owner is None:
            _add(agents, name, settings, label)
            continue
        if owner not in owners:
            owners.add(owner)
            _add(agents, owner, {"kind": "generator", "units": {}}, label)
        _join(agents[owner], owner, name, settings, label)
    if apart:
        note(f"agents_from: only generators join an owner, so {', '.join(apart)} will bid alone.")
    return agents


def _add(members: dict[str, Any], name: str, settings: dict[str, Any], label: str) -> None:
    if name in members:
        raise InputError(
            f"{place_of(name, label)}: the name '{name}' is used twice. Rename one. The steps of "
            "one plant are rows with different names and the same owner."
        )
    members[name] = settings


def _join(
    agent: dict[str, Any], owner: str, name: str, settings: dict[str, Any], label: str
) -> None:
    plant = {key: value for key, value in settings.items() if key in PlantSpec.model_fields}
    for step, unit in settings.get("units", {"": {}}).items():
        _add(agent["units"], f"{name}_{step}" if step else name, plant | unit, label)
    for key, value in settings.items():
        if key in plant or key in ("kind", "units"):
            continue
        if key == "quota" and key in agent:
            agent[key] += value
        elif agent.setdefault(key, value) != value:
            raise InputError(
                f"{place_of(key, label)}: {owner} has another {key} in "
                f"{place_of(key_in(agent, key), label)}. An owner has one: leave the others blank."
            )
