"""From a scenario's data settings to arrays."""

import datetime
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.notes import note
from ..data.dated_days import DatedDays, read_days
from ..data.day_files import DayFile
from ..data.readings import read_readings, synthetic_readings
from ..data.resampling import hourly_by_day, period_seconds, series_by_day
from ..data.series import TimeSeries, read_series
from ..data.settings import (
    Clock,
    FileSeries,
    ListSeries,
    SignedFileSeries,
    SignedListSeries,
    SyntheticSeries,
    WindData,
)
from ..data.synthetic import synthetic_profile
from ..data.tables.stamps import DAY, HOUR
from ..data.times.gaps import find_gaps
from ..data.times.intervals import length_text
from ..data.times.zones import as_datetime
from ..data.units import in_megawatts, is_energy, unit_in_heading
from ..errors import InputError

_METER_NOISE = 0.02  # of the peak; an idle plant draws a little


class DailyPower(NamedTuple):
    values: Floats  # MW, [day, period]
    first_date: datetime.date | None = None


def readings_of(data: WindData) -> Floats:
    if data.file is None:
        return synthetic_readings(data.columns, data.seed)
    return read_readings(Path(data.file), data.columns, data)


def days_of(data: DayFile) -> DatedDays:
    return data.made_up() if data.file is None else read_days(Path(data.file), data.columns, data)


def power_by_day(
    key: str, series: FileSeries | ListSeries | SyntheticSeries, clock: Clock
) -> DailyPower:
    if isinstance(series, FileSeries):
        return _from_file(key, series, clock)
    if isinstance(series, ListSeries):
        _check_whole_days(series, clock)
    return DailyPower(values_in_a_row(key, series, clock).reshape(-1, clock.periods))


def values_in_a_row(key: str, series: ListSeries | SyntheticSeries, clock: Clock) -> Floats:
    """One for each period, day after day."""
    if isinstance(series, SyntheticSeries):
        values = _synthetic(series, clock).ravel() * series.scale
    elif series.values:
        values = np.array(series.values, np.float64) * series.scale
    else:
        raise InputError("the series has no values. Give one for each period.")
    if isinstance(series, SignedListSeries):
        return values
    return _without_negatives(key, values, f"value {values.argmin() + 1}")


def scaled_values(key: str, spec: FileSeries, series: TimeSeries) -> Floats:
    """A file's values in MW, or prices as they are written, times the scale."""
    values = in_megawatts(series.values, _unit_of(key, spec, series), series.timeline.lengths)
    values *= 1.0 if spec.scale is None else spec.scale
    if isinstance(spec, SignedFileSeries):
        return values
    lowest = series.table.rows[series.timeline.rows[np.nanargmin(values)]]
    place = series.table.source.place(lowest.line)
    return _without_negatives(key, values, f"the value in {place}")


def _check_whole_days(series: ListSeries, clock: Clock) -> None:
    count = len(series.values)
    if count == 0 or count % clock.periods:
        raise InputError(
            f"the series {'is too short: it has' if count < clock.periods else 'has'} {count} "
            f"values, and a day has {clock.periods} periods. Give whole days, or change `periods`."
        )


def _synthetic(series: SyntheticSeries, clock: Clock) -> Floats:
    days, span = series.days, clock.periods * period_seconds(clock)
    if clock.first_hour is not None:  # the last day's window may reach past its midnight
        days += math.ceil((round(clock.first_hour * HOUR) + span) / DAY) - 1
    values = hourly_by_day(synthetic_profile(series.synthetic, days, series.seed).ravel(), clock)
    if not values.size:
        raise InputError(f"the series is too short for a day of {length_text(span)}. Raise `days`.")
    return values


def _from_file(key: str, spec: FileSeries, clock: Clock) -> DailyPower:
    needs_dates = {"a list of files": len(spec.files) > 1, "`holds`": spec.holds, "`per`": spec.per}
    for setting, is_used in needs_dates.items():
        if is_used:
            raise InputError(
                f"{setting} needs a dated scenario. Add `dated: true` at the top level."
            )
    series = read_series(Path(spec.files[0]), spec.column, spec, period_seconds(clock))
    if not series.timeline.columns and spec.interval_minutes is None:
        if clock.period_hours != 1 or clock.first_hour is not None:
            note(
                f"{key}: {spec.file} has no times, so each row is taken as one period. If its rows "
                "cover whole days from midnight, set `interval_minutes`."
            )
        clock = clock._replace(first_hour=None)
    by_day = series_by_day(series, scaled_values(key, spec, series), clock, spec.max_gap_hours)
    return DailyPower(by_day, _first_date(series, clock, spec.max_gap_hours))


def _first_date(series: TimeSeries, clock: Clock, max_gap_hours: float) -> datetime.date | None:
    """That of the first whole day, after any blanks that are too long to fill."""
    if not series.timeline.is_dated:
        return None
    start = int(series.timeline.starts[0])
    for gap in find_gaps(series.timeline, series.values)[:1]:
        start = gap.end if gap.start == start and gap.missing > max_gap_hours * HOUR else start
    if clock.first_hour is not None or clock.periods * period_seconds(clock) % DAY == 0:
        start += (round((clock.first_hour or 0) * HOUR) - start) % DAY
    return as_datetime(start).date()


def _unit_of(key: str, spec: FileSeries, series: TimeSeries) -> str:
    """Whoever gives a scale may be converting with it, so only then is the heading ignored."""
    if spec.unit is not None:
        return spec.unit
    if isinstance(spec, SignedFileSeries):
        return "MW"
    unit = unit_in_heading(series.heading) or "MW"
    per_interval = is_energy(unit) and bool((series.timeline.lengths != HOUR).any())
    said = f"{unit} in {length_text(series.timeline.interval)}" if per_interval else unit
    if spec.scale is not None:
        if per_interval:
            note(
                f"{key}: column '{series.heading}' is multiplied by `scale` alone. Set `unit` to "
                f"{unit} to convert it from {said} to MW first."
            )
        return "MW"
    if per_interval or unit not in ("MW", "MWh"):
        note(f"{key}: column '{series.heading}' is read as {said}. Set `unit` if that is wrong.")
    return unit


def _without_negatives(key: str, values: Floats, lowest: str) -> Floats:
    negative = values < 0
    if not negative.any():
        return values
    if np.nanmin(values) < -_METER_NOISE * np.nanmax(values):
        raise InputError(
            f"{lowest} is {np.nanmin(values):g} MW, but this series cannot be negative. Correct "
            "it, or set `scale: -1` if the whole series has that sign."
        )
    note(f"{key}: {negative.sum()} slightly negative values are read as 0.")
    return np.maximum(values, 0.0)
