"""Dates and clock times as they are written in CSV cells."""

import re
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

MINUTES_PER_HOUR = 60
MINUTES_PER_DAY = 24 * MINUTES_PER_HOUR

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_STAMP = re.compile(
    rf"""
    (?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?
    (?P<date>
        \d{{4}}[-/.]\s?\d\d?[-/.]\s?\d\d?
      | \d\d?(?P<mark>[-/. ])\s?\d\d?(?P=mark)\s?(?:\d{{4}}|\d\d)(?![\d:])
      | \d\d?[-/. ]+{_MONTH}[-/., ]*(?:\d{{4}}|\d\d)
      | {_MONTH}[-/. ]+\d\d?[-/, ]+\d{{4}}
      | \d{{8}}(?=[T: ])
      | \d\d?/\d\d?(?=\s)
    )?
    (?:(?(date)[T,:_\s]+)
        (?P<hour>[01]?\d|2[0-4])
        (?:(?(date)[:.]?|:)(?P<minute>[0-5]\d)|(?=\s*[ap]m)|(?(date)|(?!)))
        (?::?(?P<second>[0-5]\d)(?:[.,]\d+)?)?
        \s*(?P<half>[ap]m)?
        \s*(?P<utc>Z|UTC|GMT)?
        (?:(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?
        (?:\s*\(?[A-Z]{{1,4}}T\)?)?
    )?
    (?:\s+(?:-|\u2013|to)\s+\d.*)?  # the end of a range adds nothing to its start
    """,
    re.VERBOSE | re.IGNORECASE,
)
_CLOCK_RANGE = re.compile(r"^(\d\d?:\d\d)-\d\d?:\d\d$")
_DATE_FORMATS = (
    *("%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y"),
)
# Typical-year files give no year. They are tried as a common year and as a leap year.
_FORMATS_WITHOUT_YEAR = (("%m %d", 2001), ("%d %m", 2001), ("%m %d", 2004), ("%d %m", 2004))


class Stamp(NamedTuple):
    """`date` is still text, as only a whole column shows whether day or month comes first."""

    date: str | None
    minutes: float | None  # after midnight
    utc_offset: int | None  # in minutes


def parse_stamp(cell: str) -> Stamp | None:
    """A date, a clock time or both; None for anything else."""
    match = _STAMP.fullmatch(_CLOCK_RANGE.sub(r"\1", cell))
    if not match or not (match["date"] or match["hour"]):
        return None
    if not match["hour"]:
        return Stamp(match["date"], None, None)
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "pm" else 0)
    minutes = hour * MINUTES_PER_HOUR + int(match["minute"] or 0) + int(match["second"] or 0) / 60
    offset = 0 if match["utc"] else None
    if match["sign"]:
        size = int(match["zone_hours"]) * MINUTES_PER_HOUR + int(match["zone_minutes"] or 0)
        offset = -size if match["sign"] == "-" else size
    return Stamp(match["date"], minutes, offset)


def date_readings(dates: Iterable[str]) -> list[dict[str, int]]:
    """For each way of writing dates, the day number of every date that fits it; fullest first."""
    # Three letters name any month, and separators carry no meaning.
    plain = {date: " ".join(re.findall(r"\d+|(?<![a-z])[a-z]{3}", date.lower())) for date in dates}
    layouts = [(layout, "") for layout in _DATE_FORMATS]
    layouts += [(f"{layout} %Y", f" {year}") for layout, year in _FORMATS_WITHOUT_YEAR]
    readings = [
        {date: day for date, text in plain.items() if (day := _day_number(text + year, layout))}
        for layout, year in layouts
    ]
    return sorted(readings, key=len, reverse=True)


def _day_number(text: str, layout: str) -> int | None:
    try:
        return datetime.strptime(text, layout).toordinal()
    except ValueError:
        return None
