"""When each row of a table starts and ends in UTC, for scenarios that join series by time."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Ints
from ...errors import InputError
from ..settings import FileSeries
from ..tables.cells import Table
from ..tables.stamps import DAY, HOUR, MINUTE
from .calendar_steps import WallSpans, calendar_spans, written_months
from .intervals import without_jitter
from .row_times import RowTimes, read_daily_times, read_row_times
from .stacked_series import refuse_shared_times
from .table_timeline import draft_timeline, universal_and_local
from .time_columns import TimeColumns
from .universal import stamps_to_utc, to_utc, to_wall
from .wall_clock import evident_changes, starts_from_ends
from .zones import zone_named


class UtcSpans(NamedTuple):
    """[row], in the table's order. Rows may repeat a time."""

    starts: Ints
    ends: Ints
    is_skipped: Bools  # stamped with a time that the clocks skip


def read_utc_spans(
    table: Table, value_column: int, ways: list[TimeColumns], spec: FileSeries, market: tzinfo
) -> UtcSpans:
    """Stamps that name no zone are in `file_time_zone`, or else in the market's."""
    zone = zone_named(spec.file_time_zone, "file_time_zone") if spec.file_time_zone else market
    spec = spec.model_copy(update={"file_time_zone": str(zone)})
    is_dated = any(way.date for way in ways)
    if not is_dated and (months := written_months(table, value_column, spec)):
        refuse_shared_times(table, value_column, months.starts)
        return _from_wall(months, zone)
    times = _dated_times(table, ways, spec)
    offsets = times.utc_offsets
    instants = times.seconds if offsets is None else times.seconds - offsets
    refuse_shared_times(table, value_column, instants)
    stamps_end = spec.stamps == "end" if spec.stamps else bool(times.says_end)
    if spans := _whole_days(times, stamps_end, spec, zone):
        return spans
    if spec.holds and not stamps_end and not times.step:
        return _at_any_times(without_jitter(instants), zone if offsets is None else None)
    return _at_intervals(table, value_column, times, spec, zone)


def _dated_times(table: Table, ways: list[TimeColumns], spec: FileSeries) -> RowTimes:
    for way in ways:
        times = read_daily_times(table, way, spec) or read_row_times(table, way, spec)
        if times is not None and times.is_dated:
            return universal_and_local(table, times, ways, spec)[0]
    raise InputError(
        f"{table.path} has no dates that can be read, and a dated scenario joins files by time. "
        "Add a column of times like 2024-01-31 23:00, days like 2024-01-31 or months like 2024-01"
        ", or name it in `time_columns`."
    )


def _whole_days(
    times: RowTimes, stamps_end: bool, spec: FileSeries, zone: tzinfo
) -> UtcSpans | None:
    """For rows that are days or more apart, on the zone's clock or on their own."""
    stated = round(spec.interval_minutes * MINUTE) if spec.interval_minutes else times.step
    if (stated or DAY) < DAY or (stated is None and times.seconds.size == 1):
        return None
    offsets = times.utc_offsets
    wall = times.seconds if offsets is None else to_wall(times.seconds - offsets, zone)
    spans = calendar_spans(wall, stamps_end, bool(spec.holds))
    if offsets is None:
        return _from_wall(spans, zone) if spans else None
    if spans and (wall % DAY == 0).all():
        return _from_wall(spans, zone)
    if not (written := calendar_spans(times.seconds, stamps_end, bool(spec.holds))):
        return _from_wall(spans, zone) if spans else None
    offset_at = dict(zip(times.seconds.tolist(), offsets.tolist(), strict=True))

    def in_utc(bounds: Ints) -> Ints:
        pairs = zip(bounds.tolist(), offsets.tolist(), strict=True)
        return bounds - np.array([offset_at.get(bound, own) for bound, own in pairs])

    return UtcSpans(in_utc(written.starts), in_utc(written.ends), np.zeros(wall.size, bool))


def _from_wall(spans: WallSpans, zone: tzinfo) -> UtcSpans:
    starts, ends = to_utc(spans.starts, zone), to_utc(spans.ends, zone)
    return UtcSpans(starts, ends, np.zeros(starts.size, bool))


def _at_any_times(stamps: Ints, zone: tzinfo | None) -> UtcSpans:
    """Rows that hold need keep to no interval. Their usual distance serves to convert energy."""
    steps = np.diff(np.unique(stamps)).astype(np.int64)
    length = int(np.median(steps)) if steps.size else HOUR
    if zone is None:
        return UtcSpans(stamps, stamps + length, np.zeros(stamps.size, bool))
    starts = stamps_to_utc(stamps, zone)
    return UtcSpans(starts, starts + length, to_wall(starts, zone) != stamps)


def _at_intervals(
    table: Table, value_column: int, times: RowTimes, spec: FileSeries, zone: tzinfo
) -> UtcSpans:
    try:
        draft, stamps_end = draft_timeline(table, value_column, times, spec)
    except InputError as error:
        advice = "" if spec.holds else " If each row holds until the next, set `holds: true`."
        raise InputError(f"{error}{advice}") from None
    stamps, lengths = draft.starts, draft.lengths
    if times.utc_offsets is not None:
        starts = stamps - lengths if stamps_end else stamps
        return UtcSpans(starts, starts + lengths, np.zeros(starts.size, bool))
    if draft.interval > HOUR:  # the block in which the clocks change is shorter or longer
        wall = stamps - lengths if stamps_end else stamps
        return _from_wall(WallSpans(wall, wall + lengths), zone)
    wall = stamps
    if stamps_end:
        changes = evident_changes(stamps, draft.interval, True, [zone])
        wall = starts_from_ends(stamps, lengths, changes)
    starts = stamps_to_utc(wall, zone)
    return UtcSpans(starts, starts + lengths, to_wall(starts, zone) != wall)
