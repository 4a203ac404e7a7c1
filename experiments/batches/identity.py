"""What makes two commands the same batch: everything that decides its rows, and nothing else."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.version import __version__
from ...errors import InputError
from ...scenarios.schema import Scenario
from .own_code import policy_code

_DIFFERENCES = {
    "version": "it is from Gridagora {old}, and this is {new}",
    "seed": "its seed is {old}, not {new}",
    "sweep": "it sweeps other keys or values",
    "settings": "its settings differ",
    "policies": "the code of a policy has changed, or that of another plug-in",
    "data": "a data file has changed",
    "runs": "it has {old} runs a cell, not {new}, and a batch cannot be extended or cut",
}


class Fingerprints:
    """Files count by their content, so a project can move without losing its batches."""

    def __init__(self) -> None:
        self._digests = {name: hashlib.sha256() for name in ("settings", "policies", "data")}
        self._files: dict[str, bytes] = {}

    def add(self, scenario: Scenario) -> None:
        with_whole_paths = scenario.model_copy(update={"data_dir": None})
        settings = self._without_paths(with_whole_paths.resolved())
        self._digests["settings"].update(json.dumps(settings).encode())
        for code in policy_code(scenario):
            self._digests["policies"].update(code)

    def identity(self, runs: int, seed: int, sweep: Mapping[str, list[str]]) -> dict[str, Any]:
        swept = [[key, *values] for key, values in sweep.items()]
        digests = {name: digest.hexdigest() for name, digest in self._digests.items()}
        return {"version": __version__, "runs": runs, "seed": seed, "sweep": swept, **digests}

    def _without_paths(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._without_paths(each) for key, each in value.items()}
        if isinstance(value, list) and all(isinstance(each, str) for each in value):
            return [self._without_paths(each) for each in value]
        if not isinstance(value, str) or not Path(value).is_absolute():
            return value
        module, _, class_name = value.rpartition(":")
        if module.endswith(".py"):
            return class_name
        if not os.path.isfile(value):  # noqa: PTH113 (Path.is_file raises for a very long text)
            return value
        if value not in self._files:
            with Path(value).open("rb") as file:
                self._files[value] = hashlib.file_digest(file, "sha256").digest()
        self._digests["data"].update(self._files[value])
        return "a file"


def refuse_another_batch(folder: Path, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    for name, difference in _DIFFERENCES.items():
        if old.get(name) != new[name]:
            reason = difference.format(old=old.get(name), new=new[name])
            raise InputError(
                f"{folder} holds a different batch: {reason}. Choose another folder, or repeat "
                "the first command exactly."
            )
