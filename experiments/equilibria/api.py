"""Look for equilibria from Python."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from ...scenarios.loading import ScenarioSource
from ..batches.execution import execute, open_pool
from ..results.storage import claim_folder
from .gathering import gather
from .result import EquilibriaResult
from .search import USUAL_STARTS, Rule, plan_search


def equilibria(
    scenario: ScenarioSource,
    *,
    starts: int = USUAL_STARTS,
    rules: Sequence[Rule] | None = None,
    overrides: Mapping[str, Any] | None = None,
    days: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> EquilibriaResult:
    """Run each of `rules` `starts` times, and group the runs that reach an equilibrium.

    A rule is a policy for all agents: a name, a class, or a mapping with its name and options. By
    default they are `regret_matching` and `best_response`. The work is done by `workers` processes,
    by default one a core. With `out`, the result is also stored in that folder, replacing an
    earlier one only with `overwrite`.
    """
    search = plan_search(scenario, starts, rules, overrides, days=days, seed=seed)
    with open_pool(workers) as pool:
        if out is not None:
            claim_folder(out, overwrite)
        result = gather(search, execute(search.plan, pool))
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result
