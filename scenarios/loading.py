"""From a name or a file, and overrides, to a checked scenario."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError

from ..core.spec import UnknownKey, data_files_in
from ..errors import InputError
from .catalogue import find_scenario
from .data_folder import data_folder_of
from .layers import apply_overrides, inherit_policies, merge
from .networks import with_network_as_tables
from .places import key_in, place_of
from .rosters.roster import Roster
from .schema import FORMAT_VERSION, Scenario
from .yaml_files import plain, read_yaml
from .zones import with_zones_as_buses

ScenarioSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A bundled name, a YAML file, or a mapping with the keys of one."""

_Model = TypeVar("_Model", bound=BaseModel)


def load_scenario(
    source: ScenarioSource, overrides: Mapping[str, Any] | None = None, **settings: Any
) -> Scenario:
    """`settings` are further overrides, ignored where they are None."""
    given = {key: value for key, value in settings.items() if value is not None}
    return scenario_from(read_layers(source), {**(overrides or {}), **given}, label_of(source))


def read_layers(source: ScenarioSource) -> list[dict[str, Any]]:
    """The settings of the scenario and of those that it extends, the most basic first."""
    if isinstance(source, Mapping):
        label = label_of(source)
        return _with_base(plain(with_network_as_tables(source), label), "custom", label, ())
    return _read(find_scenario(source), ())


def scenario_from(
    layers: list[dict[str, Any]],
    overrides: Mapping[str, Any],
    label: str,
    rosters: dict[str, Any] | None = None,
) -> Scenario:
    """`rosters` keeps the agents of tables and networks, for a caller that comes again."""
    overrides = with_network_as_tables(overrides)
    folder = data_folder_of([*layers, overrides], label)
    if folder is not None:
        overrides = {**overrides, "data_dir": str(folder)}
    with data_files_in(folder):
        return _scenario_of(layers, overrides, label, {} if rosters is None else rosters)


def _scenario_of(
    layers: list[dict[str, Any]], overrides: Mapping[str, Any], label: str, rosters: dict[str, Any]
) -> Scenario:
    # The roster lies under all layers, yet any of them may say where it comes from.
    sources = [_of_roster(layer) for layer in layers]
    roster = checked(Roster, _merged({}, sources, _of_roster(overrides)), label)
    origin = repr(roster.model_dump(exclude={"technologies"}))
    if origin not in rosters:
        rosters[origin] = roster.agents(label)
    merged = roster.finish(_merged(plain(rosters[origin], label), layers, overrides))
    return checked(Scenario, inherit_policies(with_zones_as_buses(merged, label)), label)


def checked(schema: type[_Model], settings: Any, label: str) -> _Model:
    """The settings as a model, or an error that names the first mistake in them."""
    try:
        return schema.model_validate(settings)
    except ValidationError as error:
        raise InputError(_explain(error, settings, label)) from None


def label_of(source: ScenarioSource) -> str:
    return "The scenario" if isinstance(source, Mapping) else os.fspath(source)


def _of_roster(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {k: each for k, each in settings.items() if str(k).split(".")[0] in Roster.model_fields}


def _merged(
    agents: dict[str, Any], layers: list[dict[str, Any]], overrides: Mapping[str, Any]
) -> dict[str, Any]:
    """`agents: null` drops the agents that were listed, and leaves those of the roster."""
    start = {"agents": agents} if agents else {}
    merged = start
    for layer in layers:
        merged = merge(merged, layer)
        merged = merged if "agents" in merged else merged | start
    merged = apply_overrides(merged, overrides)
    return merged if "agents" in merged else merged | start


def _read(path: Path, extended_by: tuple[Path, ...]) -> list[dict[str, Any]]:
    if path in extended_by:
        raise InputError(f"{path} extends itself. Remove one `extends` from the circle.")
    return _with_base(read_yaml(path), path.stem, str(path), (*extended_by, path))


def _with_base(
    own: dict[str, Any], name: str, label: str, chain: tuple[Path, ...]
) -> list[dict[str, Any]]:
    """The layers of settings, the most basic first."""
    version = own.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{label} has format_version {version}, and this Gridagora reads up to "
            f"{FORMAT_VERSION}. Upgrade Gridagora."
        )
    base: list[dict[str, Any]] = []
    if (parent := own.pop("extends", None)) is not None:
        try:
            base = _read(find_scenario(parent if isinstance(parent, str) else str(parent)), chain)
        except InputError as error:
            raise InputError(f"{label}: extends: {error}") from None
    return [*base, {"name": name, "description": None, **own}]


def _explain(error: ValidationError, settings: Any, label: str) -> str:
    """The first mistake, with the place where it was written."""
    mistake = error.errors()[0]
    path = [part for part in mistake["loc"] if not str(part).startswith("<")]
    cause = mistake.get("ctx", {}).get("error")
    if isinstance(cause, UnknownKey):
        path.append(cause.key)
    if cause is not None:
        problem = str(cause)
    elif mistake["type"] == "missing":
        problem = "is missing; add it"
    elif mistake["type"] in ("model_type", "dict_type"):
        problem = f"should be a mapping of keys and values, not {_shortened(mistake['input'])}"
    else:
        problem = f"{mistake['msg'].removeprefix('Input ')}, not {_shortened(mistake['input'])}"

    place, node = label, settings
    for part in path:
        if not isinstance(node, dict) or part not in node:
            break
        place, node = place_of(key_in(node, part), label), node[part]
    parts = (place, ".".join(map(str, path)), problem + ("" if problem[-1] in ".?" else "."))
    return ": ".join(filter(None, parts))


def _shortened(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
