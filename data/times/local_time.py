"""Moves stamps to the local clock, on which the scenario's days are cut."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.notes import note
from ...errors import InputError
from ..settings import TableSpec
from ..tables.cells import Table
from ..tables.stamps import HOUR
from .intervals import without_jitter
from .row_times import RowTimes
from .timeline import Timeline
from .wall_clock import evident_changes, in_a_skipped_hour, is_repeat, occurrences, starts_from_ends
from .zones import ClockChange, offsets_at_utc, offsets_at_wall, zone_named, zones_to_try


def from_wall_clock(
    table: Table, draft: Timeline, ends: bool, is_blank: Bools, spec: TableSpec
) -> Timeline:
    """The draft's starts are stamps that name no offset."""
    zones = zones_to_try(spec.file_time_zone) if draft.is_dated else ()
    # Some publishers keep an empty row for the hour that the clocks skip.
    skipped = in_a_skipped_hour(draft.starts, is_blank, zones)
    draft = draft if skipped.all() else draft.only(~skipped)
    changes = evident_changes(draft.starts, draft.interval, ends, zones)
    draft = _without_copies(table, draft, is_repeat(draft.starts, changes, ends))
    if ends:
        draft = replace(draft, starts=starts_from_ends(draft.starts, draft.lengths, changes))
    if spec.time_zone is None:
        return replace(draft, changes=changes, zone=spec.file_time_zone).in_order()
    if spec.file_time_zone is None:
        raise InputError(
            f"{table.path}: the times name no zone, so they cannot be moved to `time_zone`. Set "
            "`file_time_zone` to the zone that they are in, or remove `time_zone`."
        )
    offsets = offsets_at_wall(draft.starts, occurrences(draft.starts) > 0, zones[0])
    draft = replace(draft, starts=draft.starts - offsets)
    if (doubled := occurrences(draft.starts) > 0).any():
        raise table.error(
            draft.rows[np.isin(draft.starts, draft.starts[doubled])][0],
            f"the clocks of {spec.file_time_zone} skip this time. If the file keeps standard time "
            "all year, set `file_time_zone` to an offset such as UTC+1",
        )
    return from_utc(table, draft, False, offsets, None, spec)


def from_utc(
    table: Table,
    draft: Timeline,
    ends: bool,
    offsets: Ints,
    local: RowTimes | None,
    spec: TableSpec,
) -> Timeline:
    """The draft's starts are stamps in UTC."""
    by_row = np.zeros(len(table.rows), np.int64)
    by_row[draft.rows] = offsets
    draft = _without_copies(table, draft, np.zeros(draft.rows.size, bool)).in_order()
    utc, offsets = draft.starts - draft.lengths * ends, by_row[draft.rows]
    if spec.time_zone:
        offsets = offsets_at_utc(utc, zone_named(spec.time_zone, "time_zone"))
    elif local and local.step:  # numbered hours, each of which may have several rows
        offsets = local.seconds[draft.rows] - utc
        offsets = offsets if local.step <= draft.interval else -(-offsets // HOUR) * HOUR
    else:
        if local:
            local_ends = ends if local.says_end is None else local.says_end
            offsets = without_jitter(local.seconds)[draft.rows] - draft.lengths * local_ends - utc
        if ends:  # an interval that ends just as the clocks change began on the old time
            follows = np.diff(utc) == draft.lengths[:-1]
            offsets[1:] = np.where(follows, offsets[:-1], offsets[1:])
    starts = utc + offsets
    changes = [
        ClockChange(int(starts[at + 1] - max(shift, 0)), int(shift))
        for at, shift in enumerate(np.diff(offsets))
        if shift
    ]
    zone = spec.time_zone or (None if local or offsets.any() else "UTC")
    if zone and not spec.time_zone:
        note(
            f"{table.path}: the times are in UTC, so its days start at midnight UTC. Set "
            "`time_zone` to the market's zone, such as Europe/Berlin, or to UTC."
        )
    columns = draft.columns + (local.columns if local and not spec.time_zone else [])
    return replace(draft, starts=starts, changes=changes, zone=zone, columns=columns).in_order()


def _without_copies(table: Table, draft: Timeline, may_repeat: Bools) -> Timeline:
    """Downloads that overlap repeat whole rows. Any other repeated time is an error."""
    is_copy = (occurrences(draft.starts) > 0) & ~may_repeat
    if not is_copy.any():
        return draft
    originals = dict(zip(draft.starts[~is_copy].tolist(), draft.rows[~is_copy], strict=True))
    for start, row in zip(draft.starts[is_copy].tolist(), draft.rows[is_copy], strict=True):
        original, cells = table.rows[originals[start]], table.rows[row].cells
        if cells != original.cells:
            stamp = " ".join(cells[column] for column in draft.columns)
            raise table.error(
                row,
                f"the time '{stamp}' is also on line {original.line}. Keep one of the two; or "
                "choose one series with `where`, or other `time_columns`",
            )
    note(f"{table.path}: {is_copy.sum()} rows are exact copies of others, and are left out.")
    return draft.only(~is_copy)
