"""What a scenario says, once it has been merged and checked. See docs/reference.md."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializeAsAny,
    field_validator,
    model_validator,
)

from ..agents.assets.registry import ASSET_KINDS
from ..agents.kinds.owner import OwnerSpec
from ..agents.kinds.registry import AGENT_KINDS
from ..agents.participant import AgentSpec, OperatorSpec
from ..agents.plug_ins import PlugInSpec
from ..agents.policies.spec import PolicySpec
from ..clearing.ledger import OTHER_PARTIES
from ..core.spec import Count, Integer, NonNegative, Positive, Seed, Spec, UnknownKey, parts_of
from ..data.settings import Prices, Series
from ..data.spans import parse_moment
from ..data.times.zones import zone_named
from ..environments.equilibrium.settings import EquilibriumSpec
from ..environments.market import MarketRules
from ..environments.markets.nodal.rules import NodalRules
from ..environments.markets.registry import MARKET_KINDS, OTHER_NAMES, market_kind
from ..errors import InputError, suggest
from .data_folder import with_relative_files
from .networks import NetworkSetting
from .policy_files import StartSpec
from .rosters.roster import ROSTER_KEYS

FORMAT_VERSION = 1


def _known_kind(kind: Any, known: Collection[str]) -> str:
    if kind is None:
        raise ValueError(f"needs a kind. {suggest('', known)}")
    if str(kind).lower() not in known:
        raise ValueError(f"there is no kind '{kind}'. {suggest(str(kind), known)}")
    return str(kind).lower()


def _market_of_its_kind(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    kind = _known_kind(given.get("kind", "nodal"), [*MARKET_KINDS, *OTHER_NAMES])
    return market_kind(kind).Settings.model_validate({**given, "kind": kind})


def _agent_of_its_kind(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    kind = given.get("kind")
    if isinstance(kind, type) or ":" in str(kind):
        return OwnerSpec.of_one_asset(given)
    kind = _known_kind(kind, [*AGENT_KINDS, *ASSET_KINDS])
    if kind in ASSET_KINDS:
        return OwnerSpec.of_one_asset({**given, "kind": kind})
    return AGENT_KINDS[kind].Settings.model_validate({**given, "kind": kind})


def _checked_moment(text: str) -> str:
    try:
        year = parse_moment(text).year
    except ValueError:
        raise ValueError(
            f"'{text}' is not a date like 2019-01-31, or a time like 2019-01-31 06:00"
        ) from None
    if not 1000 <= year <= 9000:
        raise ValueError(f"'{text}' is not between the years 1000 and 9000")
    return str(text)


def _checked_zone(name: str) -> str:
    try:
        zone_named(name, "time_zone")
    except InputError as error:
        raise ValueError(str(error).removeprefix("`time_zone`: ").strip()) from None
    return str(name)


_Moment = Annotated[str, AfterValidator(_checked_moment)]
_Market = Annotated[SerializeAsAny[MarketRules], BeforeValidator(_market_of_its_kind)]
_Agent = Annotated[SerializeAsAny[AgentSpec], BeforeValidator(_agent_of_its_kind)]


class Scenario(Spec):
    format_version: Annotated[Integer, Field(ge=1, le=FORMAT_VERSION)] = FORMAT_VERSION
    name: str
    description: str = ""
    currency: str = "$"
    data_dir: str | None = None
    dated: bool | None = None
    start: _Moment | None = None
    end: _Moment | None = None
    time_zone: Annotated[str, AfterValidator(_checked_zone)] | None = None
    periods: Count = 24
    period_hours: Annotated[Positive, Field(le=24)] = 1.0
    first_hour: Annotated[NonNegative, Field(lt=24)] | None = None
    calendar_days: Count | None = None
    days: Count = 10_000
    worlds: Count = 1
    seed: Seed = 0
    network: NetworkSetting | None = None
    line_limits: dict[str, NonNegative] = Field(default_factory=dict)
    demand: Series | None = None
    observed: Prices | None = None
    market: _Market = NodalRules()
    policy: PolicySpec = PolicySpec(name="truthful")
    start_from: StartSpec | None = None
    store_policies: bool | None = None
    operator: OperatorSpec | None = None
    agents: dict[str, _Agent]
    equilibrium: EquilibriumSpec = EquilibriumSpec()

    @classmethod
    def _expand(cls, given: Any) -> Any:
        for key in given:
            if key in cls.model_fields:
                continue
            if any(key in market.Settings.model_fields for market in MARKET_KINDS.values()):
                raise UnknownKey(key, f"Did you mean 'market.{key}'?")
            raise UnknownKey(key, suggest(key, [*cls.model_fields, *ROSTER_KEYS]))
        return given

    @field_validator("agents")
    @classmethod
    def _check_names(cls, agents: dict[str, AgentSpec]) -> dict[str, AgentSpec]:
        if not agents:
            raise ValueError("needs at least one agent")
        for name in agents:
            if not name or name in OTHER_PARTIES:
                raise ValueError(
                    f"the ledger keeps the name '{name}' for itself; rename that agent"
                )
        return agents

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        if self.is_dated and self.dated is False:
            raise ValueError("dated: cannot be false beside `start`, `end` or `observed`")
        if self.is_dated and self.first_hour is not None:
            raise ValueError(
                "first_hour: a dated scenario's days follow one another from its `start`. Remove "
                "it, and give `start` a time of day"
            )
        return self

    @property
    def is_dated(self) -> bool:
        return bool(self.dated) or any(
            setting is not None for setting in (self.start, self.end, self.observed)
        )

    @property
    def has_days(self) -> bool:
        """Whether `days` was given. If not, a dated scenario's follow from its calendar."""
        return "days" in self.model_fields_set

    def with_default_days(self, days: int) -> Self:
        """They do not count as given, so a stored scenario still follows its dates and its data."""
        changed = self.model_copy(update={"days": days})
        changed.model_fields_set.discard("days")
        return changed

    def policy_of(self, agent: str) -> PolicySpec:
        return self.agents[agent].policy or self.policy

    @property
    def pools_worlds(self) -> bool:
        """Whether a policy learns one thing from all worlds, which must then be stepped as one."""
        policies = [part for part in self.plug_ins() if isinstance(part, PolicySpec)]
        return any(each.chosen._pools_worlds for each in policies)

    def plug_ins(self) -> list[PlugInSpec]:
        """Every policy, strategy, stage, rule and type of asset that it names."""
        return [part for _, part in parts_of(self) if isinstance(part, PlugInSpec)]

    def resolved(self) -> dict[str, Any]:
        """Every setting spelt out. Loading this gives the same scenario from any folder."""
        implied = {"days"} if self.is_dated and not self.has_days else None
        settings = self.model_dump(mode="json", exclude=implied, exclude_none=True, fallback=repr)
        if self.data_dir is None:
            return settings
        return with_relative_files(settings, self, Path(self.data_dir))
