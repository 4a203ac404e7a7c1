"""A scenario's series, read once and cut into the same days."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._arrays import Floats
from .._spec import FileSeries, ListSeries, Series, Spec, SyntheticSeries, WindData
from ..errors import InputError, InputWarning
from ..grid.readings import read_readings, synthetic_readings
from ..grid.series import read_named_series
from ..grid.synthetic import synthetic_profile
from .schema import Scenario

_MW_PER_UNIT = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
_UNIT_IN_HEADING = re.compile(r"(?<![a-z])([kg])wh?(?![a-z])", re.IGNORECASE)
_METER_NOISE = 0.02  # of the peak; an idle plant draws a little

_Varying = FileSeries | ListSeries | SyntheticSeries | WindData


class SeriesCalendar:
    """A series of one day repeats. Longer ones must be equally long, or cover `calendar_days`."""

    def __init__(self, scenario: Scenario) -> None:
        self.periods = scenario.periods
        found = dict(_find_series(scenario, ""))
        self.is_synthetic = any(
            getattr(each, "synthetic", None) or getattr(each, "origin", None) == "synthetic"
            for each in found.values()
        )
        self._values: dict[str, Floats] = {}
        for key, series in found.items():
            try:
                if repr(series) not in self._values:
                    self._values[repr(series)] = self._read(key, series)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
        lengths = {
            key: len(self._values[repr(each)])
            for key, each in found.items()
            if not isinstance(each, WindData)
        }
        self.days = _common_length(lengths, scenario.calendar_days)

    def power(self, series: Series) -> Floats:
        values = series if isinstance(series, float) else self._values[repr(series)][: self.days]
        return np.array(np.broadcast_to(values, (self.days, self.periods)), order="C")

    def readings(self, data: WindData) -> Floats:
        return self._values[repr(data)]

    def _read(self, key: str, series: _Varying) -> Floats:
        if isinstance(series, WindData):
            if series.file is None:
                return synthetic_readings(series.columns, series.seed)
            return read_readings(Path(series.file), series.columns)
        if isinstance(series, FileSeries):
            heading, values = read_named_series(Path(series.file), series.column, series.where)
            values = values * _MW_PER_UNIT[_unit_of(key, series, heading)]
        elif isinstance(series, SyntheticSeries):
            values = synthetic_profile(series.synthetic, series.days, series.seed).ravel()
        else:
            values = np.array(series.values, np.float64)
        values = _without_negatives(key, values * (1.0 if series.scale is None else series.scale))

        days, rest = divmod(values.size, self.periods)
        source = series.file if isinstance(series, FileSeries) else "the series"
        if days == 0 or (rest and isinstance(series, ListSeries)):
            length = "is too short: it has" if days == 0 else "has"
            raise InputError(
                f"{source} {length} {values.size} values, and a day has {self.periods} periods. "
                "Give whole days, or change `periods`."
            )
        if rest:
            message = f"{key}: the last {rest} values of {source} make no whole day and are unused."
            warnings.warn(message, InputWarning, stacklevel=1)
        return values[: days * self.periods].reshape(days, self.periods)


def _find_series(part: object, key: str) -> Iterator[tuple[str, _Varying]]:
    if isinstance(part, _Varying):
        yield key, part
    elif isinstance(part, Spec | dict):
        for name, value in dict(part).items():
            yield from _find_series(value, f"{key}.{name}" if key else name)


def _unit_of(key: str, series: FileSeries, heading: str) -> str:
    """Whoever gives a scale may be converting with it, so only then is the heading ignored."""
    if series.unit is not None:
        return series.unit.removesuffix("h")
    if series.scale is None and (named := _UNIT_IN_HEADING.search(heading)):
        unit = {"k": "kW", "g": "GW"}[named[1].lower()]
        message = f"{key}: column '{heading}' is read as {unit}. Set `unit` if that is wrong."
        warnings.warn(message, InputWarning, stacklevel=1)
        return unit
    return "MW"


def _without_negatives(key: str, values: Floats) -> Floats:
    negative = values < 0
    if not negative.any():
        return values
    if values.min() < -_METER_NOISE * values.max():
        raise InputError(
            f"value {values.argmin() + 1} is {values.min():g} MW, but this series cannot be "
            "negative. Correct it, or set `scale: -1` if the whole series has that sign."
        )
    message = f"{key}: {negative.sum()} slightly negative values are read as 0."
    warnings.warn(message, InputWarning, stacklevel=1)
    return np.maximum(values, 0.0)


def _common_length(lengths: dict[str, int], asked: int | None) -> int:
    longest = max(lengths.values(), default=1)
    days = asked or longest
    for key, length in lengths.items():
        if 1 < length < days:
            other = "calendar_days is" if asked else f"{max(lengths, key=lengths.__getitem__)} has"
            raise InputError(
                f"{key}: the series is too short: it has {length} days, and {other} {days}. "
                f"Lengthen it, or set `calendar_days: {length}` to use that many days of each."
            )
    return min(days, longest)
