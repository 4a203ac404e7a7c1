"""The fitted scenario as a short file that extends the original."""

import os
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...errors import InputError, InputWarning
from ...scenarios.catalogue import bundled_scenarios, find_scenario
from ...scenarios.loading import load_scenario
from ...scenarios.yaml_files import plain, to_yaml, without_origins
from .trials import PriceHistory


def fitted_scenario(history: PriceHistory, values: Mapping[str, float]) -> dict[str, Any]:
    """Every setting is spelt out if there is no file to extend, or if a short file would differ.

    That is so where an override names a file by its place in the working directory.
    """
    scenario, source = history.variants.scenario(values), history.source
    heading = {"name": f"{scenario.name}-fitted", "description": scenario.description}
    whole = scenario.resolved() | heading
    if isinstance(source, Mapping):
        return whole
    is_bundled = isinstance(source, str) and source in bundled_scenarios()
    short = {"extends": os.fspath(source if is_bundled else find_scenario(source)), **heading}
    with suppress(InputError, TypeError):  # an override from Python may have no form in YAML
        changes = _nested({**history.overrides, **values})
        if changes.get("data_dir") is not None:
            changes["data_dir"] = whole["data_dir"]
        short = without_origins(short | changes | heading)
        if _loaded(short) == whole:
            return short
    return whole


def _nested(overrides: Mapping[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for key in sorted(overrides, key=lambda key: key.count(".")):
        *parents, last = key.split(".")
        node = settings
        for parent in parents:
            if not isinstance(node.get(parent), dict):
                is_name = parent in ("policy", "strategy") and parent in node
                node[parent] = {"name": node[parent]} if is_name else {}
            node = node[parent]
        node[last] = plain(overrides[key], key)
    return settings


def _loaded(settings: Mapping[str, Any]) -> dict[str, Any]:
    """As a file in another folder would load."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        path = Path(folder, "scenario.yaml")
        path.write_text(to_yaml(settings), encoding="utf-8")
        return load_scenario(path).resolved()
