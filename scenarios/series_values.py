"""From a scenario's data settings to arrays."""

import re
import warnings
from pathlib import Path

import numpy as np

from .._arrays import Floats
from .._series_spec import Clock, DayFile, FileSeries, ListSeries, SyntheticSeries, WindData
from ..errors import InputError, InputWarning
from ..grid.dated_days import DatedDays, read_days
from ..grid.readings import read_readings, synthetic_readings
from ..grid.series import read_named_series
from ..grid.synthetic import synthetic_profile

_MW_PER_UNIT = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
_UNIT_IN_HEADING = re.compile(r"(?<![a-z])([kg])wh?(?![a-z])", re.IGNORECASE)
_METER_NOISE = 0.02  # of the peak; an idle plant draws a little


def readings_of(data: WindData) -> Floats:
    if data.file is None:
        return synthetic_readings(data.columns, data.seed)
    return read_readings(Path(data.file), data.columns)


def days_of(data: DayFile) -> DatedDays:
    return data.made_up() if data.file is None else read_days(Path(data.file), data.columns)


def power_by_day(
    key: str, series: FileSeries | ListSeries | SyntheticSeries, clock: Clock
) -> Floats:
    """MW, [day, period]."""
    if isinstance(series, FileSeries):
        heading, values = read_named_series(Path(series.file), series.column, series.where)
        values = values * _MW_PER_UNIT[_unit_of(key, series, heading)]
    elif isinstance(series, SyntheticSeries):
        values = synthetic_profile(series.synthetic, series.days, series.seed).ravel()
    else:
        values = np.array(series.values, np.float64)
    values = _without_negatives(key, values * (1.0 if series.scale is None else series.scale))

    days, rest = divmod(values.size, clock.periods)
    source = series.file if isinstance(series, FileSeries) else "the series"
    if days == 0 or (rest and isinstance(series, ListSeries)):
        length = "is too short: it has" if days == 0 else "has"
        raise InputError(
            f"{source} {length} {values.size} values, and a day has {clock.periods} periods. "
            "Give whole days, or change `periods`."
        )
    if rest:
        message = f"{key}: the last {rest} values of {source} make no whole day and are unused."
        warnings.warn(message, InputWarning, stacklevel=1)
    return values[: days * clock.periods].reshape(days, clock.periods)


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
