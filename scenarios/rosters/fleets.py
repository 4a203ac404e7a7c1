"""A table of plants or of technologies, as owners and their assets."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...agents.assets.registry import ASSET_KINDS
from ...agents.kinds.owner import AssetSpec
from ...errors import InputError, suggest
from ..places import place_of
from .owners import Entry
from .tables import AgentTable, entries_in


class FleetTable(AgentTable):
    kind: str = "thermal"  # of the rows that name none


def fleet_agents(table: FleetTable, owners: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    """A row without an owner is an agent of its own."""
    keys = {key for each in ASSET_KINDS.values() for key in AssetSpec.options_of(each).model_fields}
    entries = entries_in(table, keys | {"kind", "bus", "zone"}, named_by="technology")
    agents: dict[str, Any] = {}
    for name, settings, owner in _regrouped(entries, owners):
        members = agents
        if owner is not None:
            members = agents.setdefault(owner, {"kind": "owner", "assets": {}}).get("assets")
        if members is None or name in members:
            raise InputError(
                f"{place_of(name, table.file)}: the name '{owner if members is None else name}' is "
                "used twice. Give each plant a name of its own, in a column `name`."
            )
        members[name] = {"kind": table.kind, **settings}
    return agents


def with_technologies(agents: Any, technologies: Mapping[str, Mapping[str, Any]]) -> None:
    """Give each asset its technology's settings, where it has none of its own."""
    assets = []
    for agent in agents.values() if isinstance(agents, dict) else ():
        own = agent.get("assets") if isinstance(agent, dict) else None
        assets += list(own.values()) if isinstance(own, dict) else [agent]
    assets = [each for each in assets if isinstance(each, dict) and "technology" in each]
    for technology, settings in technologies.items():
        of_it = [asset for asset in assets if asset["technology"] == technology]
        if not of_it:
            advice = suggest(technology, dict.fromkeys(str(each["technology"]) for each in assets))
            raise InputError(f"technologies.{technology}: no asset has that technology. {advice}")
        for asset in of_it:
            asset.update({key: each for key, each in settings.items() if key not in asset})


def _regrouped(entries: list[Entry], owners: Mapping[str, Sequence[str]]) -> list[Entry]:
    """A member of `owners` is a plant, or an owner of the table. `*` stands for all others."""
    known = dict.fromkeys(name for each in entries for name in (each.name, each.owner) if name)
    owner_of: dict[str | None, str] = {}
    for owner, members in owners.items():
        for member in members:
            if member != "*" and member not in known:
                advice = suggest(member, known)
                raise InputError(f"owners.{owner}: the fleet has no '{member}'. {advice}")
            if owner_of.setdefault(member, owner) != owner:
                raise InputError(f"owners.{owner}: {member} belongs to {owner_of[member]} too.")
    regrouped = []
    for entry in entries:
        chosen = [owner_of[key] for key in (entry.name, entry.owner, "*") if key in owner_of]
        regrouped.append(entry._replace(owner=chosen[0]) if chosen else entry)
    return regrouped
