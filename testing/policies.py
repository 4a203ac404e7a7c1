"""A conformance test for a user's own policy class."""

from collections.abc import Mapping
from typing import Any

from ..agents.policies.base import Policy
from ..agents.policies.spec import PolicySpec
from ..core.user_code import name_of
from ..errors import InputError
from ..scenarios.building import Blueprint
from ..scenarios.loading import ScenarioSource
from .rules import check_repeatable

_MENDS = {
    "same seed": "it bids differently under the same seed. Take random numbers from "
    "obs.random(), and keep what it learns on self, not on the class.",
    "separate worlds": "it bids differently in world 0 when other worlds run beside it. Keep "
    "each world's data apart on the first axis.",
    "no hidden state": "it is changed by an equilibrium check. Change what it has learned in "
    "learn(), not in act().",
}


def check_policy(
    policy: type[Policy],
    scenario: ScenarioSource = "dva",
    *,
    agent: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> None:
    """Raise an `InputError` that says what is wrong, if the policy breaks a promise of the engine.

    It bids for `agent`, or for all agents, for a few days. `options` go to its `__init__`.
    """
    if not PolicySpec.is_its_class(policy):
        raise InputError(f"check_policy needs a subclass of gridagora.Policy, not {policy!r}.")
    if policy.act is Policy.act:
        raise InputError(f"{policy.__name__} must define act(self, obs).")
    key = "policy" if agent is None else f"agents.{agent}.policy"
    blueprint = Blueprint.load(scenario, {key: {"name": name_of(policy), **(options or {})}})
    check_repeatable(policy, blueprint, _MENDS)
