"""Finds a scenario's `data_dir`, before any of its data files is looked up."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.spec import path_as_named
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
