"""Agents that a scenario takes from its network or from a table, in place of listing them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from ...core.spec import Spec
from ...errors import InputError
from ...grid.network import Network
from ..networks import NetworkSetting, network_of
from ..places import CellText, key_in
from .case_agents import case_agents
from .fleets import FleetTable, fleet_agents, with_technologies
from .owners import gather, with_owners
from .tables import AgentTable, table_agents


def _source_form(given: Any) -> str:
    return "<network>" if isinstance(given, str) and given.lower() == "network" else "<table>"


def _as_list(members: object) -> object:
    return members if isinstance(members, list) else [members]


_Source = Annotated[
    Annotated[Literal["network"], BeforeValidator(str.lower), Tag("<network>")]
    | Annotated[AgentTable, Tag("<table>")],
    Discriminator(_source_form),
]


class Roster(Spec):
    """The keys that loading turns into `agents`, and the network that they may need."""

    network: NetworkSetting | None = None
    agents_from: _Source | None = None
    owners: dict[str, Annotated[list[str], BeforeValidator(_as_list)]] = Field(default_factory=dict)
    min_outputs: bool = True
    fleet: Annotated[list[FleetTable], BeforeValidator(_as_list)] = Field(default_factory=list)
    technologies: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.owners and self.agents_from is None and not self.fleet:
            raise ValueError("owners: needs `agents_from`. Under `agents`, an owner lists `units`")
        if self.agents_from == "network" and self.network is None:
            raise ValueError("agents_from: there is no network to take them from. Set `network`")
        return self

    def agents(self, label: str) -> dict[str, Any]:
        agents = self._listed_agents(label)
        for number, table in enumerate(self.fleet):
            try:
                own = fleet_agents(table, self.owners if number == 0 and not agents else {})
            except InputError as error:
                raise InputError(f"{label}: fleet: {error}") from None
            for name, agent in own.items():
                if "assets" in agent and "assets" in agents.get(name, {}):
                    agent["assets"] = agents[name]["assets"] | agent["assets"]
                elif name in agents:
                    raise InputError(f"{label}: fleet: the name '{name}' is used twice.")
                agents[name] = agent
        return agents

    def _listed_agents(self, label: str) -> dict[str, Any]:
        source = self.agents_from
        if source is None:
            return {}
        try:
            is_table = isinstance(source, AgentTable)
            entries = table_agents(source) if is_table else case_agents(self._network.offers())  # type: ignore[arg-type]
        except InputError as error:
            raise InputError(f"{label}: agents_from: {error}") from None
        try:
            return gather(with_owners(entries, self.owners), "owners")
        except InputError as error:
            raise InputError(f"{label}: {error}") from None

    def finish(self, settings: dict[str, Any]) -> dict[str, Any]:
        """The merged settings without the roster's own keys, once they have had their effect."""
        with_technologies(settings.get("agents"), self.technologies)
        for plant in _plants(settings.get("agents")):
            if not self.min_outputs:
                plant.pop("min_output", None)
            if self.network is not None and isinstance(key := key_in(plant, "bus"), CellText):
                self._check_bus(key, plant[key])
        return {key: value for key, value in settings.items() if key not in ROSTER_KEYS}

    @cached_property
    def _network(self) -> Network:
        assert self.network is not None
        return network_of(self.network)

    def _check_bus(self, key: CellText, bus: Any) -> None:
        """Here the table's line is still known."""
        network = self._network
        try:
            network.bus_index(bus)
        except InputError as error:
            raise InputError(f"{key.place}: {error}") from None


ROSTER_KEYS = tuple(key for key in Roster.model_fields if key != "network")


def _plants(members: object) -> Iterator[dict[str, Any]]:
    if not isinstance(members, dict):
        return
    for member in members.values():
        if isinstance(member, dict):
            yield member
            yield from _plants(member.get("units"))
