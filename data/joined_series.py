"""One series in UTC from one or more files, which must agree where they overlap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from itertools import permutations

import numpy as np

from ..core.arrays import Floats, Ints
from ..errors import InputError
from .series import TimeSeries
from .times.universal import local_text, stretch_text

FOREVER = 10**12  # seconds; later than any date


@dataclass(frozen=True)
class JoinedSeries:
    """Arrays are [row], in order of time. Every row has a value."""

    starts: Ints
    ends: Ints  # the last is FOREVER if it holds
    values: Floats
    parts: Sequence[TimeSeries]
    part_of_row: Ints

    @property
    def start(self) -> int:
        return int(self.starts[0])

    @property
    def end(self) -> int:
        return int(self.ends.max())

    def source(self, *rows: int) -> str:
        """The files and the column that these rows came from."""
        parts = [self.parts[index] for index in dict.fromkeys(self.part_of_row[list(rows)])]
        files = " and ".join(str(part.table.path) for part in parts)
        return f"{files}, column '{_column_name(parts[0])}'"


def join_files(parts: Sequence[TimeSeries], holds: bool, zone: tzinfo) -> JoinedSeries:
    """`zone` is that of the times in messages."""
    parts = [_without_repeats(part, zone) for part in parts]
    if holds:
        parts = [_held(part) for part in parts]
    for one, other in permutations(parts, 2):
        _refuse_disagreement(one, other, zone)
    starts = np.concatenate([part.timeline.starts for part in parts])
    order = np.argsort(starts, kind="stable")
    starts = starts[order]
    ends = starts + np.concatenate([part.timeline.lengths for part in parts])[order]
    values = np.concatenate([part.values for part in parts])[order]
    part_of_row = np.repeat(np.arange(len(parts)), [part.values.size for part in parts])[order]
    if holds:
        ends = np.append(starts[1:], FOREVER)
    elif len(parts) > 1:  # what two files both say counts once
        starts = np.maximum(starts, np.maximum.accumulate(np.append(starts[0], ends[:-1])))
    kept = ends > starts
    return JoinedSeries(starts[kept], ends[kept], values[kept], parts, part_of_row[kept])


def _without_repeats(part: TimeSeries, zone: tzinfo) -> TimeSeries:
    timeline, values = part.timeline, part.values
    is_repeat = np.append(False, np.diff(timeline.starts) == 0)
    differing = np.flatnonzero(is_repeat & ~_are_same(values, np.roll(values, 1)))
    if differing.size:
        row = differing[0]
        line = part.table.rows[timeline.rows[row - 1]].line
        raise part.table.error(
            timeline.rows[row],
            f"column '{_column_name(part)}' repeats the time "
            f"{local_text(timeline.starts[row], zone)} ({zone}) with another value than on line "
            f"{line}. Keep one of the two, or choose one series with `where`; if the clocks go "
            "back then, set `time_zone` or `file_time_zone`",
        )
    return replace(part, timeline=timeline.only(~is_repeat), values=values[~is_repeat])


def _held(part: TimeSeries) -> TimeSeries:
    """Within its own file, the last row speaks only of the moment at which it starts."""
    lengths = np.append(np.diff(part.timeline.starts), 1)
    return replace(part, timeline=replace(part.timeline, lengths=lengths))


def _refuse_disagreement(one: TimeSeries, other: TimeSeries, zone: tzinfo) -> None:
    """Looks at the rows of `other` that start during a row of `one`."""
    starts, ends = one.timeline.starts, one.timeline.starts + one.timeline.lengths
    theirs = other.timeline.starts
    during = np.searchsorted(starts, theirs, "right") - 1
    overlaps = (during >= 0) & (theirs < ends[during])
    differing = np.flatnonzero(overlaps & ~_are_same(one.values[during], other.values))
    if not differing.size:
        return
    first, last = differing[0], differing[-1]
    end = min(ends[during[last]], theirs[last] + other.timeline.lengths[last])
    raise InputError(
        f"{one.table.path} and {other.table.path} overlap with different values in column "
        f"'{_column_name(one)}', {stretch_text(theirs[first], end, zone)}: the first are "
        f"{one.values[during[first]]:.10g} and {other.values[first]:.10g}. Cut the overlap from "
        "one of the files."
    )


def _are_same(some: Floats, others: Floats) -> np.ndarray:
    """But for the rounding of a change of unit."""
    return np.isclose(some, others, rtol=1e-12, atol=0)


def _column_name(part: TimeSeries) -> str:
    return part.table.names[part.column]
