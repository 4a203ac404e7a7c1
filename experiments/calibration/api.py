"""`gridagora.calibrate`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from ...scenarios.loading import ScenarioSource
from ..results.storage import claim_folder
from .fitting import fit
from .parameters import ParameterSource, parameters_of
from .plan import Folders, plan_calibration
from .result import CalibrationResult


def calibrate(
    scenario: ScenarioSource,
    parameters: ParameterSource,
    *,
    overrides: Mapping[str, Any] | None = None,
    hold_out: str | Sequence[Any] = (),
    data_dirs: str | os.PathLike[str] | Folders = (),
    test_dirs: str | os.PathLike[str] | Folders = (),
    method: str = "least_squares",
    steps: int = 30,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> CalibrationResult:
    """Fit settings of a dated scenario, within bounds, to its `observed` prices.

    `parameters` maps dotted keys to `(low, high)`, or is a YAML file that does. "KEY1,KEY2" ties
    keys to one number. `hold_out` lists dates to keep out of the fit, each as "FROM:TO" or a pair.
    One set of values is fitted on all `data_dirs`; `test_dirs` are only scored. `method` is
    "least_squares" or "differential_evolution", and `steps` the most that it takes. `workers` is
    how many processes share the trials, which changes no result. With `out`, the result is also
    stored in that folder, replacing an earlier one only with `overwrite`.
    """
    plan = plan_calibration(
        scenario,
        parameters_of(parameters),
        overrides or {},
        _as_list(hold_out),
        _as_list(data_dirs),
        _as_list(test_dirs),
        method,
        steps,
    )
    if out is not None:
        claim_folder(out, overwrite)
    result = fit(plan, workers)
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result


def _as_list(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)
