"""From a series at its own interval to the periods of a scenario's days."""

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.notes import note
from ..errors import InputError
from .series import TimeSeries
from .settings import Clock
from .tables.files import MOST_CELLS
from .tables.stamps import DAY, HOUR
from .times.gaps import Gap, find_gaps
from .times.intervals import length_text
from .times.timeline import Timeline, consecutive

_MOST_STEPS_IN_A_GAP = 1000


def period_seconds(clock: Clock) -> int:
    return max(round(clock.period_hours * HOUR), 1)


def period_means(starts: Ints, lengths: Ints, values: Floats, periods: Ints, length: int) -> Floats:
    """The mean over time in each period, of values that hold through their own intervals.

    `starts` is sorted. The result has the shape of `periods`, and NaN where nothing is known.
    """
    known = ~np.isnan(values)
    starts, ends, values = starts[known], (starts + lengths)[known], values[known]
    opens = periods.ravel()
    first = np.searchsorted(np.maximum.accumulate(ends), opens, "right")
    counts = np.maximum(np.searchsorted(starts, opens + length) - first, 0)
    period = np.repeat(np.arange(opens.size), counts)
    row = np.arange(period.size) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    overlap = np.minimum(ends[row], opens[period] + length) - np.maximum(starts[row], opens[period])
    weights = np.maximum(overlap, 0) / length
    covered = np.bincount(period, weights, opens.size)
    totals = np.bincount(period, weights * values[row], opens.size)
    return (totals / np.where(covered > 0, covered, np.nan)).reshape(periods.shape)


def hourly_by_day(values: Floats, clock: Clock) -> Floats:
    """[day, period], from hourly values that start at a midnight."""
    hours = consecutive(values.size, HOUR)
    periods = _periods(clock, 0, 0, values.size * HOUR, "The series")
    return period_means(hours.starts, hours.lengths, values, periods, period_seconds(clock))


def series_by_day(series: TimeSeries, values: Floats, clock: Clock, max_gap_hours: float) -> Floats:
    """[day, period], from values in the order of the series' own."""
    timeline, path, length = series.timeline, series.table.path, period_seconds(clock)
    gaps = find_gaps(timeline, values)
    long_gaps = [gap for gap in gaps if gap.missing > max_gap_hours * HOUR]
    first, last = int(timeline.starts[0]), int((timeline.starts + timeline.lengths).max())
    # Long blanks at either end are no part of the series: downloads list hours yet to come.
    start = next((gap.end for gap in long_gaps if gap.start == first), first)
    end = next((gap.start for gap in long_gaps if gap.end == last), last)
    periods = _periods(clock, first, start, end, str(path))
    if not periods.size:
        raise InputError(_no_whole_day(series, clock, start, end))

    for gap in _touching(long_gaps, periods, length):
        raise series.table.error(
            gap.row,
            f"there is a gap of {length_text(gap.missing)} from {timeline.text(gap.start)}, and "
            f"`max_gap_hours` is {max_gap_hours:g}. Raise it to fill the gap with a straight line, "
            "or cut the file to a stretch without it",
        )
    filled = _touching(gaps, periods, length)
    if real := [gap for gap in filled if gap.missing]:
        noun = "gap" if len(real) == 1 else "gaps"
        note(
            f"{path}: {len(real)} {noun} in '{series.heading}' filled from the "
            f"values on either side: {length_text(sum(gap.missing for gap in real))} in all, the "
            f"first from {timeline.text(real[0].start)}."
        )
    _note_unused(series, clock, periods[0, 0] - first, last - periods[-1, -1] - length)
    return period_means(*filled_rows(timeline, values, filled), periods, length)


def _periods(clock: Clock, first: int, start: int, end: int, source: str) -> Ints:
    """[day, period] starts of the whole days from `start` to `end`. `first` is the first row's."""
    length = period_seconds(clock)
    span = clock.periods * length
    if clock.first_hour is not None:
        origin, stride = round(clock.first_hour * HOUR), DAY
    else:
        origin, stride = first if span % DAY else -(-first // DAY) * DAY, span
    days = range(start + (origin - start) % stride, end - span + 1, stride)
    if len(days) * clock.periods > MOST_CELLS:
        raise InputError(
            f"{source} spans more than the limit of {MOST_CELLS:,} periods. Check its first and "
            "last time, and `period_hours`."
        )
    return np.array(days, dtype=np.int64)[:, None] + np.arange(clock.periods) * length


def _touching(gaps: list[Gap], periods: Ints, length: int) -> list[Gap]:
    """A gap outside the scenario's periods, such as the night, does not matter."""
    opens, closes = periods[:, 0], periods[:, -1] + length
    days = np.searchsorted(closes, [gap.start for gap in gaps], "right")
    return [g for g, d in zip(gaps, days, strict=True) if d < opens.size and opens[d] < g.end]


def filled_rows(timeline: Timeline, values: Floats, gaps: list[Gap]) -> tuple[Ints, Ints, Floats]:
    """The starts, lengths and values, with rows on a straight line across each gap."""
    known = ~np.isnan(values)
    starts, lengths = [timeline.starts[known]], [timeline.lengths[known]]
    for gap in gaps:
        step = max(timeline.interval, (gap.end - gap.start) // _MOST_STEPS_IN_A_GAP)
        starts.append(np.arange(gap.start, gap.end, step))
        lengths.append(np.minimum(step, gap.end - starts[-1]))
    start, length, count = np.concatenate(starts), np.concatenate(lengths), known.sum()
    middles = start + length / 2
    added = np.interp(middles[count:], middles[:count], values[known])
    order = np.argsort(start, kind="stable")
    return start[order], length[order], np.append(values[known], added)[order]


def _no_whole_day(series: TimeSeries, clock: Clock, start: int, end: int) -> str:
    timeline, span = series.timeline, clock.periods * period_seconds(clock)
    if end - start < span and timeline.interval == period_seconds(clock):
        count = (end - start) // timeline.interval
        return (
            f"{series.table.path} is too short: it has {count} values, "
            f"and a day has {clock.periods} periods. Give whole days, or change `periods`."
        )
    return (
        f"{series.table.path} holds no whole day: its values run from {timeline.text(start)} to "
        f"{timeline.text(end)}, and a day is {length_text(span)} from hour "
        f"{clock.first_hour or 0:g}. Give whole days, or check `stamps` and `time_zone`."
    )


def _note_unused(series: TimeSeries, clock: Clock, before: int, after: int) -> None:
    """The hours outside each day's window are left out on purpose, and need no note."""
    if clock.first_hour is not None:
        rest_of_day = DAY - round(clock.first_hour * HOUR) - clock.periods * period_seconds(clock)
        before = before if before > clock.first_hour * HOUR else 0
        after = after if after > rest_of_day else 0
    interval = series.timeline.interval
    sides = {"first": -(-before // interval), "last": -(-after // interval)}
    if parts := [f"the {side} {count}" for side, count in sides.items() if count > 0]:
        may_end = series.timeline.starts[0] % DAY == interval and not series.timeline.stamps_end
        advice = (
            " If each time ends its interval, set `stamps` to end." if before and may_end else ""
        )
        note(
            f"{series.table.path}: {' and '.join(parts)} values make no whole day and are "
            f"unused.{advice}"
        )
