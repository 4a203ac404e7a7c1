"""Files that appear whole or not at all, in folders that never lose an earlier result unasked."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...scenarios.yaml_files import read_yaml, to_yaml, without_origins

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
SUMMARY = "summary.json"

_SCENARIO = "scenario.yaml"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def unused_folder(parent: Path, name: str) -> Path:
    """Make `parent/name`, or `name-2` and so on if that is taken."""
    stem = "".join(c if c.isalnum() or c in "-_" else "-" for c in name)[:80].strip("-") or "run"
    for number in count(1):
        folder = parent / (stem if number == 1 else f"{stem}-{number}")
        if not folder.exists():
            with _writing_to(folder):
                try:
                    folder.mkdir(parents=True)
                except FileExistsError:  # another run got there first
                    continue
            break
    return folder


def claim_folder(path: str | os.PathLike[str], overwrite: bool = False, resumes: str = "") -> Path:
    """Make sure, before any work, that a result can go there. `resumes` may be in it already."""
    folder = Path(path)
    with _writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        taken = any(entry.name[0] != "." and entry.name != resumes for entry in folder.iterdir())
        if taken and not (folder / SUMMARY).is_file():
            raise InputError(f"{folder} holds other files. Choose a new or empty folder.")
        if taken and not overwrite:
            raise InputError(
                f"{folder} already holds a result. Choose another folder, or overwrite it with "
                "--force (overwrite=True in Python)."
            )
        with staging(folder):
            pass
    return folder


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A hidden place to write. On success its files move into `folder`, the summary last."""
    stage = folder / f".partial-{secrets.token_hex(4)}"
    with _writing_to(folder):
        stage.mkdir()
        try:
            yield stage
            files = sorted(stage.iterdir(), key=lambda file: file.name == SUMMARY)
            if (stage / SUMMARY).exists():
                _remove_result(folder)
            for file in files:
                file.replace(folder / file.name)
        finally:
            shutil.rmtree(stage, ignore_errors=True)


def write_summary(stage: Path, summary: Mapping[str, Any]) -> None:
    """Write it last: it lists the files beside it, so that a reader can tell if any is missing."""
    content = {**summary, "files": sorted(file.name for file in stage.iterdir())}
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    (stage / SUMMARY).write_text(text + "\n", encoding="utf-8")


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY
    if not path.is_file():
        raise InputError(f"{folder} holds no finished result: there is no {SUMMARY} in it.")
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
        newer = summary["format_version"] > FORMAT_VERSION
        summary["files"] = [] if newer else [Path(name).name for name in summary["files"]]
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path} is damaged, or not from Gridagora: {error!r}") from None
    if newer:
        raise InputError(
            f"{path} has format_version {summary['format_version']}, and this Gridagora reads up "
            f"to {FORMAT_VERSION}. Upgrade Gridagora."
        )
    return summary


def read_result(folder: Path) -> tuple[dict[str, Any], dict[str, Any], dict[str, "pd.DataFrame"]]:
    """The summary, the scenario and the tables, which every kind of result has."""
    summary = read_summary(folder)
    tables = read_tables(folder, summary)
    del summary["files"]
    return summary, without_origins(read_yaml(folder / _SCENARIO)), tables


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} is missing or damaged: {error.strerror}") from None


def write_scenario(stage: Path, scenario: Mapping[str, Any]) -> None:
    (stage / _SCENARIO).write_text(to_yaml(scenario), encoding="utf-8")


def read_tables(folder: Path, summary: Mapping[str, Any]) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    tables = {}
    for path in (folder / name for name in summary["files"] if name.endswith(".parquet")):
        try:
            tables[path.stem] = pd.read_parquet(path)
        except (OSError, ValueError) as error:
            raise InputError(f"{path} is missing or damaged: {error}") from None
    return tables


def write_tables(stage: Path, tables: Mapping[str, "pd.DataFrame"], csv: bool) -> None:
    for name, table in tables.items():
        table.to_parquet(stage / f"{name}.parquet", index=False)
        if csv:
            write_csv(stage / f"{name}.csv", table)


def write_csv(path: Path, table: "pd.DataFrame") -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def as_text(value: object) -> object:
        is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{value}" if is_formula else value

    texts = table.select_dtypes(exclude=["number", "datetimetz"])
    words = {name: table[name].map(as_text) for name in texts}
    for name in table.select_dtypes("datetimetz"):  # times repeat, and each is slow to write out
        words[name] = table[name].astype("category").cat.rename_categories(str)
    table.assign(**words).rename(columns=as_text).to_csv(path, index=False)


def _remove_result(folder: Path) -> None:
    """Only the files that the old summary lists: users keep notes beside their results."""
    if (folder / SUMMARY).exists():
        for name in [SUMMARY, *read_summary(folder)["files"]]:
            (folder / name).unlink(missing_ok=True)


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(f"Cannot write to {folder}: {reason}. Choose another folder.") from None
