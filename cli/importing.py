"""`gridagora import`: a scenario from another simulator's input, and what it leaves out."""

import shlex
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError

if TYPE_CHECKING:
    from ..scenarios.importers.imported import ImportedScenario

_MOST_NAMES_SHOWN = 6

importing = typer.Typer(
    help="Make a scenario from another simulator's input.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

_Out = Annotated[
    Path | None, typer.Option(help="The scenario's folder; by default a new one in imported/.")
]
_Run = Annotated[bool, typer.Option("--run", help="Run the scenario too.")]
_Force = Annotated[
    bool, typer.Option("--force", help="Overwrite the scenario in the --out folder.")
]


@importing.command()
def assume(
    folder: Annotated[Path, typer.Argument(help="An ASSUME input folder, with a config.yaml.")],
    case: Annotated[
        str | None, typer.Option(metavar="NAME", help="The study case; by default the first.")
    ] = None,
    out: _Out = None,
    run: _Run = False,
    force: _Force = False,
) -> None:
    """Write a scenario from an ASSUME input folder, and list what it leaves out."""
    from ..scenarios.importers.assume import import_assume

    _finish(import_assume(folder, case), folder, out, run, force)


@importing.command("rts-gmlc")
def rts_gmlc(
    folder: Annotated[
        Path, typer.Argument(help="The RTS-GMLC repository, or its RTS_Data or SourceData.")
    ],
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The first day; by default 2020-07-05, if possible."),
    ] = None,
    end: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day; by default the 14th from it.")
    ] = None,
    out: _Out = None,
    run: _Run = False,
    force: _Force = False,
) -> None:
    """Write a scenario from the RTS-GMLC test system, and list what it leaves out."""
    from ..scenarios.importers.rts_gmlc import import_rts_gmlc

    _finish(import_rts_gmlc(folder, start, end), folder, out, run, force)


def _finish(
    imported: "ImportedScenario", source: Path, out: Path | None, run: bool, force: bool
) -> None:
    from ..scenarios.building import Blueprint
    from ..scenarios.importers.imported import SCENARIO
    from ..scenarios.loading import load_scenario

    def blueprint_in(folder: Path) -> Blueprint:
        return Blueprint(load_scenario(imported.settings_in(folder)), str(source))

    for name in (SCENARIO, *imported.made_files):
        if out is not None and (out / name).exists() and not force:
            raise InputError(
                f"{out / name} exists. Choose another folder, or overwrite it with --force."
            )
    # This reads every series, so that a file which is written will also run.
    with tempfile.TemporaryDirectory() as trial:
        imported.write(Path(trial))
        blueprint_in(Path(trial)).build()
    path = _write(imported, out)
    _print_import(imported, path)
    if run:
        from ..experiments.runs.world_groups import PreparedRun
        from .run import run_and_store

        prepared = PreparedRun.of(blueprint_in(path.parent), workers=None)
        raise typer.Exit(run_and_store(prepared, out=None, csv=False, force=False, workers=None))


def _write(imported: "ImportedScenario", out: Path | None) -> Path:
    from ..experiments.results.storage import staging, unused_folder

    folder = out or unused_folder(Path("imported"), imported.settings["name"])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write to {folder}: {reason}. Choose another folder.") from None
    with staging(folder) as stage:
        return imported.write(folder, stage)


def _print_import(imported: "ImportedScenario", path: Path) -> None:
    from .terminal import console

    omissions = imported.omissions.names
    console.print(imported.remarks[0], style="bold", soft_wrap=True)
    for remark in imported.remarks[1:]:
        console.print(remark, soft_wrap=True)
    console.print("\nNot carried over" if omissions else "\nAll was carried over.", style="bold")
    for what, names in omissions.items():
        shown, more = "; ".join(names[:_MOST_NAMES_SHOWN]), len(names) - _MOST_NAMES_SHOWN
        rest = f"; and {more} more, listed in the file" if more > 0 else ""
        console.print(f"- {what}\n    {shown}{rest}", soft_wrap=True)
    console.print(f"\nTo run it:\n  gridagora run {shlex.quote(str(path))}", soft_wrap=True)
