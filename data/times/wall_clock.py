"""Finds where the clocks change in stamps that name no offset from UTC."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from ...core.arrays import Bools, Ints
from ..tables.stamps import DAY, HOUR
from .zones import ClockChange, changes_near


def occurrences(seconds: Ints) -> Ints:
    """For each row, how many earlier rows have its time. Some files run backwards."""
    steps = np.diff(seconds)
    rows = np.arange(seconds.size)
    order = np.lexsort((-rows if (steps < 0).sum() > (steps > 0).sum() else rows, seconds))
    counts = np.empty_like(rows)
    counts[order] = rows - np.searchsorted(seconds[order], seconds[order])
    return counts


def in_a_skipped_hour(seconds: Ints, asked: Bools, zones: Sequence[tzinfo]) -> Bools:
    """Of the rows asked about, those in an hour that a zone skips and that has no other rows."""
    found = np.zeros_like(asked)
    for day in np.unique(seconds[asked] // DAY):
        for change in changes_near(day * DAY, zones):
            inside = (change.start <= seconds) & (seconds < change.end)
            if change.shift > 0 and inside.any() and asked[inside].all():
                found |= inside
    return found


def evident_changes(
    seconds: Ints, interval: int, ends: bool, zones: Sequence[tzinfo]
) -> list[ClockChange]:
    """The changes, of any of the zones, that explain a missing or a repeated hour."""
    if interval > HOUR:
        return []
    times, counts = np.unique(seconds, return_counts=True)
    changes = []
    for hole in np.flatnonzero(np.diff(times) > HOUR):
        before, after = times[hole : hole + 2]
        changes += [
            change
            for change in changes_near(before, zones)
            if change.shift > 0 and before < change.start + ends and change.end <= after
        ][:1]
    twice = times[counts > 1]
    if not twice.size:
        return sorted(changes)
    for group in np.split(twice, np.flatnonzero(np.diff(twice) > HOUR) + 1):
        changes += [
            change
            for change in changes_near(group[0], zones)
            if change.shift < 0 and change.start <= group[0] and group[-1] < change.end + ends
        ][:1]
    return sorted(changes)


def is_repeat(seconds: Ints, changes: Sequence[ClockChange], ends: bool) -> Bools:
    """The rows that are the second in an hour that the clocks repeat."""
    inside = np.zeros(seconds.size, dtype=bool)
    for change in changes:
        inside |= (change.shift < 0) & (change.start <= seconds) & (seconds < change.end + ends)
    return inside & (occurrences(seconds) == 1)


def starts_from_ends(ends: Ints, lengths: Ints, changes: Sequence[ClockChange]) -> Ints:
    """An interval that ends just as the clocks change began on the old time."""
    starts, is_second = ends - lengths, occurrences(ends) == 1
    for change in changes:
        at_change = ends == change.end if change.shift > 0 else is_second & (ends == change.start)
        starts[at_change] -= change.shift
    return starts
