"""Keep a pool's workers busy until every run of a plan has a result or an error."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from ...errors import checked_count
from ..results import storage
from ..results.batch import BatchResult
from .backlog import Backlog
from .gathering import gather
from .journal import Journal, open_journal
from .packs import Died, Failed, Finished, Outcome, Pack
from .plan import BatchPlan
from .pool import Pool

Progress: TypeAlias = Callable[[int, int], None]
"""Gets the number of runs that have ended and of all runs: at the start, and as runs end."""

_DEATHS_FORGIVEN = 2  # a worker may be killed for reasons that are not its run's
_DEATH = "The worker's process died each time it ran this: a crash, or too little memory."


def open_pool(workers: int | None = None, scheduler: str | None = None) -> Pool:
    """Use it in a `with` block, for any number of batches in a row."""
    workers = None if workers is None else checked_count("workers", workers)
    if scheduler is not None:
        from .dask_pool import DaskPool

        return DaskPool(scheduler, workers)
    from .local_pool import LocalPool

    return LocalPool(workers)


def execute(
    plan: BatchPlan,
    pool: Pool,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> BatchResult:
    """Do the runs that `out` does not hold yet."""
    start, folder = time.perf_counter(), None if out is None else Path(out)
    report = progress or (lambda ended, total: None)
    with open_journal(folder, plan.identity) as journal:
        if journal is None:
            assert folder is not None
            report(plan.total_runs, plan.total_runs)
            return BatchResult(*storage.read_result(folder))
        resumed = len(journal)
        try:
            _fill(journal, plan, pool, report)
        except BaseException:
            pool.close()  # or this batch's packs would turn up in the pool's next batch
            raise
        timing = {"seconds": time.perf_counter() - start, "resumed_runs": resumed}
        result = gather(plan, journal, timing)
        if folder is not None:
            _write(result, folder)
    return result


def _fill(journal: Journal, plan: BatchPlan, pool: Pool, report: Progress) -> None:
    missing = {
        number: journal.missing(number, plan.replications_of(cell))
        for number, cell in enumerate(plan.cells)
    }
    backlog, ended, running = Backlog(plan, missing), len(journal), 0
    report(ended, plan.total_runs)
    while backlog or running:
        capacity = pool.capacity()
        while backlog and running < capacity:
            pool.submit(backlog.take(capacity))
            running += 1
        if (collected := pool.collect()) is None:
            continue
        pack, outcome = collected
        running -= 1
        if (ending := _ending_or_retry(pack, outcome, backlog)) is not None:
            journal.record(pack, ending)
            ended += len(pack.replications)
            report(ended, plan.total_runs)


def _ending_or_retry(pack: Pack, outcome: Outcome, backlog: Backlog) -> Finished | str | None:
    """A run counts as failed only when it fails alone, so its row never depends on its company."""
    if isinstance(outcome, Finished):
        return outcome
    if len(pack.replications) > 1:
        backlog.split(pack)
    elif isinstance(outcome, Died) and pack.deaths < _DEATHS_FORGIVEN:
        backlog.repeat_after_death(pack)
    else:
        return outcome.error if isinstance(outcome, Failed) else _DEATH
    return None


def _write(result: BatchResult, folder: Path) -> None:
    from ..reports.page import write_report

    with storage.staging(folder) as stage:
        storage.write_tables(stage, result.tables, csv=False)
        for name in ("runs", "statistics"):
            storage.write_csv(stage / f"{name}.csv", result.tables[name])
        storage.write_scenario(stage, result.scenario)
        write_report(result, stage)
        storage.write_summary(stage, result.summary)
