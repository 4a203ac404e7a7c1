"""Run a study's batches on one pool of workers, and store what it finds."""

import math
import os
import shutil
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.spec import Spec
from ...core.version import __version__
from ...errors import InputError, suggest
from ...scenarios.layers import apply_overrides
from ...scenarios.loading import checked, load_scenario
from ..batches.execution import Progress, execute, open_pool
from ..batches.plan import plan_batch
from ..batches.pool import Pool
from ..reports.page import write_report
from ..results import storage
from ..results.batch import BatchResult
from ..results.study import StudyResult
from .findings import Findings, Lab, StudyDesign
from .registry import STUDIES

ProgressOf = Callable[[str], AbstractContextManager[Progress]]
"""Opens the progress display of the stage with that name."""

_BATCHES = "batches"


@dataclass(frozen=True)
class StudyPlan:
    name: str
    design: StudyDesign
    settings: Spec
    quick: bool
    seed: int


def study(
    name: str,
    *,
    settings: Mapping[str, Any] | None = None,
    quick: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> StudyResult:
    """Run a paper's experiments. `quick` is a small version, too small for its verdicts to count.

    With `out`, everything is stored in that folder, and the same call resumes there.
    """
    plan = plan_study(name, settings or {}, quick, seed)
    with open_pool(workers, scheduler) as pool:
        return conduct(plan, pool, None if out is None else claim_study_folder(out, overwrite))


def plan_study(name: str, settings: Mapping[str, Any], quick: bool, seed: int) -> StudyPlan:
    if name not in STUDIES:
        raise InputError(f"There is no study '{name}'. {suggest(name, STUDIES)}")
    design = STUDIES[name]
    load_scenario(design.scenario, seed=seed)
    given = apply_overrides(design.quick_settings if quick else {}, settings)
    return StudyPlan(name, design, checked(design.Settings, given, f"study {name}"), quick, seed)


def claim_study_folder(out: str | os.PathLike[str], overwrite: bool = False) -> Path:
    """An unfinished study's batches may be there already; those of a replaced study go."""
    folder = storage.claim_folder(out, overwrite, resumes=_BATCHES)
    if (folder / storage.SUMMARY).exists() and storage.read_summary(folder)["kind"] == "study":
        shutil.rmtree(folder / _BATCHES, ignore_errors=True)
    return folder


def conduct(
    plan: StudyPlan,
    pool: Pool,
    folder: Path | None,
    progress_of: ProgressOf = lambda name: nullcontext(lambda done, total: None),
) -> StudyResult:
    start = time.perf_counter()

    def run_batch(name: str, scenario: str, runs: int, **options: Any) -> BatchResult:
        batch_plan = plan_batch(scenario, runs, seed=plan.seed, **options)
        with progress_of(name) as progress:
            result = execute(batch_plan, pool, folder and folder / _BATCHES / name, progress)
        if result.summary["failed_runs"]:
            error = result.runs["error"].dropna().iloc[0]
            raise RuntimeError(f"A run of the study's batch '{name}' failed: {error}")
        return result

    findings = plan.design.conduct(plan.settings, Lab(plan.seed, run_batch, progress_of))
    result = _as_result(plan, findings, time.perf_counter() - start)
    if folder is not None:
        with storage.staging(folder) as stage:
            storage.write_tables(stage, result.tables, csv=True)
            for name, image in result.figures.items():
                (stage / f"{name}.png").write_bytes(image)
            storage.write_scenario(stage, result.scenario)
            write_report(result, stage)
            storage.write_summary(stage, result.summary)
    return result


def _as_result(plan: StudyPlan, findings: Findings, seconds: float) -> StudyResult:
    def contents(kind: type) -> dict[str, Any]:
        return {e.name: e.content for e in findings.exhibits if isinstance(e.content, kind)}

    def captions(shown: dict[str, Any]) -> list[dict[str, str]]:
        exhibits = (each for each in findings.exhibits if each.name in shown)
        return [{"name": e.name, "title": e.title, "caption": e.caption} for e in exhibits]

    figures, tables = contents(bytes), contents(pd.DataFrame)
    claims, design = [asdict(claim) for claim in findings.claims], plan.design
    summary = {
        "format_version": storage.FORMAT_VERSION,
        "kind": "study",
        "gridagora_version": __version__,
        "study": plan.name,
        "scenario": design.scenario,
        "title": design.title,
        "paper": design.paper,
        "seed": plan.seed,
        "quick": plan.quick,
        "settings": plan.settings.model_dump(mode="json"),
        "metrics": {k: float(v) if math.isfinite(v) else None for k, v in findings.metrics.items()},
        "claims": claims,
        "figures": captions(figures),
        "shown_tables": captions(tables),
        "notes": findings.notes,
        "synthetic_data": findings.synthetic,
        "timing": {"seconds": seconds},
    }
    scenario = findings.scenario or load_scenario(design.scenario).resolved()
    return StudyResult(summary, scenario, {"claims": pd.DataFrame(claims), **tables}, figures)
