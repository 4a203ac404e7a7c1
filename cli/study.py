"""`gridagora study`: a progress bar for each batch, and the table of claims at the end."""

from pathlib import Path

from rich import box
from rich.table import Table

from ..experiments.batches.execution import open_pool
from ..experiments.results.storage import unused_folder
from ..experiments.results.study import StudyResult, verdicts_in_words
from ..experiments.studies.conducting import StudyPlan, claim_study_folder, conduct
from .batch import batch_progress, interruptible
from .terminal import console

_COLUMNS = ("claim", "paper", "ours", "verdict")
_COLOURS = {"holds": "green", "partly": "yellow", "fails": "red"}


def conduct_and_store(
    plan: StudyPlan, out: Path | None, force: bool, workers: int | None, scheduler: str | None
) -> None:
    with open_pool(workers, scheduler) as pool:
        name = f"study-{plan.name}"
        folder = claim_study_folder(out, force) if out else unused_folder(Path("runs"), name)
        advice = f"Finished runs are kept in {folder}; give it as --out to resume."
        try:
            with interruptible(advice):
                result = conduct(plan, pool, folder, batch_progress)
        finally:
            if out is None and not any(folder.iterdir()):
                folder.rmdir()
    _print_claims(result)
    console.print(f"Stored in {folder}; open report.html there.", soft_wrap=True)


def _print_claims(result: StudyResult) -> None:
    summary = result.summary
    data = " (synthetic data)" if summary["synthetic_data"] else ""
    console.print(summary["title"] + data, style="bold")
    table = Table(*_COLUMNS, box=box.SIMPLE_HEAD, show_lines=True)
    for claim in summary["claims"]:
        table.add_row(*(claim[column] for column in _COLUMNS), style=_COLOURS[claim["verdict"]])
    console.print(table)
    console.print(f"{verdicts_in_words(summary)}.", style="bold")
    if summary["quick"]:
        console.print("This is the quick version: too small for its verdicts to count.")
