"""What a scenario says, once it has been merged and checked. See docs/reference.md."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, SerializeAsAny, field_validator

from ..agents.kinds.registry import AGENT_KINDS
from ..agents.participant import AgentSpec, OperatorSpec
from ..agents.policies.spec import PolicySpec
from ..clearing.ledger import OTHER_PARTIES
from ..core.spec import Count, Integer, NonNegative, Positive, Seed, Spec, UnknownKey
from ..data.settings import Series
from ..environments.equilibrium.settings import EquilibriumSpec
from ..environments.market import MarketRules
from ..environments.markets.nodal.rules import DSORules
from ..environments.markets.registry import MARKET_KINDS
from ..errors import suggest
from .networks import NetworkSetting
from .rosters.roster import ROSTER_KEYS

FORMAT_VERSION = 1


def _of_its_kind(registry: dict[str, Any], default: str | None = None) -> BeforeValidator:
    def validate(given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        kind = given.get("kind", default)
        if kind is None:
            raise ValueError(f"needs a kind. {suggest('', registry)}")
        if str(kind).lower() not in registry:
            raise ValueError(f"there is no kind '{kind}'. {suggest(str(kind), registry)}")
        kind = str(kind).lower()
        return registry[kind].Settings.model_validate({**given, "kind": kind})

    return BeforeValidator(validate)


class Scenario(Spec):
    format_version: Annotated[Integer, Field(ge=1, le=FORMAT_VERSION)] = FORMAT_VERSION
    name: str
    description: str = ""
    currency: str = "$"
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
    market: Annotated[SerializeAsAny[MarketRules], _of_its_kind(MARKET_KINDS, "dso")] = DSORules()
    policy: PolicySpec = PolicySpec(name="truthful")
    operator: OperatorSpec | None = None
    agents: dict[str, Annotated[SerializeAsAny[AgentSpec], _of_its_kind(AGENT_KINDS)]]
    equilibrium: EquilibriumSpec = EquilibriumSpec()

    @classmethod
    def _expand(cls, given: Any) -> Any:
        for key in (key for key in given if key not in cls.model_fields):
            if any(key in market.Settings.model_fields for market in MARKET_KINDS.values()):
                raise UnknownKey(key, f"Did you mean 'market.{key}'?")
            raise UnknownKey(key, suggest(key, [*cls.model_fields, *ROSTER_KEYS]))
        return given

    @field_validator("agents")
    @classmethod
    def _check_names(cls, agents: dict[str, AgentSpec]) -> dict[str, AgentSpec]:
        if not agents:
            raise ValueError("needs at least one agent")
        for name in set(agents) & {*OTHER_PARTIES, ""}:
            raise ValueError(f"the ledger keeps the name '{name}' for itself; rename that agent")
        return agents

    def policy_of(self, agent: str) -> PolicySpec:
        return self.agents[agent].policy or self.policy

    def policies(self) -> list[PolicySpec]:
        """Each agent's, and then the operator's if it is given."""
        of_operator = [self.operator.policy] if self.operator else []
        return [*map(self.policy_of, self.agents), *of_operator]

    def resolved(self) -> dict[str, Any]:
        """Every setting spelt out. Loading this gives the same scenario from any folder."""
        return self.model_dump(mode="json", exclude_none=True, fallback=repr)
