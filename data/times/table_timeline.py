"""Works out a table's timeline from its time columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.notes import note
from ...errors import InputError
from ..settings import TableSpec
from ..tables.cells import Table
from ..tables.csv_numbers import is_missing, is_number, parse_number
from ..tables.stamps import DAY, HOUR, MINUTE
from .intervals import looks_like_ends, row_lengths, usual_interval, without_jitter
from .local_time import from_utc, from_wall_clock
from .row_times import RowTimes, read_row_times
from .stacked_series import refuse_shared_times, refuse_stacked_series
from .time_columns import TimeColumns, find_time_columns
from .timeline import Timeline, consecutive

_WIDEST_OFFSET = 14 * HOUR
_LIKE_A_TIME = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d")


def read_timeline(
    table: Table, value_columns: Sequence[int], spec: TableSpec, default_interval: int = HOUR
) -> Timeline:
    """`default_interval` is for a table without times, unless `spec` gives one."""
    ways = find_time_columns(table, value_columns, spec.time_columns)
    stated = round(spec.interval_minutes * MINUTE) if spec.interval_minutes else None
    times = next(filter(None, (read_row_times(table, way, spec) for way in ways)), None)
    if times is None or not times.is_dated:
        refuse_stacked_series(table, value_columns[0], times.seconds % DAY if times else None)
        if spec.time_zone:
            raise InputError(f"{table.path} has no dates, so `time_zone` cannot apply. Remove it.")
    if times is None:
        _refuse_unread_times(table, ways, spec)
        return consecutive(len(table.rows), stated or default_interval)

    times, local = universal_and_local(table, times, ways, spec)
    draft, shifts = draft_timeline(table, value_columns[0], times, spec)
    if times.utc_offsets is None:
        is_blank = np.array(
            [all(is_missing(r.cells[c]) for c in value_columns) for r in table.rows]
        )
        return from_wall_clock(table, draft, shifts, is_blank, spec)
    return from_utc(table, draft, shifts, times.utc_offsets, local, spec)


def draft_timeline(
    table: Table, value_column: int, times: RowTimes, spec: TableSpec
) -> tuple[Timeline, bool]:
    """The rows as they stand, with their stamps for starts; and whether those are really ends.

    The stamps are in UTC if they name an offset.
    """
    stated = round(spec.interval_minutes * MINUTE) if spec.interval_minutes else None
    times = replace(times, seconds=without_jitter(times.seconds))
    instants = times.seconds if times.utc_offsets is None else times.seconds - times.utc_offsets
    refuse_shared_times(table, value_column, instants)
    interval = usual_interval(table, instants, stated or times.step)
    if interval >= 5 * MINUTE and not ((times.seconds + MINUTE) % interval).any():  # 00:59
        times = replace(times, seconds=times.seconds + MINUTE, says_end=True)
        instants = instants + MINUTE
    ends = _stamps_end(table, times, interval, spec)
    shifts = ends and not times.step
    lengths = np.full_like(instants, interval)
    if not stated and not times.step:
        lengths = row_lengths(table, instants, interval, ends)

    draft = Timeline(
        np.arange(instants.size), instants, lengths, interval, times.columns,
        is_dated=times.is_dated, stamps_end=ends, date_order=times.date_order,
    )  # fmt: skip
    return draft, shifts


def _refuse_unread_times(table: Table, ways: list[TimeColumns], spec: TableSpec) -> None:
    """Times that cannot be read must not pass for none. A count of the rows may."""
    if spec.time_columns == []:
        return
    unread = [
        cell for cell in table.rows[0].cells if _LIKE_A_TIME.search(cell) and not is_number(cell)
    ]
    for column in (way.count for way in ways if way.count is not None):
        counts = np.array([parse_number(cell, ".") for cell in table.cells(column)], np.float64)
        counts_rows = counts.size == 1 or np.median(np.diff(counts)) == 1
        if not counts_rows and not (spec.interval_minutes and np.isfinite(counts).all()):
            unread += [cell for cell in table.cells(column)[:1] if cell]
    if unread:
        raise table.error(
            0,
            f"the time '{unread[0]}' is not recognised. Write it like 2024-01-31 23:00; or, to "
            "take the rows as consecutive, set `time_columns` to [] and give `interval_minutes`",
        )


def universal_and_local(
    table: Table, first: RowTimes, ways: list[TimeColumns], spec: TableSpec
) -> tuple[RowTimes, RowTimes | None]:
    """UTC tells rows apart best, and a local time beside it says where the days begin."""
    if not first.is_dated or (first.utc_offsets is not None and first.utc_offsets.any()):
        return first, None
    found = [first]
    for way in ways[1:]:
        try:
            found += filter(None, [read_row_times(table, way, spec)])
        except InputError:
            continue  # such a column may be anything, such as the time of a late correction
    universal = next((each for each in found if each.utc_offsets is not None), None)
    if universal is None or universal.utc_offsets is None:
        return first, None
    for each in found:
        apart = each.seconds - (universal.seconds - universal.utc_offsets)
        is_local = each.utc_offsets is None or each.utc_offsets.any()
        if is_local and np.abs(apart).max() <= _WIDEST_OFFSET and np.ptp(apart) < 2 * HOUR:
            return universal, None if each is universal else each
    return first, None


def _stamps_end(table: Table, times: RowTimes, interval: int, spec: TableSpec) -> bool:
    if spec.stamps and not times.step:
        return spec.stamps == "end"
    if times.says_end is not None:
        return times.says_end
    is_utc = times.utc_offsets is not None and not times.utc_offsets.any()
    if is_utc or not looks_like_ends(times.seconds, interval):
        return False
    note(
        f"{table.path}: the times run from one interval after midnight to a midnight, so each is "
        "taken as the end of its interval. Set `stamps` to end to confirm that, or to start."
    )
    return True
