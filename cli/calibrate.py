"""`gridagora calibrate`: its options, the best error so far, and the tables at the end."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from .batch import Workers, interruptible
from .options import Csv, Force, Out, ScenarioName, Settings, parse_settings

if TYPE_CHECKING:
    from ..experiments.calibration.parameters import Parameter
    from ..experiments.calibration.plan import CalibrationPlan
    from ..experiments.calibration.result import CalibrationResult

_Fits = Annotated[
    list[str] | None,
    typer.Option("--fit", metavar="KEY=LOW:HIGH", help="Fit a setting. KEY1,KEY2 ties several."),
]
_ParameterFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A YAML file with lines of KEY: [LOW, HIGH].")
]
_HoldOuts = Annotated[
    list[str] | None,
    typer.Option(metavar="FROM:TO", help="Keep these dates out of the fit, and score them apart."),
]
_DataDirs = Annotated[
    list[Path] | None,
    typer.Option(metavar="FOLDER", help="Fit on this data. Several folders share one fit."),
]
_TestDirs = Annotated[
    list[Path] | None, typer.Option(metavar="FOLDER", help="Score this data without fitting on it.")
]
_Method = Annotated[str, typer.Option(help="least_squares or differential_evolution.")]


def calibrate(
    scenario: ScenarioName,
    fit: _Fits = None,
    parameters: _ParameterFile = None,
    hold_out: _HoldOuts = None,
    data_dir: _DataDirs = None,
    test_dir: _TestDirs = None,
    settings: Settings = None,
    method: _Method = "least_squares",
    steps: Annotated[int, typer.Option(help="The most steps of the optimiser.")] = 30,
    workers: Workers = None,
    out: Out = None,
    csv: Csv = False,
    force: Force = False,
) -> None:
    """Fit a scenario's settings to its observed prices."""
    from ..experiments.calibration.parameters import parameters_of
    from ..experiments.calibration.plan import plan_calibration
    from ..experiments.results.storage import claim_folder, unused_folder
    from .terminal import console

    listed = parameters_of(parameters) if parameters else []
    plan = plan_calibration(
        scenario,
        [*listed, *map(_parse_fit, fit or [])],
        parse_settings(settings),
        hold_out or [],
        data_dir or [],
        test_dir or [],
        method,
        steps,
    )
    if out is not None:
        claim_folder(out, force)
    result = _fit_with_progress(plan, workers)
    _print_parameters(result)
    _print_scores(result)
    _print_cautions(result)
    folder = out or unused_folder(Path("runs"), result.scenario["name"])
    result.save(folder, csv=csv, overwrite=force)
    command = f"gridagora run {shlex.quote(str(folder / 'scenario.yaml'))}"
    console.print(f"\nStored in {folder}. To run the fitted scenario:\n  {command}", soft_wrap=True)


def _parse_fit(text: str) -> "Parameter":
    from ..experiments.calibration.parameters import parameter_of

    keys, _, bounds = text.partition("=")
    if not keys.strip() or not bounds:
        raise InputError(f"--fit {text}: write it as KEY=LOW:HIGH, e.g. market.co2_price=0:80.")
    return parameter_of(keys, bounds)


def _fit_with_progress(plan: "CalibrationPlan", workers: int | None) -> "CalibrationResult":
    from ..experiments.calibration.fitting import fit
    from .terminal import compile_notice, messages

    with (
        interruptible("Nothing was stored."),
        compile_notice(),
        messages.status("Fitting") as status,
    ):

        def show(trials: int, error: float) -> None:
            status.update(f"Fitting: the MAE is {error:.3f} after {trials:,} trials")

        return fit(plan, workers, show)


def _print_parameters(result: "CalibrationResult") -> None:
    from .terminal import console, print_table

    summary = result.summary
    effort = f"{summary['trials']:,} trials in {summary['timing']['seconds']:.0f} s"
    console.print(f"{summary['scenario']} ({summary['method']}, {effort})", style="bold")
    headings = ["parameter", "low", "high", "start", "fitted"]
    rows = []
    for name, *values in result.parameters[headings].to_numpy():
        first, *tied = name.split(",")
        rows.append([first, *(f"{value:.5g}" for value in values)])
        rows += [[f"  and {key}", *[""] * len(values)] for key in tied]
    print_table("Parameters", headings, rows)


def _print_scores(result: "CalibrationResult") -> None:
    from .terminal import figure, print_table

    folders = result.scores["data"].unique()
    are_distinct = len({Path(folder).name for folder in folders}) == len(folders)
    rows = [
        (
            f"{row['part']}: {Path(row['data']).name if are_distinct else row['data']}",
            f"{row['periods']:,}",
            *(
                figure(row[f"{score}_{when}"], decimals)
                for score, decimals in (("mae", 2), ("rmse", 2), ("correlation", 3))
                for when in ("before", "after")
            ),
        )
        for row in result.scores.to_dict("records")
    ]
    scores = [
        f"{score}\n{when}" for score in ("MAE", "RMSE", "corr.") for when in ("before", "after")
    ]
    title = f"Scores, in {result.summary['currency']}/MWh"
    print_table(title, ["prices", "periods", *scores], rows)


def _print_cautions(result: "CalibrationResult") -> None:
    from .terminal import console

    summary = result.summary
    cautions = [f"{name} ends at its {bound} bound." for name, bound in summary["at_bound"].items()]
    for name in summary["without_effect"]:
        cautions.append(f"A small change of {name} moves no fitted price, so they do not fix it.")
    if not summary["converged"]:
        cautions.append("The optimiser ran out of steps. More --steps may fit better.")
    if not (result.scores["part"] == "held out").any():
        cautions.append("No prices were held out. For a fair score, use --hold-out or --test-dir.")
    for caution in cautions:
        console.print(caution, style="yellow", soft_wrap=True)
