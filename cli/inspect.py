"""`gridagora inspect`: what the readers understand of a data file."""

import json
import re
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError, InputWarning

_SETTING = re.compile(r"`(\w+)`")


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


def inspect(
    file: Annotated[Path, typer.Argument(help="A CSV, Excel, Parquet or MATPOWER file.")],
    column: Annotated[str | None, _option("NAME", "The column of the series.")] = None,
    where: Annotated[list[str] | None, _option("COLUMN=VALUE", "Keep only these rows.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    unit: Annotated[str | None, _option("NAME", "W, kW, MW or GW; Wh to GWh for energy.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The workbook's sheet.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1250.")] = None,
    separator: Annotated[str | None, _option("MARK", "One character, or tab.")] = None,
    decimal: Annotated[str | None, _option("MARK", "The decimal mark: . or ,")] = None,
    time_columns: Annotated[
        list[str] | None, _option("NAME", "A column that tells the time; [] for none.")
    ] = None,
    date_order: Annotated[str | None, _option("ORDER", "dmy, mdy or ymd.")] = None,
    stamps: Annotated[str | None, _option("start|end", "What a time marks of its row.")] = None,
    interval_minutes: Annotated[float | None, _option("N", "How long each row lasts.")] = None,
    time_zone: Annotated[str | None, _option("ZONE", "The zone to move times to.")] = None,
    file_time_zone: Annotated[str | None, _option("ZONE", "Of times that name none.")] = None,
) -> None:
    """Show what is understood of a data file. The options are a series' settings."""
    settings = {
        "column": column,
        "where": dict(map(_condition, where or [])),
        "unit": unit,
        "sheet": sheet,
        "encoding": encoding,
        "separator": separator,
        "decimal": decimal,
        "time_columns": [] if time_columns == ["[]"] else time_columns or None,
        "date_order": date_order,
        "stamps": stamps,
        "interval_minutes": interval_minutes,
        "time_zone": time_zone,
        "file_time_zone": file_time_zone,
    }

    def with_options(message: object) -> str:
        return _SETTING.sub(
            lambda name: f"{name[0]} ({_flag(name[1])})" if name[1] in settings else name[0],
            str(message),
        )

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            facts = _describe(file, settings)
        except InputError as error:
            raise InputError(with_options(error)) from None
    facts["notes"] = [
        with_options(each.message) for each in caught if each.category is InputWarning
    ]
    if as_json:
        print(json.dumps(facts, indent=2))
    else:
        from .file_facts import print_facts

        print_facts(facts)


def _flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def _condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"--where {text}: write it as COLUMN=VALUE, e.g. zone=north.")
    return name.strip(), value.strip()


def _describe(file: Path, settings: dict[str, Any]) -> dict[str, Any]:
    from pydantic import ValidationError

    from ..data.settings import FileSeries
    from .description import describe_case, describe_table

    if file.suffix.lower() == ".m":
        return describe_case(file)
    if file.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{file} is a scenario, not a table. Name one of its data files.")
    try:
        spec = FileSeries.model_validate({"file": str(file), **settings})
    except ValidationError as error:
        mistake = error.errors()[0]
        problem = mistake["msg"].removeprefix("Input ").removeprefix("Value error, ")
        raise InputError(
            f"{_flag(str(mistake['loc'][0]))} {mistake['input']}: {problem}."
        ) from None
    return describe_table(spec)
