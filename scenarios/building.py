"""From a checked scenario to a model that is ready to step."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import mesa
import numpy as np

from ..agents.kinds.registry import AGENT_KINDS
from ..agents.participant import OperatorSpec, Participant, drive
from ..agents.policies.base import Policy
from ..agents.policies.teams import teams_of
from ..core.arrays import Floats
from ..environments.market import Market
from ..environments.markets.nodal.zoning import load_in_zones
from ..environments.markets.registry import market_kind
from ..environments.model import MarketModel
from ..environments.stored_policies import give_policies
from ..errors import InputError, InputWarning
from ..grid.network import Network
from . import limits
from .calendar import SeriesCalendar
from .loading import ScenarioSource, label_of, load_scenario
from .networks import network_of
from .places import blame
from .policy_files import read_policy_file
from .schema import Scenario
from .zones import check_zones


class Blueprint:
    """A scenario with its files read. It builds any number of models and touches no disk again."""

    def __init__(
        self,
        scenario: Scenario,
        label: str,
        overridden: Iterable[str] = (),
        calendar: SeriesCalendar | None = None,
        is_resumed: bool = False,
    ) -> None:
        """A `calendar` that is given must be that of a scenario with the same data and times.

        A run that `is_resumed` has policies of its own, so its `start_from` is not read.
        """
        self.scenario, self._label, self.overridden = scenario, label, frozenset(overridden)
        with blame(label):
            _check_fit(scenario)
            limits.check_settings(scenario)
            self._network = _read_network(scenario)
            limits.check_worlds(scenario, scenario.worlds, self._network)
            self._calendar = calendar or SeriesCalendar(scenario)
            limits.check_calendar(scenario, self._calendar.days, self._network)
            self._load = self._load_by_bus()
        self._start = None
        if scenario.start_from and not is_resumed:
            with blame(f"{label}: start_from"):
                self._start = read_policy_file(Path(scenario.start_from.file)).policies
        if not getattr(scenario.market, "network", True):
            self._network, self._load = None, self._load.sum(axis=-1, keepdims=True)
        if scenario.is_dated and not scenario.has_days:
            self.scenario = scenario.with_default_days(self._calendar.days)
        self.is_synthetic = self._calendar.is_synthetic

    @classmethod
    def load(
        cls, source: ScenarioSource, overrides: Mapping[str, Any] | None = None, **settings: Any
    ) -> "Blueprint":
        return cls(load_scenario(source, overrides, **settings), label_of(source), overrides or ())

    @property
    def calendar(self) -> SeriesCalendar:
        return self._calendar

    def build(
        self, worlds: Sequence[tuple[int, int]] | None = None, in_teams: bool = False
    ) -> MarketModel:
        """`worlds` are pairs of a seed and an index; by default, the scenario's own.

        It is faster `in_teams`, but then no agent can be given actions or another policy.
        """
        return self._model(worlds or self.worlds(), (), in_teams)

    def build_for_learning(self, worlds: Sequence[tuple[int, int]] | None = None) -> MarketModel:
        """In teams, and with as many further worlds as a policy that pools them wants."""
        worlds = worlds or self.worlds()
        model = self.build(worlds, in_teams=True)
        wanted = max(agent.policy._worlds_wanted() for agent in model.market.agents)
        if wanted <= len(worlds):
            return model
        further = [(worlds[0][0], index) for index in range(len(worlds), wanted)]
        model = self._model(worlds, further, in_teams=True)
        for agent in model.market.agents:
            agent.game = agent.game._replace(checked_worlds=len(worlds))
        return model

    def load_policies(self, model: MarketModel) -> None:
        """Those of the scenario's `start_from`, if it has one."""
        if (spec := self.scenario.start_from) and self._start is not None:
            with blame(f"{self._label}: start_from: {spec.file} does not fit"):
                give_policies(model.market, self._start, model.world_indices, spec.agents)

    def worlds(self, seed: int | None = None) -> list[tuple[int, int]]:
        seed = self.scenario.seed if seed is None else seed
        return [(seed, index) for index in range(self.scenario.worlds)]

    def make_market(self, model: mesa.Model, worlds: int, in_teams: bool = False) -> Market:
        scenario, calendar = self.scenario, self._calendar
        with blame(self._label):  # a caller may ask for more worlds than the scenario did
            limits.check_worlds(scenario, worlds, self._network)
            limits.check_regret_tables(scenario, worlds, calendar.days)
        agents = []
        for name, spec in scenario.agents.items():
            with blame(f"{self._label}: agents.{name}"):
                agents.append(AGENT_KINDS[spec.kind](model, name, spec, calendar))
        with blame(self._label):
            kind = market_kind(scenario.market.kind)
            market = kind(scenario.market, agents, self._network, self._load, calendar)
        if in_teams:
            market.teams = teams_of(agents, list(map(scenario.policy_of, scenario.agents)))
        for team in market.teams:
            agent, *teammates = (agents[member] for member in team)
            with blame(f"{self._label}: the policy of agents.{agent.name}"):
                policy = scenario.policy_of(agent.name).create()
                if policy._pools_worlds:
                    agent.game = market.game_of(team[0])
                drive(agent, policy, worlds, *teammates)
        _introduce(agents, scenario)
        with blame(f"{self._label}: operator.policy"):
            named = (scenario.operator or OperatorSpec()).policy
            if market.operator:
                drive(market.operator, named.create(), worlds)
            elif named.name != "truthful":
                message = "operator.policy is unused: this market leaves it nothing to choose."
                warnings.warn(message, InputWarning, stacklevel=1)
        return market

    def _model(
        self, worlds: Sequence[tuple[int, int]], further: Sequence[tuple[int, int]], in_teams: bool
    ) -> MarketModel:
        scenario, make_market = self.scenario, partial(self.make_market, in_teams=in_teams)
        model = MarketModel(make_market, worlds, scenario.days, scenario.equilibrium, further)
        self.load_policies(model)
        return model

    def _load_by_bus(self) -> Floats:
        network, zones = self._network, getattr(self.scenario.market, "zones", None)
        if not zones:
            return self._spread_demand()
        if network is None:
            load = np.zeros((self._calendar.days, self._calendar.periods, len(zones)))
            return load_in_zones(zones, None, load, self._calendar)
        return load_in_zones(zones, network, self._spread_demand(), self._calendar)

    def _spread_demand(self) -> Floats:
        """Demand is spread over the buses in proportion to the network's own loads."""
        network, demand = self._network, self.scenario.demand
        if not market_kind(self.scenario.market.kind).admission.has_demand:
            return self._calendar.power(0.0)[..., None]
        if demand is None:
            if network is None:
                raise InputError("demand: is missing. Give it, or a network that has loads.")
            return self._calendar.power(1.0)[..., None] * network.load
        total = self._calendar.power(demand)[..., None]
        if network is None:
            return total
        if network.load.sum() <= 0:
            raise InputError("network: has no load, so demand cannot be spread over its buses.")
        return total * (network.load / network.load.sum())


def _introduce(agents: Sequence[Participant], scenario: Scenario) -> None:
    """Policies that pool worlds may also share what they learn with others of the same options."""
    alike: dict[str, list[Policy]] = {}
    for agent in agents:
        if agent.policy._pools_worlds:
            alike.setdefault(repr(scenario.policy_of(agent.name)), []).append(agent.policy)
    for policies in alike.values():
        policies[0]._meet(policies)


def _check_fit(scenario: Scenario) -> None:
    """Refuse what the scenario's kind of market has no use for."""
    name, market = scenario.market.kind, market_kind(scenario.market.kind)
    admitted = [
        kind for kind, each in AGENT_KINDS.items() if issubclass(each, market.admission.kinds)
    ]
    for agent, spec in scenario.agents.items():
        if spec.kind not in admitted:
            raise InputError(
                f"agents.{agent}: the {name} market has no offer for a {spec.kind} agent to make. "
                f"It takes: {', '.join(admitted)}."
            )
        for setting in (each.removeprefix(f"{spec.kind}.") for each in market.admission.refuses):
            if getattr(spec, setting, None):
                raise InputError(
                    f"agents.{agent}.{setting}: the {name} market does not model this. Remove it."
                )
    for key in ("network", "demand"):
        if not market.admission.has_demand and getattr(scenario, key) is not None:
            raise InputError(f"{key}: the {name} market has no use for it. Remove it.")
    if market.admission.is_hourly and scenario.period_hours != 1:
        raise InputError(f"period_hours: the {name} market's periods are hours. Remove it.")
    check_zones(scenario)
    hours = scenario.periods * scenario.period_hours
    is_cut_short = hours < 24 and scenario.period_hours != 1 and scenario.first_hour is None
    if hours > 24 + 1e-9 or (is_cut_short and not math.isclose(hours, 24)):
        message = f"A day has {hours:g} hours. For 24, set both `periods` and `period_hours`."
        warnings.warn(message, InputWarning, stacklevel=1)


def _read_network(scenario: Scenario) -> Network | None:
    if scenario.network is None:
        return None
    with blame("network"):
        network = network_of(scenario.network)
        limits.check_network(network)
    with blame("line_limits"):
        network = network.with_limits(scenario.line_limits)
    for name, agent in scenario.agents.items():
        with blame(f"agents.{name}.bus"):
            if agent.bus is None:
                raise InputError("is missing. On a network, every agent needs a bus.")
            network.bus_index(agent.bus)
    return network
