"""Lay one set of settings over another, as `extends` and `--set` do."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from ..agents.policies.spec import PolicySpec
from ..environments.markets.registry import OTHER_NAMES
from ..errors import InputError, suggest
from .yaml_files import plain

_SERIES_FORMS = {"file", "synthetic", "values"}
_MEMBERS = {
    "agents": "agent",
    "units": "unit",
    "renewables": "series",
    "batteries": "battery",
    "assets": "asset",
}


def merge(base: dict[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key, `null` removes a key, and anything else replaces."""
    merged = {}
    # The overlay's own key objects are kept, as they know the line to blame for a mistake.
    spelling = {key: key for key in over}
    for key in [*base, *(key for key in over if key not in base)]:
        value = _merge_value(key, base.get(key), over[key]) if key in over else base[key]
        if value is not None:
            merged[spelling.get(key, key)] = value
    return merged


def apply_overrides(settings: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Keys are dotted paths. A thing is chosen before its options, and `policy` is for all."""

    def turn(key: str) -> tuple[bool, bool, int, bool]:
        is_policy, names = f".{key}".endswith((".policy", ".policy.name")), str(key).split(".")
        return key != "policy", not is_policy, len(names), names[-1] not in {*_SERIES_FORMS, "kind"}

    for key in sorted(overrides, key=turn):
        path, nested = str(key).split("."), plain(overrides[key], key)
        if "" in path:
            raise InputError(f"'{key}' is not a setting. Write one like agents.vpp1.policy.")
        _check_names(settings, path, removes=nested is None)
        if key == "policy" and isinstance(settings.get("agents"), dict):
            no_policy = {name: {"policy": None} for name in settings["agents"]}
            settings = merge(settings, {"agents": no_policy})
        for part in reversed(path):
            nested = {part: nested}
        settings = merge(settings, nested)
    return settings


def _check_names(node: Any, path: list[str], removes: bool) -> None:
    """Catch the typing errors that the schema cannot: they would add a part, or remove nothing."""
    for depth, name in enumerate(path):
        if not isinstance(node, dict):
            return
        if name in node:
            node = node[name]
            continue
        member, rest = _MEMBERS.get(path[depth - 1]) if depth else None, path[depth + 1 :]
        if member:
            mistyped = removes or rest not in ([], ["kind"], ["file"], ["synthetic"], ["values"])
        else:
            mistyped = removes and bool(get_close_matches(name, node, cutoff=0.8))
        if mistyped:
            advice = suggest(name, node)
            raise InputError(f"{'.'.join(path)}: there is no {member or 'key'} '{name}'. {advice}")
        return


def inherit_policies(settings: dict[str, Any]) -> dict[str, Any]:
    """An agent's policy without a name is the common one, with some options changed."""
    agents, common = (
        settings.get("agents"),
        PolicySpec.as_mapping(settings.get("policy", "truthful")),
    )
    for agent in agents.values() if isinstance(agents, dict) and isinstance(common, dict) else ():
        own = agent.get("policy") if isinstance(agent, dict) else None
        if isinstance(own, dict) and "name" not in own:
            agent["policy"] = merge(common, own)
    return settings


def _merge_value(key: str, old: Any, new: Any) -> Any:
    if key in ("policy", "strategy") or (_is_users_class(old) and isinstance(new, dict)):
        old, new = PolicySpec.as_mapping(old), PolicySpec.as_mapping(new)
    if key == "real_time" and new in ("one_price", "two_price"):
        new = {"enabled": True, "imbalance": new}
    if isinstance(old, dict) and key in ("reserve", "real_time", "carbon", "uncertainty"):
        new = {"enabled": new} if isinstance(new, bool | str | int) else new
    if not isinstance(new, dict):
        return new
    short_forms = {bool: "enabled", list: "values", str: "file"}
    old = next(({name: old} for kind, name in short_forms.items() if isinstance(old, kind)), old)
    if not isinstance(old, dict) or _is_another_thing(key, old, new):
        old = {}
    return merge(old, new)


def _is_another_thing(key: str, old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Settings of one policy, kind of agent or form of series mean nothing to another."""
    if key == "network":
        return "buses" in new or "buses" not in old
    if key == "policy" or "name" in old:
        return "name" in new and new["name"] != old.get("name")
    if "kind" in new and "kind" in old:
        return _usual_name(new["kind"]) != _usual_name(old["kind"])
    return "values" in new or bool(_SERIES_FORMS & (new.keys() - old.keys()))


def _is_users_class(value: Any) -> bool:
    return isinstance(value, type) or (isinstance(value, str) and bool(re.search(r":\w+$", value)))


def _usual_name(kind: Any) -> str:
    return OTHER_NAMES.get(str(kind).lower(), str(kind).lower())
