"""Refuses a scenario that would exhaust memory, before anything large is made.

The limits lie far above real use, so that they catch a slip such as a few zeros too many.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from ..agents.policies.registry import POLICIES
from ..agents.policies.spec import PolicySpec
from ..agents.policies.states import state_count
from ..core.options import options_model
from ..core.spec import Spec
from ..data.settings import SyntheticSeries
from ..data.spans import Span
from ..environments.markets.energy_rules import EnergyRules
from ..errors import InputError
from ..grid.network import Network
from .schema import Scenario

_MOST_BIDS = 20_000_000  # a day keeps some dozens of arrays of this size
_MOST_VALUES = 500_000_000  # in any one array: 4 GB
_MOST_CANDIDATES = 50_000_000  # each takes about ten values
_MOST_DATED_PERIODS = 5_000_000  # a century of quarter hours has 3.5 million
_MOST_SYNTHETIC_DAYS = 40_000
_MOST_BY_KEY = {
    "worlds": 1_000_000,
    "periods": 10_000,
    "price_levels": 10_000,
    "rounds": 1_000_000,
    "samples": 100_000,
    "kernels": 1_000,
}


def check_settings(scenario: Scenario) -> None:
    for path, value, most in _limited(scenario, ""):
        if value > most:
            raise InputError(f"{path}: is {value:,}, and the limit is {most:,}. Lower it.")


def check_worlds(scenario: Scenario, worlds: int, network: Network | None = None) -> None:
    """The arrays that grow with the number of worlds."""
    market, day = scenario.market, {"worlds": worlds, "periods": scenario.periods}
    bids = {"worlds": worlds, "agents": _bidders(scenario), "periods": scenario.periods}
    _check("A day's bids", bids, _MOST_BIDS)
    _check("A check's record", bids | {"equilibrium.rounds": scenario.equilibrium.rounds})
    for key in ("samples", "train", "test"):
        if isinstance(count := getattr(market, key, None), int):
            _check("A day's samples", bids | {f"market.{key}": count})
    if network is not None:
        _check("A day's flows", day | {"buses and lines": network.load.size + network.limit.size})
    actions = getattr(market, "price_levels", 1)
    if isinstance(market, EnergyRules):
        actions = len(market.energy.levels(market.price_tick, actions)) * len(market.shares)
    policies = [scenario.policy_of(name) for name in scenario.agents]
    states = {"agents' policy.states": sum(map(_states, policies))}
    _check("The table of actions", day | states | {"market.price_levels and shares": actions})


def check_network(network: Network) -> None:
    _check("The table of flow factors", {"lines": network.limit.size, "buses": network.load.size})


def check_calendar(scenario: Scenario, days: int, network: Network | None) -> None:
    columns = _bidders(scenario) + (1 if network is None else network.load.size)
    factors = {"calendar_days": days, "periods": scenario.periods, "agents and buses": columns}
    _check("The calendar", factors)


def check_span(scenario: Scenario, span: Span) -> None:
    if span.count > _MOST_DATED_PERIODS:
        raise InputError(
            f"The scenario runs {span.text}. That is {span.count:,} periods, and the limit is "
            f"{_MOST_DATED_PERIODS:,}. Check `start`, `end` and `period_hours`."
        )
    check_calendar(scenario, span.days, None)


def check_regret_tables(scenario: Scenario, worlds: int, calendar_days: int) -> None:
    candidates = 0
    for policy in map(scenario.policy_of, scenario.agents):
        if policy.name == "regret_matching":
            options = _defaults(policy.name) | (policy.model_extra or {})
            states = state_count(options["state"], options["states"])
            states = calendar_days if options["state"] == "day" else states
            candidates += states * options["candidates"]
    factors = {
        "worlds": worlds,
        "periods": scenario.periods,
        "agents' policy.candidates in all states; `policy.state: scarcity` has fewer": candidates,
    }
    _check("The candidates of regret_matching", factors, _MOST_CANDIDATES)


def _check(what: str, factors: Mapping[str, int], most: int = _MOST_VALUES) -> None:
    if (size := math.prod(factors.values())) > most:
        product = " times ".join(f"{name} ({count:,})" for name, count in factors.items())
        raise InputError(
            f"{what} would need {size:,} values, and the limit is {most:,}: {product}. Lower one."
            + (" For more replications, use a batch." if factors.get("worlds", 1) > 1 else "")
        )


def _bidders(scenario: Scenario) -> int:
    """Each of an agent's units counts."""
    return sum(
        len(getattr(agent, "units", None) or getattr(agent, "assets", ())) or 1
        for agent in scenario.agents.values()
    )


def _states(policy: PolicySpec) -> int:
    """A tabular learner has a row of actions for each state; any other policy at most one."""
    options = _defaults(policy.name)
    if "exploration_days" not in options:
        return 1
    options = options | (policy.model_extra or {})
    return state_count(options["state"], options["states"])


@cache
def _defaults(name: str) -> dict[str, Any]:
    options = options_model(POLICIES[name]).model_fields if name in POLICIES else {}
    return {option: field.default for option, field in options.items()}


def _limited(part: object, path: str) -> Iterator[tuple[str, int, int]]:
    if not isinstance(part, Spec | dict):
        return
    limits = {"days": _MOST_SYNTHETIC_DAYS} if isinstance(part, SyntheticSeries) else _MOST_BY_KEY
    for key, value in dict(part).items():
        if isinstance(value, int) and key in limits:
            yield path + key, value, limits[key]
        yield from _limited(value, f"{path}{key}.")
