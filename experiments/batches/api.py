"""Run a batch from Python."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from ...scenarios.loading import ScenarioSource
from ..results.batch import BatchResult
from .execution import execute, open_pool
from .plan import plan_batch


def batch(
    scenario: ScenarioSource,
    runs: int,
    *,
    sweep: Mapping[str, Sequence[Any]] | None = None,
    overrides: Mapping[str, Any] | None = None,
    days: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> BatchResult:
    """Run `runs` replications of every combination of the values in `sweep`.

    The keys of `sweep` and `overrides` are dotted, as for `--set`. The work is done by `workers`
    local processes, by default one a core, or by the Dask cluster at the address `scheduler`.
    With `out`, runs are stored in that folder as they finish, and the same call resumes there.
    A run that fails raises nothing here: its row of `runs` has the `error`.
    """
    with open_pool(workers, scheduler) as pool:
        plan = plan_batch(scenario, runs, sweep=sweep, overrides=overrides, days=days, seed=seed)
        return execute(plan, pool, out)
