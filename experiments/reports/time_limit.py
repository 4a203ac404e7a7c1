"""How near the whole-day clearing came to the cheapest schedules, and whether time ran out.

The functions take a table with the metrics as its columns: a run's `worlds`, or a batch's `runs`.
"""

import math

import pandas as pd

from .parts import counted, percent

STOPPED = "Stopped at the time limit."


def largest_gap(rows: pd.DataFrame) -> float | None:
    """Of any day in any row; None if a solve ended without a bound."""
    gaps = rows.loc[rows["timed_out_share"].notna(), "largest_gap"]
    gap = float(gaps.max(skipna=False))
    return gap if math.isfinite(gap) else None


def run_time_limit(worlds: pd.DataFrame) -> str:
    """What follows `STOPPED`; empty if every solve finished."""
    if _stopped(worlds).empty:
        return ""
    share = percent(worlds["timed_out_share"].mean())
    return f"The solver ran out of time on {share} of the measured days. {_gap_in_words(worlds)}"


def batch_time_limit(runs: pd.DataFrame) -> str:
    """What follows `STOPPED`; empty if every solve finished."""
    stopped = _stopped(runs)
    if stopped.empty:
        return ""
    return f"The solver ran out of time in {counted(len(stopped), 'run')}. {_gap_in_words(stopped)}"


def _stopped(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["timed_out_share"] > 0] if "timed_out_share" in rows else rows.head(0)


def _gap_in_words(rows: pd.DataFrame) -> str:
    gap = largest_gap(rows)
    size = "unknown" if gap is None else f"up to {percent(gap, 2)} of a day's cost"
    return f"Its gap is {size}, so the schedules may not be the cheapest."
