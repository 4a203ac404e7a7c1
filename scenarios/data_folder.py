"""A scenario's `data_dir`: where it is, and how a stored scenario names the files in it."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.spec import Spec, parts_of, path_as_named
from ..data.settings import TableSpec
from ..errors import InputError
from .places import key_in, place_of


def data_folder_of(layers: Sequence[Mapping[str, Any]], label: str) -> Path | None:
    """The last layer that has the key decides."""
    layer = next((each for each in reversed(layers) if "data_dir" in each), None)
    if layer is None or layer["data_dir"] is None:
        return None
    key, given = key_in(layer, "data_dir"), layer["data_dir"]
    place = f"{place_of(key, label)}: data_dir"
    # A folder is often named after its year, which YAML reads as a number.
    if isinstance(given, bool) or not isinstance(given, str | int | Path):
        raise InputError(f"{place}: should be the name of a folder, not {given!r}.")
    folder = path_as_named(str(given), named_by=key)
    if not folder.is_dir():
        problem = "is a file, not a folder" if folder.exists() else "does not exist"
        raise InputError(
            f"{place}: {folder} {problem}. Name the folder that holds the scenario's data files, "
            "as in `--set data_dir=FOLDER`."
        )
    return folder


def with_relative_files(settings: dict[str, Any], scenario: Spec, folder: Path) -> dict[str, Any]:
    """The scenario's settings, written so that another `data_dir` still changes its files."""
    names = {
        file: Path(file).relative_to(folder).as_posix()
        for file in _data_files(scenario)
        if Path(file).is_relative_to(folder) and Path(file).is_file()
    }

    def shortened(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: shortened(each) for key, each in value.items()}
        if isinstance(value, list):
            return [shortened(each) for each in value]
        return names.get(value, value) if isinstance(value, str) else value

    return dict(shortened(settings))


def _data_files(scenario: Spec) -> Iterator[str]:
    for key, part in parts_of(scenario):
        if isinstance(part, TableSpec):
            file = getattr(part, "file", None) or []
            yield from [file] if isinstance(file, str) else file
        elif isinstance(part, str) and key.rpartition(".")[2] in ("network", "feeder"):
            yield part
