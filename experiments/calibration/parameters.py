"""The numbers that a calibration may change, and their bounds."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ...errors import InputError
from ...scenarios.yaml_files import read_yaml

ParameterSource: TypeAlias = Mapping[str, Any] | str | os.PathLike[str]
"""Bounds by dotted key, or a YAML file of them."""

_NEAR_A_BOUND = 0.005  # of the range


class Parameter(NamedTuple):
    """One number, which all its keys take."""

    keys: tuple[str, ...]
    low: float
    high: float

    @property
    def name(self) -> str:
        return ",".join(self.keys)

    def value_at(self, position: float) -> float:
        """A position runs from 0 at the lower bound to 1 at the upper."""
        return min(max(self.low + float(position) * (self.high - self.low), self.low), self.high)

    def position_of(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def bound_reached(self, value: float) -> str | None:
        position = self.position_of(value)
        if position <= _NEAR_A_BOUND:
            return "lower"
        return "upper" if position >= 1.0 - _NEAR_A_BOUND else None

    def rounded(self, value: float) -> float:
        """To about a millionth of the range, so that a person can read it."""
        digits = 6 - math.ceil(math.log10(self.high - self.low))
        return min(max(round(value, digits) + 0.0, self.low), self.high)


def parameters_of(source: ParameterSource) -> list[Parameter]:
    if isinstance(source, Mapping):
        return [parameter_of(keys, bounds) for keys, bounds in source.items()]
    try:
        listed = read_yaml(Path(source))
    except InputError as error:
        if "is not a scenario" not in str(error):
            raise
        raise InputError(f"{source} must list parameters, each as KEY: [LOW, HIGH].") from None
    try:
        return parameters_of(listed)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def parameter_of(keys: str, bounds: Any) -> Parameter:
    """`keys` are separated by commas. `bounds` are a pair, or the text LOW:HIGH."""
    names = tuple(key.strip() for key in str(keys).split(","))
    pair = bounds.split(":") if isinstance(bounds, str) else bounds
    try:
        if isinstance(pair, Mapping) or any(isinstance(each, bool) for each in pair):
            raise TypeError
        low, high = map(float, pair)
    except (TypeError, ValueError):
        raise InputError(
            f"{keys}: its bounds must be two numbers, as in 0:50 or [0, 50], not {bounds!r}."
        ) from None
    if not (math.isfinite(high - low) and low < high):
        raise InputError(f"{keys}: its bounds must be finite, with the lower one first.")
    if "" in names:
        raise InputError(f"'{keys}' lacks a key. Tie keys together as KEY1,KEY2.")
    return Parameter(names, low, high)


def check_distinct(parameters: Sequence[Parameter]) -> None:
    keys = [key for parameter in parameters for key in parameter.keys]
    if not keys:
        raise InputError("There is nothing to fit. Name a parameter, as in --fit KEY=LOW:HIGH.")
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"{key}: is named twice among the parameters. Keep one.")


def as_overrides(parameters: Iterable[Parameter], values: Iterable[float]) -> dict[str, float]:
    pairs = zip(parameters, values, strict=True)
    return {key: float(value) for parameter, value in pairs for key in parameter.keys}
