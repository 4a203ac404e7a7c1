"""What is to be fitted, and on which prices. All of it is checked before the first trial."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from ...core.notes import note
from ...errors import InputError, checked_count, suggest
from ...scenarios.loading import ScenarioSource
from ...scenarios.variants import ScenarioVariants
from .held_out import HeldOut, is_held_out
from .optimisers import METHODS
from .parameters import Parameter, check_distinct
from .trials import PriceHistory

Folders = Sequence[str | os.PathLike[str]]


@dataclass(frozen=True)
class CalibrationPlan:
    parameters: Sequence[Parameter]
    starts: Sequence[float]
    histories: Sequence[PriceHistory]  # first those of the fit, then those that are only scored
    method: str
    steps: int
    seed: int


def plan_calibration(
    scenario: ScenarioSource,
    parameters: Sequence[Parameter],
    overrides: Mapping[str, Any],
    hold_out: Sequence[Any],
    data_dirs: Folders,
    test_dirs: Folders,
    method: str,
    steps: int,
) -> CalibrationPlan:
    check_distinct(parameters)
    checked_count("steps", steps)
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, METHODS)}")
    if data_dirs and overrides.get("data_dir") is not None:
        raise InputError("data_dir is given twice. Name every folder of the fit with --data-dir.")
    stretches = [HeldOut.of(each) for each in hold_out]
    fitted, tested = _absolute(data_dirs), _absolute(test_dirs)
    settings = [{**overrides, "data_dir": folder} for folder in fitted] or [dict(overrides)]
    histories = [PriceHistory(scenario, each, stretches) for each in settings]
    for folder in tested:
        in_folder = {**overrides, "data_dir": folder}
        histories.append(PriceHistory(scenario, in_folder, stretches, only_scored=True))
    _check_folders([each.variants.original.scenario.data_dir for each in histories])
    _check_periods(histories, stretches)

    variants = histories[0].variants
    for parameter in parameters:
        _check_bounds(variants, parameter)
    starts = [_start_of(variants, parameter) for parameter in parameters]
    seed = variants.original.scenario.seed
    return CalibrationPlan(parameters, starts, histories, method, steps, seed)


def _absolute(folders: Folders) -> list[str]:
    for folder in folders:
        if not Path(folder).expanduser().is_dir():
            raise InputError(f"{folder} is not a folder. Name one that holds the scenario's data.")
    return [str(Path(folder).expanduser().resolve()) for folder in folders]


def _check_folders(folders: Sequence[str | None]) -> None:
    for folder in folders:
        if folders.count(folder) > 1:
            raise InputError(f"{folder} is named twice. A folder is either fitted or tested, once.")


def _check_periods(histories: Sequence[PriceHistory], stretches: Sequence[HeldOut]) -> None:
    for stretch in stretches:
        if not any(
            (is_held_out(each.dates, [stretch]) & each.is_known).any() for each in histories
        ):
            raise InputError(f"hold-out {stretch}: there is no observed price on these dates.")
    if not any(each.is_fitted.any() for each in histories):
        raise InputError("No observed price is left to fit to. Hold out fewer dates.")


def _check_bounds(variants: ScenarioVariants, parameter: Parameter) -> None:
    """The middle is tried first, since a mistake in a key is none of the bounds."""
    for position, bound in ((0.5, None), (0.0, "lower"), (1.0, "upper")):
        try:
            variants.scenario(dict.fromkeys(parameter.keys, parameter.value_at(position)))
        except InputError as error:
            cause = f"at its {bound} bound" if bound else "within its bounds"
            raise InputError(f"Cannot set {parameter.name} {cause}. {error}") from None


def _start_of(variants: ScenarioVariants, parameter: Parameter) -> float:
    found = [variants.value_of(key) for key in parameter.keys]
    for key, value in zip(parameter.keys, found, strict=True):
        if value is not None and (isinstance(value, bool) or not isinstance(value, int | float)):
            raise InputError(
                f"{key}: is not a number in the scenario, so it cannot be fitted. Of a series, "
                f"fit the scale: {key}.scale."
            )
    values = [float(value) for value in found if value is not None]
    if not values:
        middle = parameter.value_at(0.5)
        note(f"{parameter.name} has no value in the scenario, so it starts at {middle:g}.")
        return middle
    start = min(max(fmean(values), parameter.low), parameter.high)
    if len(set(values)) > 1 or not parameter.low <= values[0] <= parameter.high:
        given = ", ".join(f"{value:g}" for value in values)
        note(f"{parameter.name} is {given} in the scenario, and starts at {start:g}.")
    return start
