"""A search before any work: a batch with a cell for each rule and kind of first bids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias, get_args

from ...agents.policies.base import Policy
from ...agents.policies.spec import PolicySpec
from ...core.options import options_model
from ...core.user_code import lasting_name
from ...errors import InputError, checked_count
from ...scenarios.building import Blueprint
from ...scenarios.loading import ScenarioSource, label_of
from ..batches.plan import BatchPlan, plan_batch
from ..batches.sweeps import describe_cell

Rule: TypeAlias = str | type[Policy] | Mapping[str, Any]
"""A policy, as a scenario gives it."""

USUAL_RULES = ("regret_matching", "best_response")
USUAL_STARTS = 8

_MOST_STARTS = 1000  # grouping compares every two runs
_TRUTHFUL, _RANDOM, _ITS_OWN = "truthful", "random", "its own"
_USE_RULES = (
    "every agent follows the rule being tried. Name policies with --rule (rules= in Python)"
)
_RESERVED = {
    "policy": _USE_RULES,
    "policy.name": _USE_RULES,
    "policy.start": "the search sets it. To fix it, give a rule such as {name: ..., start: random}",
    "worlds": "each run is one world. Ask for more with --starts (starts= in Python)",
}


class Attempt(NamedTuple):
    """The runs of one rule from one kind of first bids."""

    rule: str
    first_bids: str
    policy: dict[str, Any]
    replications: range


@dataclass(frozen=True)
class Search:
    plan: BatchPlan
    attempts: list[Attempt]  # one for each cell of the plan
    agents_move_prices: bool  # in the check


def plan_search(
    scenario: ScenarioSource,
    starts: int = USUAL_STARTS,
    rules: Sequence[Rule] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    days: int | None = None,
    seed: int | None = None,
) -> Search:
    starts = checked_count("starts", starts)
    if starts > _MOST_STARTS:
        raise InputError(f"starts: at most {_MOST_STARTS:,}. For more, use several seeds.")
    given = dict(overrides or {})
    for key in given:
        if key in _RESERVED:
            raise InputError(f"{key} cannot be set here: {_RESERVED[key]}.")
    attempts = [each for rule in _checked_rules(rules) for each in _attempts_of(rule, starts)]
    for place, attempt in enumerate(attempts):
        if attempt.policy in (earlier.policy for earlier in attempts[:place]):
            raise InputError(f"rules: {_label(attempt.policy)} would be tried twice. Keep one.")

    fixed = given | {"worlds": 1}
    agents_move_prices = _check_the_game(scenario, fixed)
    sweep = {"policy": [attempt.policy for attempt in attempts]}
    plan = plan_batch(scenario, starts, sweep=sweep, overrides=fixed, days=days, seed=seed)
    cells = [
        replace(cell, replications=attempt.replications)
        for cell, attempt in zip(plan.cells, attempts, strict=True)
    ]
    return Search(replace(plan, cells=cells), attempts, agents_move_prices)


def _checked_rules(rules: Sequence[Rule] | None) -> list[dict[str, Any]]:
    if rules is None:
        rules = USUAL_RULES
    if isinstance(rules, str) or not isinstance(rules, Sequence) or not rules:
        raise InputError(f"rules: must be a list of policies, such as {list(USUAL_RULES)}.")
    checked = []
    for rule in rules:
        policy = PolicySpec.as_mapping(dict(rule) if isinstance(rule, Mapping) else rule)
        if not isinstance(policy, dict) or not isinstance(policy.get("name"), str):
            raise InputError(
                f"rules: {rule!r} is no policy. Give a name, or a mapping with a name and options."
            )
        checked.append(policy)
    return checked


def _attempts_of(policy: dict[str, Any], starts: int) -> list[Attempt]:
    """One run from truthful bids and the rest from random ones, if the rule leaves the choice."""
    rule = _label(policy)
    if not _takes_a_start(policy["name"]):
        return [Attempt(rule, _ITS_OWN, policy, range(starts))]
    if "start" in policy:
        return [Attempt(rule, str(policy["start"]), policy, range(starts))]
    return [
        Attempt(rule, start, policy | {"start": start}, replications)
        for start, replications in ((_TRUTHFUL, range(1)), (_RANDOM, range(1, starts)))
        if replications
    ]


def _takes_a_start(name: str) -> bool:
    """A user's policy may have an option `start` that means something else."""
    try:
        policy_class = PolicySpec.find(lasting_name(name))
    except InputError as error:
        raise InputError(f"rules: {error}") from None
    option = options_model(policy_class).model_fields.get("start")
    return option is not None and {_TRUTHFUL, _RANDOM} <= set(get_args(option.annotation))


def _label(policy: Mapping[str, Any]) -> str:
    options = {key: value for key, value in policy.items() if key != "name"}
    name = str(policy["name"]).rpartition(":")[2].rpartition(".")[2]
    return f"{name} ({describe_cell(options)})" if options else name


def _check_the_game(scenario: ScenarioSource, overrides: dict[str, Any]) -> bool:
    """Refuse what cannot be searched, and say whether the check lets agents move prices."""
    # Every market takes this policy, so whatever is wrong here is not a rule's fault.
    of_market = {key: each for key, each in overrides.items() if not str(key).startswith("policy.")}
    blueprint = Blueprint.load(scenario, of_market | {"policy": "truthful"})
    for name, agent in blueprint.scenario.agents.items():
        if agent.policy is not None:
            raise InputError(f"agents.{name}.policy cannot be set here: {_USE_RULES}.")
    if not blueprint.scenario.equilibrium.check:
        raise InputError(
            "equilibrium.check: is false, so no run could find an equilibrium. Set it to true."
        )
    market = blueprint.build().market
    if not market.traits.is_game:
        raise InputError(
            f"{label_of(scenario)} is a backtest: prices are given, so there is no game and no "
            "equilibrium to look for. Use `gridagora run`."
        )
    return market.traits.agents_move_prices
