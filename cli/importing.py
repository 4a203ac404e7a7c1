"""`gridagora import`: a scenario from another simulator's input, and what it leaves out."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError

if TYPE_CHECKING:
    from ..scenarios.importers.assume import ImportedScenario

_SCENARIO = "scenario.yaml"
_MOST_NAMES_SHOWN = 6

importing = typer.Typer(
    help="Make a scenario from another simulator's input.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@importing.command()
def assume(
    folder: Annotated[Path, typer.Argument(help="An ASSUME input folder, with a config.yaml.")],
    case: Annotated[
        str | None, typer.Option(metavar="NAME", help="The study case; by default the first.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The scenario's folder; by default a new one in imported/.")
    ] = None,
    run: Annotated[bool, typer.Option("--run", help="Run the scenario too.")] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Overwrite the scenario in the --out folder.")
    ] = False,
) -> None:
    """Write a scenario from an ASSUME input folder, and list what it leaves out."""
    from ..scenarios.building import Blueprint
    from ..scenarios.importers.assume import import_assume
    from ..scenarios.loading import load_scenario

    if out is not None and (out / _SCENARIO).exists() and not force:
        raise InputError(
            f"{out / _SCENARIO} exists. Choose another folder, or overwrite it with --force."
        )
    imported = import_assume(folder, case)
    # This reads every series, so that a file which is written will also run.
    blueprint = Blueprint(load_scenario(imported.settings), str(folder))
    blueprint.build()
    path = _write(imported, out)
    _print_import(imported, path)
    if run:
        from .run import run_and_store

        raise typer.Exit(run_and_store(blueprint, out=None, csv=False, force=False, workers=None))


def _write(imported: "ImportedScenario", out: Path | None) -> Path:
    from ..experiments.results.storage import staging, unused_folder

    folder = out or unused_folder(Path("imported"), imported.settings["name"])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write to {folder}: {reason}. Choose another folder.") from None
    with staging(folder) as stage:
        (stage / _SCENARIO).write_text(imported.text(), encoding="utf-8")
    return folder / _SCENARIO


def _print_import(imported: "ImportedScenario", path: Path) -> None:
    from .terminal import console

    case, omissions = imported.case, imported.omissions.names
    console.print(f"Imported the case '{case.name}' of {case.folder.name}.", style="bold")
    if case.other_cases:
        console.print(f"Other cases, for --case: {', '.join(case.other_cases)}.", soft_wrap=True)
    console.print("\nNot carried over" if omissions else "\nAll was carried over.", style="bold")
    for what, names in omissions.items():
        shown, more = "; ".join(names[:_MOST_NAMES_SHOWN]), len(names) - _MOST_NAMES_SHOWN
        rest = f"; and {more} more, listed in the file" if more > 0 else ""
        console.print(f"- {what}\n    {shown}{rest}", soft_wrap=True)
    console.print(f"\nTo run it:\n  gridagora run {shlex.quote(str(path))}", soft_wrap=True)
