"""`gridagora batch`: its options, the time left while it runs, and a table at the end."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from .options import BatchSeed, Days, ScenarioName, Settings, parse_settings

if TYPE_CHECKING:
    from ..experiments.results.batch import BatchResult

Sweeps = Annotated[
    list[str] | None,
    typer.Option("--sweep", metavar="KEY=A,B,C", help="Try each value. Several make a grid."),
]
Workers = Annotated[
    int | None, typer.Option(help="How many processes work at once; by default one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster instead.")
]

SOME_FAILED = 1
_MOST_CELLS_SHOWN = 40
MOST_ERRORS_SHOWN = 5
_SECONDS_BETWEEN_LOG_LINES = 60


def batch(
    scenario: ScenarioName,
    runs: Annotated[int, typer.Option(help="Replications of each combination of settings.")],
    out: Annotated[Path, typer.Option(help="The batch's folder. The same command resumes there.")],
    sweeps: Sweeps = None,
    settings: Settings = None,
    days: Days = None,
    seed: BatchSeed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run many replications of a scenario over a grid of settings, and store their statistics."""
    from ..experiments.batches.execution import execute, open_pool
    from ..experiments.batches.plan import plan_batch
    from .terminal import console

    sweep, overrides = parse_sweeps(sweeps), parse_settings(settings)
    plan = plan_batch(scenario, runs, sweep=sweep, overrides=overrides, days=days, seed=seed)
    advice = f"Finished runs are kept in {out}; the same command resumes."
    with (
        interruptible(advice),
        open_pool(workers, scheduler) as pool,
        batch_progress("Runs") as show_progress,
    ):
        result = execute(plan, pool, out, show_progress)
    _print_batch(result)
    console.print(f"Stored in {out}", soft_wrap=True)
    raise typer.Exit(SOME_FAILED if result.summary["failed_runs"] else 0)


def parse_sweeps(sweeps: list[str] | None) -> dict[str, Any]:
    """The values are read as a YAML list, so commas inside brackets or quotes do not split."""
    from ..scenarios.yaml_files import parse_value

    parsed = {}
    for sweep in sweeps or []:
        key, _, values = map(str.strip, sweep.partition("="))
        if not (key and values):
            raise InputError(f"--sweep {sweep}: write it as KEY=A,B,C, e.g. policy=cpf,wolf_phc.")
        if key in parsed:
            raise InputError(f"--sweep {key} is given twice. Put all its values in one list.")
        parsed[key] = parse_value(f"[{values}]", f"--sweep {key}")
    return parsed


@contextmanager
def interruptible(advice: str) -> Iterator[None]:
    """Ctrl-C ends the command with this advice."""
    from .run import INTERRUPTED
    from .terminal import messages

    try:
        yield
    except KeyboardInterrupt:
        messages.print(f"Interrupted. {advice}", style="yellow", soft_wrap=True)
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def batch_progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and a line now and then in a log."""
    from .terminal import messages, progress_bar

    logged_at = time.monotonic()
    with progress_bar() as bar:
        bar.speed_estimate_period = float("inf")  # runs end in bursts, which may be minutes apart

        def show(ended: int, total: int) -> None:
            nonlocal logged_at
            if not bar.tasks:
                if ended:
                    messages.print(f"{ended:,} of {total:,} runs are stored already.")
                # The bar measures speed from its first step, so that is taken now.
                bar.add_task(label, total=total, completed=ended - 1, visible=False)
            task = bar.tasks[0]
            bar.update(task.id, completed=ended, visible=True)
            if bar.disable and time.monotonic() - logged_at > _SECONDS_BETWEEN_LOG_LINES:
                logged_at, minutes = time.monotonic(), (task.time_remaining or 0) / 60
                messages.print(f"{label}: {ended:,} of {total:,}, about {minutes:,.0f} min left.")

        yield show


def _print_batch(result: "BatchResult") -> None:
    from ..experiments.reports.time_limit import STOPPED, batch_time_limit
    from ..experiments.results.batch import outcome_in_words
    from .terminal import console, print_heading

    summary = result.summary
    print_heading(summary)
    if summary["finished_runs"]:
        _print_cells(result)
    if time_limit := batch_time_limit(result.runs):
        console.print(f"\n{STOPPED} {time_limit}", style="yellow")
    colour = "red" if summary["failed_runs"] else "green"
    console.print(f"\n{outcome_in_words(summary)}.", style=f"bold {colour}")
    failed = result.runs.dropna(subset="error")
    for _, run in failed.drop_duplicates("error").head(MOST_ERRORS_SHOWN).iterrows():
        others = (failed["error"] == run["error"]).sum() - 1
        more = f" and {others:,} more" if others else ""
        console.print(
            f"Cell {run['cell']}, seed {run['seed']}{more}: {run['error']}", soft_wrap=True
        )


def _print_cells(result: "BatchResult") -> None:
    from itertools import product
    from math import isnan

    from .terminal import figure, print_table

    summary, statistics = result.summary, result.statistics.set_index(["metric", "cell"])
    labels = [", ".join(values) or "all" for values in product(*summary["sweep"].values())]

    by_design = "market.pricing" in summary["sweep"]  # the marginal price is not what is paid
    shown = "mean_price_paid" if by_design else "mean_energy_price"

    def span(low: float, high: float) -> str:
        return "-" if isnan(low) else f"{figure(low, 1)} to {figure(high, 1)}"

    def row(cell: int, label: str) -> list[str]:
        converged, gain, price = (
            statistics.loc[metric, cell] for metric in ("converged", "nash_conv_share", shown)
        )
        if not converged["count"]:
            return [label, "failed", "-", "-", "-", "-"]
        shares = [f"{converged['mean']:.0%}", f"{gain['mean']:.2%}"]
        if not gain["count"]:  # a backtest
            shares = ["-", "-"]
        spans = [span(price["ci_low"], price["ci_high"]), span(price["q05"], price["q95"])]
        return [label, *shares, figure(price["mean"], 1), *spans]

    price_name = "price paid" if by_design else "energy price"
    title = f"Equilibrium, and the mean {price_name} in {summary['currency']}/MWh"
    if len(labels) > _MOST_CELLS_SHOWN:
        title += f" (the first {_MOST_CELLS_SHOWN} of {len(labels)} cells)"
    keys = "\n".join(summary["sweep"]) or "runs"
    headings = [keys, "converged", "NashConv", "price", "95% interval", "90% of runs"]
    print_table(title, headings, [row(*each) for each in enumerate(labels[:_MOST_CELLS_SHOWN])])
