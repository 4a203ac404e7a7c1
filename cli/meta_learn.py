"""`gridagora meta-learn`: its options, the tasks done so far, and how to use the start."""

import json
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from .batch import batch_progress, interruptible
from .options import ScenarioName, Seed, Settings, parse_settings

_Varied = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=LOW:HIGH|A,B", help="Draw a setting from a range, or from a list."),
]


def meta_learn(
    scenario: ScenarioName,
    out: Annotated[Path, typer.Option(metavar="FILE.npz", help="The start's file.")],
    vary: _Varied = None,
    settings: Settings = None,
    tasks: Annotated[int, typer.Option(help="How many draws of the settings to learn.")] = 20,
    days: Annotated[int, typer.Option(help="The days to learn each task.")] = 2000,
    worlds: Annotated[int, typer.Option(help="Replicas of each task.")] = 8,
    step: Annotated[float, typer.Option(help="How far the first task moves the start.")] = 0.5,
    seed: Seed = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the --out file.")] = False,
) -> None:
    """Learn a start for tabular policies over a family of tasks."""
    from ..experiments.meta.start_file import claim_file, write_start
    from ..experiments.meta.training import Training
    from .terminal import compile_notice, console

    varied, overrides = _parse_varied(vary or []), parse_settings(settings)
    with interruptible("Nothing was stored."), compile_notice():
        training = Training(
            scenario, varied, overrides, tasks=tasks, days=days, worlds=worlds, step=step, seed=seed
        )
        claim_file(out, force)
        with batch_progress("Tasks") as show_progress:
            start = training.run(show_progress)
        write_start(out, start, force)

    source: Any = str(out)
    if training.leaves_out_learners():
        source = {"file": source, "agents": [each.agent for each in start]}
    command = ["gridagora", "run", scenario]
    for setting in [*(settings or []), f"start_from={_as_setting(source)}"]:
        command += ["--set", setting]
    console.print(f"Stored in {out}. To start from it:\n  {shlex.join(command)}", soft_wrap=True)


def _as_setting(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _parse_varied(texts: list[str]) -> dict[str, Any]:
    varied = {}
    for text in texts:
        key, _, values = map(str.strip, text.partition("="))
        if not (key and values):
            raise InputError(f"--vary {text}: write KEY=LOW:HIGH or KEY=A,B, e.g. demand=5:6.")
        if key in varied:
            raise InputError(f"--vary {key} is given twice. Keep one.")
        varied[key] = _range_or_list(key, values)
    return varied


def _range_or_list(key: str, text: str) -> Any:
    """A list is read as YAML, so commas inside brackets or quotes do not split."""
    from ..scenarios.yaml_files import parse_value

    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        return parse_value(f"[{text}]", f"--vary {key}")
    return low, high
