"""Conformance checks for types of asset, strategies, stages, and clearing and settlement rules.

Each plays a few days with random bids, and raises an `InputError` that names the first rule that is
broken. `options` are the class's settings. It is tried in `scenario`, or in a small market with two
buses, half-hour periods, a battery and uncertain wind.
"""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from ..agents.assets.base import Assets
from ..agents.strategies.base import Strategy
from ..clearing.ledger import OPERATOR, OTHER_PARTIES
from ..clearing.rules import ClearingRule
from ..core.parts import Part
from ..environments.markets.nodal.engine import NodalOutcome
from ..environments.markets.nodal.market import NodalMarket
from ..environments.markets.nodal.results import ledger_of
from ..environments.outcome import Conditions
from ..environments.stages.base import Stage
from ..environments.stages.settlements import Settlement
from ..errors import InputError
from ..scenarios.building import Blueprint
from ..scenarios.loading import ScenarioSource, load_scenario
from .rules import DAYS, BrokenRule, are_close, check_repeatable, well_formed

Given: TypeAlias = Mapping[str, Any] | None
Fault: TypeAlias = tuple[str, str]  # a rule, and how it is broken

_SLACK = 1e-6  # MW, or currency
_MENDS = {
    "same seed": "its results differ under the same seed. Draw no random numbers of your own, and "
    "keep nothing on the class.",
    "separate worlds": "world 0's results change when other worlds run beside it. Never add up "
    "over the first axis.",
    "no hidden state": "playing other days in between changes its results. Keep nothing on self "
    "but what start() makes. An asset's state goes through first_state and Delivery.",
}
_SMALL_MARKET = {
    "name": "conformance",
    "period_hours": 0.5,
    "first_hour": 0,
    "network": {"buses": [[1, 1.0], [2, 2.0]], "lines": [[1, 2, 0.1, 25.0, 0.0]]},
    "demand": {"synthetic": "load", "days": 3, "scale": 90},
    "market": {"energy": {"price_cap": 100}, "uncertainty": True},
    "agents": {
        "coal": {"kind": "generator", "bus": 1, "capacity": 50, "linear_cost": 20},
        "gas": {
            "kind": "generator",
            "bus": 2,
            "units": {
                "new": {"capacity": 30, "linear_cost": 40, "quadratic_cost": 0.2},
                "old": {"capacity": 20, "linear_cost": 70},
            },
        },
        "wind": {"kind": "wind", "bus": 2, "capacity": 20, "forecast": 10},
        "store": {"kind": "microgrid", "bus": 1, "batteries": {"b": {"power": 4, "max_energy": 8}}},
    },
}


def check_assets(
    assets: type[Assets], scenario: ScenarioSource | None = None, *, options: Given = None
) -> None:
    """Two agents with one such asset each join the scenario."""
    _refuse_other_classes(assets, Assets)
    first = next(iter(load_scenario(scenario or _SMALL_MARKET).agents.values()))
    agent = {"kind": assets, "bus": first.bus, **(options or {})}
    _check(assets, scenario, {"agents.checked_1": agent, "agents.checked_2": agent})


def check_strategy(
    strategy: type[Strategy], scenario: ScenarioSource | None = None, *, options: Given = None
) -> None:
    """All agents without a strategy of their own follow it."""
    _refuse_other_classes(strategy, Strategy)
    _check(strategy, scenario, {"market.strategy": {"name": strategy, **(options or {})}})


def check_stage(
    stage: type[Stage], scenario: ScenarioSource | None = None, *, options: Given = None
) -> None:
    _refuse_other_classes(stage, Stage)
    _check(stage, scenario, {"market.stages.checked": {"name": stage, **(options or {})}})


def check_clearing_rule(
    rule: type[ClearingRule], scenario: ScenarioSource | None = None, *, options: Given = None
) -> None:
    _refuse_other_classes(rule, ClearingRule)
    _check(rule, scenario, {"market.clearing": {"name": rule, **(options or {})}})


def check_settlement(
    settlement: type[Settlement], scenario: ScenarioSource | None = None, *, options: Given = None
) -> None:
    _refuse_other_classes(settlement, Settlement)
    _check(settlement, scenario, {"market.pricing": {"name": settlement, **(options or {})}})


def _refuse_other_classes(given: object, base: type) -> None:
    if not isinstance(given, type) or not issubclass(given, base):
        raise InputError(
            f"This check needs a subclass of gridagora.{base.__name__}, not {given!r}."
        )


def _check(culprit: type[Part], scenario: ScenarioSource | None, overrides: dict[str, Any]) -> None:
    blueprint = Blueprint.load(scenario or _SMALL_MARKET, {"policy": "random", **overrides})
    check_repeatable(culprit, blueprint, _MENDS)
    loop = blueprint.build([(0, 0), (0, 1)]).loop
    market = loop.market
    assert isinstance(market, NodalMarket)
    with well_formed(culprit):
        for _ in range(DAYS):
            outcome = loop.step()
            assert isinstance(outcome, NodalOutcome)
            market.measure(outcome)
            faults = [
                _limits_broken(market, outcome, loop.fields),
                _ledger_broken(market, outcome, culprit),
                _periods_tied(market, outcome, culprit),
            ]
            for rule, fault in (each for kind in faults for each in kind):
                raise BrokenRule(culprit, rule, fault)


def _limits_broken(
    market: NodalMarket, outcome: NodalOutcome, observed: Mapping[str, np.ndarray]
) -> Iterator[Fault]:
    day = outcome.day
    (award, price, shed), delivery = day.cleared, day.delivery
    if (award < day.book.low - _SLACK).any() or (award > day.book.high + _SLACK).any():
        yield "limits", "an award lies outside its offer's `low` and `high`."
    if (shed < -_SLACK).any() or (shed > np.maximum(day.load, 0.0) + _SLACK).any():
        yield "limits", "what is shed at a bus is negative, or more than its load."
    if np.abs(award.sum(axis=-1) - (day.load - shed).sum(axis=-1)).max() > 1e-5:
        yield "limits", "the awards do not add up to the load that is served."
    if price.min(axis=-1).max() > market.rules.energy.price_cap + 1e-4:
        yield "limits", "the price is above the cap at every bus."
    if min(delivery.shortfall.min(), delivery.curtailed.min()) < -_SLACK:
        yield "limits", "a shortfall or a curtailment is negative."
    for stage in market.engine.own_stages:
        for name, low, high, _, _ in stage.features():
            if observed[name].shape[-1] not in (1, len(market.agents)):
                yield "shapes", f"'{name}' must be [world, period] or [world, period, agent]."
            if (observed[name] < low - _SLACK).any() or (observed[name] > high + _SLACK).any():
                yield "limits", f"the feature '{name}' leaves its bounds."


def _ledger_broken(market: NodalMarket, outcome: NodalOutcome, culprit: type) -> Iterator[Fault]:
    ledger, agents = ledger_of(market.engine, outcome.day), len(market.agents)
    accounts = ledger.accounts()
    for item, amounts in accounts.items():
        if item in outcome.items and not are_close(amounts[..., :agents], outcome.items[item]):
            fault = f"agents get other amounts under '{item}' than are paid. Use ledger.pay alone."
            yield "balanced ledger", fault
    # The bundled reserve and redispatch are at the operator's cost, and a rule may set any prices.
    own = [item for item in accounts if item not in ("reserve", "balancing", "penalty")]
    surplus = sum(accounts[item][..., agents + OTHER_PARTIES.index(OPERATOR)] for item in own)
    if not issubclass(culprit, ClearingRule) and np.min(np.sum(surplus, axis=1)) < -1e-4:
        fault = "the operator pays out more than it takes in. Let somebody pay for that."
        yield "balanced ledger", fault


def _periods_tied(
    market: NodalMarket, outcome: NodalOutcome, culprit: type[Part]
) -> Iterator[Fault]:
    if culprit.couples_periods or not market.traits.periods_stand_apart:
        return
    if np.isfinite(market.assets.each("ramp")).any():
        return
    bids, (day, weather, given) = outcome.bids.copy(), outcome.conditions
    if "storage" in market.fields:  # idle batteries tie no periods together
        bids[market.fields.index("storage")] = 0.0
    whole = market.play(bids, outcome.conditions).profit
    for period in (0, market.periods // 2, market.periods - 1):
        alone = {**given, "period": np.full((day.size, 1), float(period))}
        conditions = Conditions(day, weather.take([period], axis=1), alone)
        profit = market.play(bids.take([period], axis=2), conditions).profit
        if not are_close(profit, whole[:, [period]]):
            fault = "a period played alone gives other results. Remove `couples_periods = False`."
            yield "separate periods", fault
