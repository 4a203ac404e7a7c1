"""From a full journal to a batch's summary and tables."""

from typing import Any

import pandas as pd

from ...core.version import __version__
from ..results.batch import BatchResult
from ..results.storage import FORMAT_VERSION
from .journal import Journal
from .plan import BatchPlan
from .statistics import statistics_table

# Types that can be missing, as they are for a run that failed.
_ENDING = {"days": "Int64", "converged": "boolean", "nash_conv": float, "nash_conv_share": float}


def gather(plan: BatchPlan, journal: Journal, timing: dict[str, Any]) -> BatchResult:
    cells = plan.sweep.table()
    runs = _runs_table(plan, journal, cells)
    failed, tolerances = int(runs["error"].notna().sum()), {cell.tolerance for cell in plan.cells}
    summary = {
        "format_version": FORMAT_VERSION,
        "kind": "batch",
        "gridagora_version": __version__,
        "scenario": plan.base.name,
        "seed": plan.base.seed,
        "runs": plan.runs,
        "sweep": plan.sweep.texts,
        "cells": len(plan.cells),
        "currency": plan.base.currency,
        "synthetic_data": any(cell.is_synthetic for cell in plan.cells),
        "tolerance": tolerances.pop() if len(tolerances) == 1 else None,
        "finished_runs": len(runs) - failed,
        "failed_runs": failed,
        "identity": plan.identity,
        "timing": timing | {"worker_seconds": journal.worker_seconds()},
    }
    tables = {"runs": runs, "statistics": statistics_table(runs, cells)}
    tables |= {name: journal.table(name) for name in ("markets", "checks", "history")}
    return BatchResult(summary, plan.base.resolved(), tables)


def _runs_table(plan: BatchPlan, journal: Journal, cells: pd.DataFrame) -> pd.DataFrame:
    ended, finished = journal.errors(), journal.table("worlds")
    ended["seed"] = plan.first_seed + ended["replication"]
    runs = cells.merge(ended, on="cell").merge(finished, how="left", on=["cell", "replication"])
    metrics = [name for name in finished if name not in ("cell", "replication", *_ENDING)]
    columns = [*cells, "replication", "seed", *_ENDING, *metrics, "error"]
    return runs.reindex(columns=columns).astype(_ENDING)
