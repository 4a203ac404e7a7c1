"""Where scenarios are found. This loads no heavy library."""

import os
from pathlib import Path

from ..core.spec import path_as_named
from ..errors import InputError, suggest

_BUNDLED = Path(__file__).parent / "bundled"


def bundled_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_BUNDLED.glob("*.yaml"), key=lambda p: p.stem)}


def find_scenario(name: str | os.PathLike[str]) -> Path:
    """The file of a bundled name, a YAML file, or the scenario in a result's folder."""
    text, bundled = name if isinstance(name, str) else os.fspath(name), bundled_scenarios()
    if text in bundled:
        return bundled[text]
    path = path_as_named(text)
    if path.is_dir() and (path / "scenario.yaml").is_file():
        return path / "scenario.yaml"
    if not path.exists() and not path.suffix:
        raise InputError(f"There is no scenario '{text}'. {suggest(text, bundled)}")
    return path
