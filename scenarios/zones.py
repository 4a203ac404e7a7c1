"""Zones without a network. Each then is a bus, numbered from 1, and agents name their `zone`."""

from typing import Any

from ..agents.assets.registry import ASSET_KINDS
from ..agents.kinds.registry import AGENT_KINDS
from ..errors import InputError, suggest
from .places import key_in, place_of
from .schema import Scenario

_BUNDLED = [*AGENT_KINDS, *ASSET_KINDS]


def with_zones_as_buses(settings: dict[str, Any], label: str) -> dict[str, Any]:
    """The merged settings, with each `zone` of an agent or of its assets replaced by a `bus`."""
    market = settings.get("market")
    zones = market.get("zones") if isinstance(market, dict) else None
    if isinstance(zones, dict):
        names = None if settings.get("network") is not None else list(map(str, zones))
        _replace_zones(settings.get("agents"), "agents", names, label)
    elif isinstance(agents := settings.get("agents"), dict):
        for name, agent in agents.items():
            # A user's own type of asset may have a setting of that name.
            if isinstance(agent, dict) and "zone" in agent and agent.get("kind") in _BUNDLED:
                place = f"{place_of(key_in(agent, 'zone'), label)}: agents.{name}.zone"
                raise InputError(f"{place}: there are no zones. List them under market.zones.")
    return settings


def check_zones(scenario: Scenario) -> None:
    market = scenario.market
    if scenario.network is not None or not getattr(market, "zones", None):
        return
    if scenario.demand is not None:
        raise InputError("demand: with zones and no network, each zone has its own. Move it there.")
    if getattr(market, "clearing_name", None) == "nodal":
        raise InputError(
            "market.clearing: nodal prices need a `network`. Use zonal or single_price."
        )
    count = len(getattr(market, "zones", ()))
    for name, agent in scenario.agents.items():
        if agent.bus is None or not 1 <= agent.bus <= count:
            raise InputError(f"agents.{name}.zone: is missing. Every agent is in one of the zones.")


def _replace_zones(members: object, path: str, zones: list[str] | None, label: str) -> None:
    """`zones` is None on a network."""
    for name, member in members.items() if isinstance(members, dict) else ():
        if not isinstance(member, dict):
            continue
        for key in ("assets", "units"):
            _replace_zones(member.get(key), f"{path}.{name}.{key}", zones, label)
        if "zone" not in member:
            continue
        place = f"{place_of(key_in(member, 'zone'), label)}: {path}.{name}.zone"
        zone = str(member.pop("zone"))
        if zones is None:
            raise InputError(f"{place}: on a network, its `bus` says which zone it is in.")
        if zone not in zones:
            raise InputError(f"{place}: there is no zone '{zone}'. {suggest(zone, zones)}")
        member["bus"] = zones.index(zone) + 1
