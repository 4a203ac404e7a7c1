"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError

ScenarioName = Annotated[str, typer.Argument(help="A bundled name or a YAML file.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, e.g. policy=wolf_phc."),
]
Seed = Annotated[int | None, typer.Option(help="The seed of all chance events.")]
BatchSeed = Annotated[int | None, typer.Option(help="The runs' seeds follow from this one.")]
Days = Annotated[int | None, typer.Option(help="The most days to simulate.")]
Out = Annotated[
    Path | None, typer.Option(help="The result's folder; by default a new one in runs/.")
]
Csv = Annotated[bool, typer.Option("--csv", help="Store the tables as CSV too.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the result in the --out folder.")]


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """Values are YAML, so numbers, lists and mappings can be given."""
    from ..scenarios.yaml_files import parse_value

    parsed = {}
    for setting in settings or []:
        key, _, value = (part.strip() for part in setting.partition("="))
        if not key or not value:
            raise InputError(f"--set {setting}: write it as KEY=VALUE, e.g. policy=wolf_phc.")
        parsed[key] = parse_value(value, f"--set {key}")
    return parsed
