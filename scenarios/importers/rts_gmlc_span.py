"""The time that an import of RTS-GMLC covers."""

from datetime import UTC, date, timedelta
from pathlib import Path
from typing import NamedTuple

from ...data.dated_days import read_days
from ...data.spans import moment_in_utc
from ...data.tables.stamps import DAY
from ...errors import InputError

# The days of the data set's own solution, by PLEXOS.
_USUAL_START, _USUAL_LENGTH = date(2020, 7, 5), timedelta(days=13)


class ChosenSpan(NamedTuple):
    start: str
    end: str
    days: list[date]  # all that it touches
    remark: str


def choose_span(load_file: Path, column: str, start: str | None, end: str | None) -> ChosenSpan:
    """Without an `end` it lasts two weeks, as far as the load reaches."""
    dates = read_days(load_file, [column]).dates
    if not dates:
        raise InputError(f"{load_file} has no dates. Add the columns Year, Month, Day and Period.")
    first = None if start is None else _day_of("--start", start, dates, load_file)
    last = None if end is None else _day_of("--end", end, dates, load_file)
    if first is None:
        has_usual_start = dates[0] <= _USUAL_START <= (last or dates[-1])
        first = _USUAL_START if has_usual_start else dates[0]
    if last is None:
        last = min(first + _USUAL_LENGTH, dates[-1])
    advice = "" if start and end else " --start and --end choose other days."
    start, end = start or str(first), end or str(last)
    if moment_in_utc(end, UTC, is_end=True) <= moment_in_utc(start, UTC, is_end=False):
        raise InputError(f"--end: {end} must come after --start, which is {start}.")
    days = [first + timedelta(days=each) for each in range((last - first).days + 1)]
    return ChosenSpan(start, end, days, f"It runs from {start} to {end}.{advice}")


def _day_of(option: str, text: str, dates: list[date], load_file: Path) -> date:
    is_end = option == "--end"
    try:
        second = moment_in_utc(text, UTC, is_end=is_end)
    except (ValueError, OverflowError):
        raise InputError(f"{option}: write it like 2020-07-05, not '{text}'.") from None
    ordinal = (second - 1 if is_end else second) // DAY  # an end is not part of the span
    if not dates[0].toordinal() <= ordinal <= dates[-1].toordinal():
        raise InputError(
            f"{option}: {text} lies outside {load_file}, which runs from {dates[0]} to {dates[-1]}."
        )
    return date.fromordinal(ordinal)
