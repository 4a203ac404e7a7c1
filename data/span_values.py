"""From a joined series to one value for each real period of a span."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.notes import note
from ..errors import InputError
from .joined_series import JoinedSeries
from .resampling import filled_rows, period_means
from .settings import FileSeries
from .spans import Span
from .tables.stamps import DAY, HOUR
from .times.gaps import find_gaps
from .times.intervals import length_text
from .times.timeline import Timeline
from .times.universal import (
    local_text,
    month_numbers,
    month_starts,
    stretch_text,
    to_utc,
    to_wall,
)

_LONGEST_GROUP = 32 * DAY


class _Steps(NamedTuple):
    """[row]: values that each hold from a start to an end, in order of time."""

    starts: Ints
    ends: Ints
    values: Floats


def complete_values(key: str, series: JoinedSeries, spec: FileSeries, span: Span) -> Floats:
    """Refuses a series that does not cover the span."""
    _refuse_short(series, span)
    steps = _without_gaps(key, series, spec.max_gap_hours, span)
    return _means(_grouped(steps, spec, span), span)


def known_values(series: JoinedSeries, spec: FileSeries, span: Span) -> Floats:
    """NaN where the series says nothing of a period."""
    steps = _Steps(series.starts, series.ends, series.values)
    values = _means(steps, span)
    if np.isnan(values).all():
        covered = f"from {local_text(series.start, span.zone)}"
        covered += "" if spec.holds else f" to {local_text(series.end, span.zone)}"
        raise InputError(
            f"{series.source(0, -1)} has no value in the scenario's time, {span.text}. Its values "
            f"run {covered}. Name another file, or set `observed` to null."
        )
    if spec.per is None:
        return values
    return np.where(np.isnan(values), np.nan, _means(_grouped(steps, spec, span), span))


def _refuse_short(series: JoinedSeries, span: Span) -> None:
    if series.start > span.start:
        raise InputError(
            f"{series.source(0)} starts late: at {local_text(series.start, span.zone)}, and the "
            f"scenario runs {span.text}. Add the missing values, set a later `start`, or check "
            "`time_zone`."
        )
    if series.end < span.end:
        raise InputError(
            f"{series.source(-1)} ends early: at {local_text(series.end, span.zone)}, and the "
            f"scenario runs {span.text}. Add the missing values, or set an earlier `end`; if each "
            "row holds until the next, set `holds: true`."
        )


def _without_gaps(key: str, series: JoinedSeries, max_gap_hours: float, span: Span) -> _Steps:
    """A long gap outside the span does not matter, and is left open."""
    lengths = series.ends - series.starts
    timeline = Timeline(np.arange(lengths.size), series.starts, lengths, int(lengths.min()))
    gaps = find_gaps(timeline, series.values)
    if not gaps:
        return _Steps(series.starts, series.ends, series.values)
    inside = [gap for gap in gaps if gap.start < span.end and gap.end > span.start]
    for gap in inside:
        if gap.missing > max_gap_hours * HOUR:
            raise InputError(
                f"{series.source(gap.row - 1, gap.row)} has a gap of {length_text(gap.missing)}, "
                f"{stretch_text(gap.start, gap.end, span.zone)}, and `max_gap_hours` is "
                f"{max_gap_hours:g}. Raise that to fill the gap with a straight line; if each row "
                "holds until the next, set `holds: true`."
            )
    if inside:
        note(
            f"{key}: {series.source(inside[0].row)}: {len(inside)} "
            f"{'gap' if len(inside) == 1 else 'gaps'} filled from the values on either side: "
            f"{length_text(sum(gap.missing for gap in inside))} in all, the first from "
            f"{local_text(inside[0].start, span.zone)}."
        )
    short = [gap for gap in gaps if gap.missing <= max_gap_hours * HOUR]
    starts, lengths, values = filled_rows(timeline, series.values, short)
    return _Steps(starts, starts + lengths, values)


def _means(steps: _Steps, span: Span) -> Floats:
    inside = (steps.starts < span.end) & (steps.ends > span.start)
    if not inside.any():
        return np.full(span.count, np.nan)
    starts = steps.starts[inside]
    lengths = np.minimum(steps.ends[inside], span.end) - starts
    return period_means(starts, lengths, steps.values[inside], span.period_starts(), span.period)


def _grouped(steps: _Steps, spec: FileSeries, span: Span) -> _Steps:
    """One step for each local day, week or month. Its values outside the span count too."""
    if spec.per is None:
        return steps
    bounds = _group_bounds(
        spec.per, span.start - _LONGEST_GROUP, span.end + _LONGEST_GROUP, span.zone
    )
    firsts = np.searchsorted(np.maximum.accumulate(steps.ends), bounds[:-1], "right")
    lasts = np.searchsorted(steps.starts, bounds[1:])
    taken = np.full(firsts.size, np.nan)
    for group in np.flatnonzero(lasts > firsts):
        rows = slice(firsts[group], lasts[group])
        values = steps.values[rows]
        if spec.take == "lowest":
            taken[group] = values.min()
        elif spec.take == "highest":
            taken[group] = values.max()
        else:
            starts = np.maximum(steps.starts[rows], bounds[group])
            ends = np.minimum(steps.ends[rows], bounds[group + 1])
            taken[group] = np.average(values, weights=np.maximum(ends - starts, 0))
    return _Steps(bounds[:-1], bounds[1:], taken)


def _group_bounds(per: str, start: int, end: int, zone: tzinfo) -> Ints:
    """The local midnights, in UTC, at which the days, weeks or months begin."""
    wall = to_wall(np.array([start, end]), zone)
    if per == "month":
        first, last = month_numbers(wall)
        return to_utc(month_starts(np.arange(first, last + 1)), zone)
    days = np.arange(wall[0] // DAY, wall[1] // DAY + 1)
    if per == "week":
        days = days[days % 7 == 1]  # the day with ordinal 1 is a Monday
    return to_utc(days * DAY, zone)
