"""Writes reference.md from the schema and from the meanings in reference_meanings.yaml.

python docs/make_reference.py
"""

import datetime
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from ruamel.yaml import YAML

from gridagora.agents.kinds.owner import AssetSpec
from gridagora.agents.kinds.registry import AGENT_KINDS
from gridagora.agents.participant import AgentSpec
from gridagora.agents.plug_ins import PlugInSpec
from gridagora.agents.policies.spec import PolicySpec
from gridagora.agents.strategies.registry import StrategySpec
from gridagora.core.spec import Switch
from gridagora.data.settings import FileSeries, ListSeries, SyntheticSeries, TableSpec
from gridagora.environments.market import MarketRules
from gridagora.environments.markets.nodal.rules import ClearingSpec, SettlementSpec, StageSpec
from gridagora.environments.markets.registry import MARKET_KINDS
from gridagora.scenarios.rosters.roster import ROSTER_KEYS, Roster
from gridagora.scenarios.schema import Scenario

PAGE = Path(__file__).with_name("reference.md")
MEANINGS = Path(__file__).with_name("reference_meanings.yaml")

INTRODUCTION = """# Scenario reference

Every key of a scenario. [scenarios.md](scenarios.md) shows how to write one. Power is in MW, energy
in MWh and emissions in tonnes; prices and costs are per MWh unless a row says otherwise.

`python docs/make_reference.py` writes this page from the schema and `docs/reference_meanings.yaml`.

[Top level](#top-level), [series](#series), [markets](#markets), [agents](#agents),
[assets](#assets), [strategies](#strategies), [policies](#policies)"""

_PLAIN = {
    bool: "true or false",
    int: "integer",
    float: "number",
    str: "text",
    Any: "any",
    datetime.date: "date",
    AgentSpec: "[agent](#agents)",
    MarketRules: "[market](#markets)",
    PolicySpec: "[policy](#policies)",
    StrategySpec: "[strategy](#strategies)",
    AssetSpec: "[asset](#assets)",
    ClearingSpec: "[class](extending.md#a-clearing-rule)",
    SettlementSpec: "[class](extending.md#a-settlement)",
    StageSpec: "[class](extending.md#a-stage)",
}
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


class Reference:
    """`missing` names what has no meaning, and `unused` the meanings of what is gone."""

    def __init__(self) -> None:
        self._meanings = YAML(typ="safe").load(MEANINGS)
        self._shown: set[type] = {FileSeries, ListSeries, SyntheticSeries, TableSpec}
        self._waiting: list[type[BaseModel]] = []
        self.missing: list[str] = []
        self.unused = {f"{owner}.{key}" for owner, keys in self._meanings.items() for key in keys}
        self.text = "\n\n".join(self._page()) + "\n"

    def _page(self) -> Iterator[str]:
        yield from (INTRODUCTION, "## Top level")
        roster = {key: Roster.model_fields[key] for key in ROSTER_KEYS}
        filled_in = {"name": FieldInfo(annotation=str, default="")}  # by loading
        yield self._table(Scenario, Scenario.model_fields | filled_in | roster)
        yield from self._parts()
        yield from ("## Series", "A series is a number, the same in every period, or one of these.")
        self._waiting += [ListSeries, FileSeries, SyntheticSeries, TableSpec]
        yield from self._parts()
        yield "## Markets"
        for kind, market in MARKET_KINDS.items():
            takes = [
                name
                for name, each in AGENT_KINDS.items()
                if issubclass(each, market.admission.kinds)
            ]
            about = f"Agents: {_codes(takes)}."
            about += (
                f" It refuses their {_codes(market.admission.refuses)}."
                if market.admission.refuses
                else ""
            )
            yield from self._kind(f"Market `{kind}`", market.Settings, about)
        yield "## Agents"
        first_of: dict[type, str] = {}
        for kind, agent in AGENT_KINDS.items():
            if (first := first_of.setdefault(agent.Settings, kind)) == kind:
                yield from self._kind(f"Agent `{kind}`", agent.Settings, _summary(agent))
            else:
                yield f"### Agent `{kind}`\n\n{_summary(agent)} It has the keys of `{first}`."
        yield from self._choices("Assets", AssetSpec)
        yield from self._choices("Strategies", StrategySpec)
        yield from self._choices("Policies", PolicySpec)

    def _kind(self, title: str, model: type[BaseModel], about: str) -> Iterator[str]:
        fields = {key: field for key, field in model.model_fields.items() if key != "kind"}
        yield from filter(None, (f"### {title}", about, self._table(model, fields)))
        yield from self._parts()

    def _parts(self) -> Iterator[str]:
        """The mappings that the tables so far have linked to."""
        while self._waiting:
            model = self._waiting.pop(0)
            fields, about = model.model_fields, [self._meaning(model, "_about")]
            if issubclass(model, TableSpec) and model is not TableSpec:
                fields = {k: each for k, each in fields.items() if k not in TableSpec.model_fields}
                about.append("It also takes the [table settings](#table-settings).")
            if issubclass(model, Switch):
                about.append("`true` or `false` alone sets `enabled`.")
            yield from (f"### {self._meaning(model, '_title')}", " ".join(about))
            yield self._table(model, fields)

    def _choices(self, title: str, spec: type[PlugInSpec]) -> Iterator[str]:
        yield f"## {title}"
        yield self._meaning(spec, "_about")
        for name, chosen in spec.bundled.items():
            options = spec.options_of(chosen)
            yield f"### {spec.role.split()[-1].capitalize()} `{name}`\n\n{_summary(chosen)}"
            if options.model_fields:
                yield self._table(chosen, options.model_fields)
            elif options.model_config.get("extra") == "allow":
                yield self._meaning(chosen, "_about")

    def _table(self, owner: type, fields: dict[str, FieldInfo]) -> str:
        rows = [
            (
                f"`{key}`",
                self._type(f.annotation, f.metadata),
                _default(f),
                self._meaning(owner, key),
            )
            for key, f in fields.items()
        ]
        lines = [" | ".join(row) for row in [("Key", "Type", "Default", "Meaning"), *rows]]
        return "\n".join([f"| {lines[0]} |", "|---|---|---|---|", *(f"| {x} |" for x in lines[1:])])

    def _meaning(self, owner: type, key: str) -> str:
        """A class inherits the meanings of its keys, but not a title."""
        for each in (owner,) if key.startswith("_") else owner.__mro__:
            if meaning := self._meanings.get(each.__name__, {}).get(key):
                self.unused.discard(f"{each.__name__}.{key}")
                return meaning
        self.missing.append(f"{owner.__name__}.{key}")
        return ""

    def _type(self, annotation: Any, metadata: Iterable[Any] = ()) -> str:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return self._type(arguments[0], [*arguments[1:], *metadata])
        if origin in (Union, UnionType):
            if any(SyntheticSeries in get_args(each) for each in arguments):
                return "[series](#series)"
            return " or ".join(self._type(a, metadata) for a in arguments if a is not NoneType)
        if origin is Literal:
            return ", ".join(f"`{_yaml(each)}`" for each in arguments)
        if origin is dict:
            return f"name: {self._type(arguments[1])}"
        if origin is list:
            return f"list of {self._type(arguments[0])}"
        if origin is tuple:
            return f"{len(arguments)} numbers"
        if annotation in _PLAIN:
            return f"{_PLAIN[annotation]} {', '.join(_bounds(metadata))}".strip()
        if annotation not in self._shown:
            self._shown.add(annotation)
            self._waiting.append(annotation)
        title = self._meaning(annotation, "_title")
        return f"[{title.lower()}](#{title.lower().replace(' ', '-')})"


def _bounds(metadata: Iterable[Any]) -> list[str]:
    rules = [rule for each in metadata for rule in getattr(each, "metadata", [each])]
    found = {name: getattr(rule, name) for rule in rules for name in _BOUNDS if hasattr(rule, name)}
    # The bound of a seed is that of its integer type, and would only distract.
    return [f"{_BOUNDS[n]} {found[n]:g}" for n in _BOUNDS if found.get(n, 2**63) < 2**63]


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, PolicySpec):
        value = value.name
    elif isinstance(value, BaseModel):
        value = value.model_dump(mode="json", exclude_unset=True)
        value = False if value == {"enabled": False} else value
    return "" if value is None or value in ({}, [], "") else f"`{_yaml(value)}`"


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _summary(documented: type) -> str:
    """Its own docstring's opening; an inherited one would describe something else."""
    return " ".join((documented.__doc__ or "").split("\n\n")[0].split())


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


if __name__ == "__main__":
    reference = Reference()
    if reference.missing or reference.unused:
        raise SystemExit(
            f"In {MEANINGS.name}, add {reference.missing} and remove {sorted(reference.unused)}."
        )
    PAGE.write_text(reference.text, encoding="utf-8")
