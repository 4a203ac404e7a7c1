"""How long each row lasts, and whether its stamp starts or ends that time."""

import numpy as np

from ...core.arrays import Ints
from ...core.notes import note
from ..tables.cells import Table
from ..tables.stamps import DAY, HOUR, MINUTE

_COMMON = 0.1  # of all steps
_JITTER = 10  # seconds by which a logger may be late or early


def without_jitter(seconds: Ints) -> Ints:
    steps = np.diff(np.unique(seconds))
    rounded = (seconds + MINUTE // 2) // MINUTE * MINUTE
    is_coarse = not steps.size or np.median(steps) >= MINUTE - _JITTER
    return rounded if is_coarse else seconds


def usual_interval(table: Table, seconds: Ints, stated: int | None) -> int:
    """The shortest common step between rows; longer ones are gaps."""
    steps, counts = np.unique(np.diff(np.unique(seconds)), return_counts=True)
    if not steps.size:
        return stated or HOUR
    commonest = steps[counts.argmax()]
    is_candidate = (counts >= _COMMON * counts.max()) & (commonest % steps == 0)
    interval = int(steps[is_candidate].min())
    if stated and interval % stated:
        raise table.error(
            0,
            f"the rows are {length_text(interval)} apart. Correct `interval_minutes`",
        )
    if not stated and DAY % interval:
        raise table.error(
            0,
            f"the rows are usually {length_text(interval)} apart, which does not divide a day. "
            "Check the times, or set `interval_minutes` to the time that each row stands for",
        )
    return stated or interval


def row_lengths(table: Table, seconds: Ints, interval: int, ends: bool) -> Ints:
    """The usual interval, unless the file keeps to another for a day or more.

    Markets shorten their periods now and then, and downloads run across the change.
    """
    times, of_row = np.unique(seconds, return_inverse=True)
    steps = np.diff(times)
    lengths = np.full(times.size, interval)
    if not steps.size:
        return lengths[of_row]
    firsts = np.flatnonzero(np.diff(steps, prepend=0))
    spans = np.diff(firsts, append=steps.size) * steps[firsts]
    firsts = firsts[(spans >= DAY - HOUR) & (HOUR % steps[firsts] == 0)]
    if np.any(steps[firsts] != interval) and HOUR % interval == 0:
        latest = np.searchsorted(firsts, np.arange(steps.size), "right") - 1
        kept = steps[firsts[np.maximum(latest, 0)]]
        kept = np.where(np.isin(steps, [*steps[firsts], interval]), np.minimum(steps, kept), kept)
        lengths = np.append(kept[0], kept) if ends else np.append(kept, kept[-1])
        named = " and ".join(map(length_text, dict.fromkeys(lengths.tolist())))
        note(f"{table.path}: the rows' interval changes: it is {named}.")
    elif early := np.count_nonzero(steps < interval):
        note(
            f"{table.path}: {early} rows come less than {length_text(interval)} after the one "
            "before. Where rows overlap, their mean is taken."
        )
    return lengths[of_row]


def looks_like_ends(seconds: Ints, interval: int) -> bool:
    """Whole days whose first stamp is one interval after midnight, and whose last is at it."""
    return bool(interval < DAY and seconds.min() % DAY == interval and seconds.max() % DAY == 0)


def length_text(seconds: float) -> str:
    count, unit = next(
        (seconds / size, unit)
        for size, unit in ((DAY, "day"), (HOUR, "hour"), (MINUTE, "minute"), (1, "second"))
        if size == 1 or seconds % size == 0 or seconds >= 3 * size
    )
    return f"{round(count, 1):g} {unit}{'' if count == 1 else 's'}"
