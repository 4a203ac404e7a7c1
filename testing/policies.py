"""A conformance test for a user's own policy class."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..agents.policies.base import Policy
from ..agents.policies.spec import PolicySpec
from ..core.arrays import Floats
from ..core.user_code import name_of
from ..errors import InputError
from ..scenarios.building import Blueprint
from ..scenarios.loading import ScenarioSource

_DAYS = 12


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

    alone = _bids(blueprint, worlds=1)
    faults = {
        "bids differently under the same seed. Take random numbers from obs.random(), and keep "
        "what it learns on self, not on the class": _bids(blueprint, worlds=1),
        "bids differently in world 0 when other worlds run beside it. Keep each world's "
        "data apart on the first axis": _bids(blueprint, worlds=3),
        "is changed by an equilibrium check. Change what it has learned in learn(), "
        "not in act()": _bids(blueprint, worlds=1, with_checks=True),
    }
    for fault, bids in faults.items():
        if not np.allclose(bids, alone, rtol=1e-9, atol=1e-9):
            raise InputError(f"{policy.__name__} {fault}.")


def _bids(blueprint: Blueprint, worlds: int, with_checks: bool = False) -> Floats:
    """World 0's bids, day by day."""
    loop = blueprint.build([(0, index) for index in range(worlds)]).loop
    bids = []
    for _ in range(_DAYS):
        bids.append(loop.step().bids[:, 0])
        if with_checks:
            loop.frozen_copy().step()
    return np.array(bids)
