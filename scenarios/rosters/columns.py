"""Which setting each column of a table of agents holds, and in what unit."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

from ...core.notes import note
from ...data.tables.cells import Table
from ...errors import InputError, suggest

_SYNONYMS = {
    **dict.fromkeys(("agent", "unit", "plant", "generator"), "name"),
    **dict.fromkeys(("cost", "marginal_cost"), "linear_cost"),
}
_MEGAWATTS = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
_POWERS = (
    "capacity",
    "min_output",
    "ramp",
    "load",
    "forecast",
    "actual",
    "power",
    "charging_power",
)
_UNIT = re.compile(r"\s*[(\[](.*)[)\]]\s*$|[ _]([kmg]w)$", re.IGNORECASE)
_OTHER_SCALE = re.compile(
    r"(?<![a-z])([kg]wh?|wh|kg|g|lbs?|ct|cents?|mmbtu|gj|min|p\.?u\.?)(?![a-z])|%"
)


class SettingColumn(NamedTuple):
    name: str  # as the file has it
    position: int
    key: str  # dotted
    factor: float


def agent_columns(
    table: Table, chosen: Mapping[str, str], names: list[str], settings: set[str]
) -> list[SettingColumn]:
    """`chosen` maps keys to the headings that hold them. Other `names` are keys themselves."""
    known = {"name", "owner", *settings}
    for key in chosen:
        if key.partition(".")[0] not in known:
            raise InputError(
                f"columns: no agent has the key '{key}'. {suggest(key, sorted(known))}"
            )
    found = {key: table.find_column(heading) for key, heading in chosen.items()}
    rest = {
        index: _key(name)
        for name in names
        if (index := table.find_column(name)) not in found.values()
    }
    for index, key in rest.items():
        if (
            key.partition(".")[0] in known
            and key not in chosen
            and found.setdefault(key, index) != index
        ):
            raise InputError(
                f"{table.path}: columns '{table.names[found[key]]}' and '{table.names[index]}' "
                f"both give {key}. Choose one with `columns: {{{key}: ...}}`."
            )
    for index, key in rest.items():
        if key in _SYNONYMS and _SYNONYMS[key] in known:
            found.setdefault(_SYNONYMS[key], index)
    unused = {table.names[i]: key for i, key in rest.items() if i not in found.values()}
    _check_unused(table, unused, known - found.keys(), asked=bool(chosen))
    # In this order, `policy` comes before `policy.price`.
    return [
        SettingColumn(table.names[index], index, key, _factor(table, index, key))
        for key, index in sorted(found.items())
    ]


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", _UNIT.sub("", heading).strip().casefold())


def _check_unused(table: Table, unused: dict[str, str], absent: set[str], asked: bool) -> None:
    """A column that looks like a missing key is refused, as that key would take its default."""
    for name, key in unused.items():
        meant = get_close_matches(key, sorted(absent), n=1, cutoff=0.85)
        if not meant and "cost" in key and "linear_cost" in absent:
            meant = ["linear_cost"]
        if meant and not asked:
            raise InputError(
                f"{table.path}: column '{name}' is no setting of an agent. If it is {meant[0]}, "
                f"rename it, or set `columns: {{{meant[0]}: {name}}}`. Once `columns` is set, "
                "unknown columns are left out."
            )
    if unused:
        names = ", ".join(f"'{name}'" for name in unused)
        note(f"{table.path}: these columns are not used: {names}. `columns` can give them a key.")


def _factor(table: Table, index: int, key: str) -> float:
    match = _UNIT.search(heading := table.heading(index))
    unit = (match[1] or match[2] or "").strip().lower() if match else ""
    if key in _POWERS and unit.removesuffix("/h") in _MEGAWATTS:
        return _MEGAWATTS[unit.removesuffix("/h")]
    if _OTHER_SCALE.search(unit):
        raise InputError(
            f"{table.path}: column '{heading}' is in a unit that is not converted. Give {key} in "
            "terms of MW, MWh, tonnes and whole units of currency."
        )
    return 1.0
