"""`gridagora.meta_learn`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...scenarios.loading import ScenarioSource
from .start_file import claim_file, write_start
from .training import Training


def meta_learn(
    scenario: ScenarioSource,
    vary: Mapping[str, Any],
    *,
    out: str | os.PathLike[str],
    tasks: int = 20,
    days: int = 2000,
    worlds: int = 8,
    step: float = 0.5,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> Path:
    """Learn a start for the scenario's tabular policies, and return its file for `start_from`.

    `vary` maps dotted keys to a tuple `(low, high)` or a list of values. Each of the `tasks` is one
    draw of them, and is learned for `days` in `worlds` replicas. The start then moves towards what
    was learned: by the share `step` at first, and later by less. `out` is a `.npz` file, which
    replaces an earlier one only with `overwrite`.
    """
    training = Training(
        scenario, vary, overrides or {}, tasks=tasks, days=days, worlds=worlds, step=step, seed=seed
    )
    path = claim_file(out, overwrite)
    write_start(path, training.run(), overwrite)
    return path
