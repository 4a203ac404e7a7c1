"""The `gridagora` command. Each command imports what it needs, so `--help` stays quick."""

import atexit
import gc
import io
import sys
import warnings
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..core.version import __version__
from ..errors import InputError, InputWarning
from .batch import Scheduler, Workers, batch
from .calibrate import calibrate
from .equilibria import equilibria
from .importing import importing
from .inspect import inspect
from .meta_learn import meta_learn
from .options import Csv, Days, Force, Out, ScenarioName, Seed, Settings, parse_settings

_OBJECTS_BETWEEN_SWEEPS = 100_000

app = typer.Typer(
    help="Simulate electricity markets whose participants learn. With no command, runs `dva`.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(invoke_without_command=True)
def _default(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(f"gridagora {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        run()


@app.command()
def run(
    scenario: ScenarioName = "dva",
    settings: Settings = None,
    seed: Seed = None,
    days: Days = None,
    worlds: Annotated[
        int | None, typer.Option(help="Independent replicas to step together.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(help="Threads to share the work; by default, the cores.")
    ] = None,
    out: Out = None,
    csv: Csv = False,
    force: Force = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with the run in that folder, to --days in all.")
    ] = False,
) -> None:
    """Run a scenario until equilibrium, and store the result."""
    from ..experiments.runs.running import prepare
    from .run import run_and_store

    overrides = parse_settings(settings)
    prepared = prepare(scenario, overrides, workers, resume, seed=seed, days=days, worlds=worlds)
    raise typer.Exit(run_and_store(prepared, out, csv, force, workers))


app.command()(equilibria)
app.command()(batch)
app.command()(calibrate)
app.command()(meta_learn)
app.add_typer(importing, name="import")


@app.command()
def study(
    name: Annotated[str, typer.Argument(help="One of those in `gridagora list`.")],
    settings: Settings = None,
    quick: Annotated[bool, typer.Option("--quick", help="A small version, for tests.")] = False,
    seed: Annotated[int, typer.Option(help="The runs' seeds follow from this one.")] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Run a paper's experiments and judge its claims."""
    from ..experiments.studies.conducting import plan_study
    from .study import conduct_and_store

    plan = plan_study(name, parse_settings(settings), quick, seed)
    conduct_and_store(plan, out, force, workers, scheduler)


@app.command()
def report(folder: Annotated[Path, typer.Argument(help="A stored result's folder.")]) -> None:
    """Write a stored result's report.html anew."""
    from ..experiments.reports.page import REPORT, write_report
    from ..experiments.results.storage import staging
    from ..experiments.stored import load_result

    result = load_result(folder)
    with staging(folder) as stage:
        write_report(result, stage)
    print(folder / REPORT)


@app.command("list")
def list_names() -> None:
    """List the scenarios, studies, policies, agents and networks."""
    from .listing import print_names

    print_names()


@app.command()
def show(scenario: ScenarioName) -> None:
    """Print a scenario's commented YAML, as a start for your own."""
    from ..data.tables.text import read_text
    from ..scenarios.catalogue import find_scenario

    # As UTF-8 whatever the terminal's code page, since this is usually redirected to a file.
    typer.echo(read_text(find_scenario(scenario)).encode(), nl=False)


class Prices(StrEnum):
    FIXED = "fixed"
    RELAXED = "relaxed"


@app.command()
def clear(
    case: Annotated[
        Path,
        typer.Argument(help="A MATPOWER or PGLib-UC file, or a bundled or PGLib case's name."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
    price_cap: Annotated[float, typer.Option(help="The price at which load is shed.")] = 1e5,
    gap: Annotated[
        float | None,
        typer.Option(
            help="Commitment: stop this close to the bound. By default 0.001, or 0 in a small case."
        ),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Commitment: the seconds to search; by default 180.")
    ] = None,
    prices: Annotated[
        Prices | None,
        typer.Option(help="Commitment: price with on and off fixed (the default), or relaxed."),
    ] = None,
) -> None:
    """Dispatch a network's own generators, or commit a case's units, at least cost."""
    from ..clearing.pglib_uc import is_commitment_case

    if is_commitment_case(case):
        from .commitment import clear_commitment

        clear_commitment(case, price_cap, as_json, gap, time_limit, prices is Prices.RELAXED)
    else:
        from .clear import clear_case

        for_commitment = {"--gap": gap, "--time-limit": time_limit, "--prices": prices}
        unusable = [flag for flag, value in for_commitment.items() if value is not None]
        clear_case(case, price_cap, as_json, unusable)


app.command()(inspect)


def main() -> None:
    # The libraries make many objects that never die, and sweeping them slows every command.
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may have letters that the terminal lacks
    show_other_warning = warnings.showwarning

    def show_warning(message: Warning | str, category: type[Warning], *place: object) -> None:
        if issubclass(category, InputWarning):
            print(f"Note: {message}", file=sys.stderr)
        else:
            show_other_warning(message, category, *place)  # type: ignore[arg-type]

    warnings.showwarning = show_warning  # type: ignore[assignment]
    try:
        app(prog_name="gridagora")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: not enough memory. Use fewer worlds, agents or periods.", file=sys.stderr)
        sys.exit(2)
