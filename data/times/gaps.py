"""The stretches of a series that have no value."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from .timeline import Timeline


class Gap(NamedTuple):
    start: int
    end: int
    missing: int  # seconds, less any hour in it that the clocks skip
    row: int  # of the table: the first after the gap's start, or else the last


def find_gaps(timeline: Timeline, values: Floats) -> list[Gap]:
    """Blank rows and absent ones alike, between the first row and the last."""
    present = ~np.isnan(values)
    ends = timeline.starts + timeline.lengths
    covered_to = np.maximum.accumulate(np.append(timeline.starts[0], ends[present]))
    resumed_at = np.append(timeline.starts[present], ends.max())
    is_gap = resumed_at > covered_to
    starts, stops = covered_to[is_gap], resumed_at[is_gap]
    missing = stops - starts
    for change in timeline.changes:
        if change.shift > 0:
            missing -= np.maximum(
                np.minimum(stops, change.end) - np.maximum(starts, change.start), 0
            )
    after = np.minimum(np.searchsorted(timeline.starts, starts), timeline.rows.size - 1)
    columns = (starts, stops, missing, timeline.rows[after])
    return [Gap(*each) for each in zip(*(column.tolist() for column in columns), strict=True)]
