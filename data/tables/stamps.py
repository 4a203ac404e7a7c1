"""Dates and clock times as they are written in cells."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

MINUTE = 60  # all times and lengths are in seconds
HOUR = 60 * MINUTE
DAY = 24 * HOUR

# How the months begin in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa|maer", "apr|avr|abr",
    "may|mai|mag|mei", "jun|juin|giu", "jul|juil|lug", "aug|aou|ago",
    "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_STAMP = re.compile(
    rf"""
    (?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?
    (?P<date>
        \d{{4}}[-/. ]\s?\d\d?[-/. ]\s?\d\d?
      | \d\d?(?P<mark>[-/. ])\s?\d\d?(?P=mark)\s?(?:\d{{4}}|\d\d(?![\d:]))
      | \d\d?(?:st|nd|rd|th)?[-/. ]*{_MONTH}[-/., ]*(?:\d{{4}}|\d\d)
      | {_MONTH}[-/. ]+\d\d?(?:st|nd|rd|th)?[-/, ]+\d{{4}}
      | \d{{4}}[-/. ]{_MONTH}[-/. ]\d\d?
      | \d{{8}}(?=[T:_ ])
      | \d\d?/\d\d?(?=\s)
    )?
    (?:(?(date)[T,:_\s]+)
        (?P<hour>[01]?\d|2[0-4])
        (?:(?(date)[:.h]?|:)(?P<minute>[0-5]\d)|(?=\s*[ap]\.?m)|(?(date)|(?!)))
        (?:[:.]?(?P<second>[0-5]\d)(?P<fraction>[.,]\d+)?)?
        \s*(?:(?P<half>[ap])\.?m\.?|h|uhr)?
        \s*(?P<utc>Z|\(?(?:UTC|GMT)\)?)?
        (?:(?P<sign>[-+])(?P<zone_hours>[01]?\d):?(?P<zone_minutes>[0-5]\d)?)?
        (?:\s*\(?[A-Z]{{1,4}}T\)?)?
    )?
    (?P<range>\s+(?:-|\u2013|to)\s+\d.*)?  # the end of a range adds nothing to its start
    """,
    re.VERBOSE | re.IGNORECASE,
)
_ISO_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)[T ]([01]\d|2[0-3]):([0-5]\d)(?::00)?(Z|\+00:00)?")
_CLOCK_RANGE = re.compile(r"^(\d\d?:\d\d)[-\u2013](\d\d?:\d\d)$")
_COMPACT = re.compile(r"((?:19|20)\d{6})(\d\d|\d{4}|\d{6})?")
_LONGEST_STAMP = 100
_LAST_SHORT_YEAR = 68  # 68 is 2068 and 69 is 1969, as in POSIX


class Stamp(NamedTuple):
    """`date` is still text, as only a whole column shows whether day or month comes first."""

    date: str | None
    seconds: int | None = None  # after midnight
    utc_offset: int | None = None
    is_range: bool = False


def parse_stamp(cell: str, *, compact: bool = False) -> Stamp | None:
    """A date, a clock time or both; None for anything else.

    `compact` also allows 202401312300, which only a column's name tells from a number.
    """
    if iso := _ISO_STAMP.fullmatch(cell):  # the commonest form, read the quick way
        return Stamp(iso[1], int(iso[2]) * HOUR + int(iso[3]) * MINUTE, 0 if iso[4] else None)
    if len(cell) > _LONGEST_STAMP:
        return None
    if compact and (digits := _COMPACT.fullmatch(cell)):
        return parse_stamp(f"{digits[1]} {digits[2]}") if digits[2] else Stamp(digits[1])
    match = _STAMP.fullmatch(_plain(cell))
    if not match or not (match["date"] or match["hour"]):
        return None
    if not match["hour"]:
        return Stamp(match["date"])
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    seconds = hour * HOUR + int(match["minute"] or 0) * MINUTE + int(match["second"] or 0)
    seconds += bool(match["fraction"]) and match["fraction"][1] >= "5"
    offset = 0 if match["utc"] else None
    if match["sign"]:
        size = int(match["zone_hours"]) * HOUR + int(match["zone_minutes"] or 0) * MINUTE
        offset = -size if match["sign"] == "-" else size
    return Stamp(match["date"], seconds, offset, bool(match["range"]))


def _plain(cell: str) -> str:
    """Without accents, and with spaces in a range such as 00:00-01:00."""
    if not cell.isascii():
        cell = "".join(
            c for c in unicodedata.normalize("NFKD", cell) if not unicodedata.combining(c)
        )
    return _CLOCK_RANGE.sub(r"\1 - \2", cell)


def day_numbers(dates: Iterable[str], order: str) -> dict[str, int]:
    """The ordinal of each date that can be read in this order: "dmy", "mdy" or "ymd".

    A year of four digits in front, or a month's name, leaves no choice and overrules the order.
    """
    parts = {text: _parts(text, order) for text in dates}
    # Typical-year files give no year.
    has_leap_day = any((each.get("m"), each.get("d")) == (2, 29) for each in parts.values())
    numbers = {}
    for text, each in parts.items():
        year = each.get("y", 2004 if has_leap_day else 2001)
        year += 0 if year > 99 else 2000 if year <= _LAST_SHORT_YEAR else 1900
        try:
            numbers[text] = date(year, each["m"], each["d"]).toordinal()
        except (KeyError, ValueError, OverflowError):
            continue
    return numbers


def has_year(text: str) -> bool:
    return "y" in _parts(text, "dmy")


def _parts(text: str, order: str) -> dict[str, int]:
    if len(text) == 8 and text.isdecimal():
        text = f"{text[:4]} {text[4:6]} {text[6:]}"
    numbers = re.findall(r"\d+", text)
    parts = {}
    if numbers and len(numbers[0]) == 4:
        order = "ymd"
    elif len(numbers) == 3 and len(numbers[-1]) == 4 and order == "ymd":
        return {}
    if name := re.search(rf"(?<![a-z]){_MONTH}", text, re.IGNORECASE):
        parts["m"] = next(
            n for n, m in enumerate(_MONTHS, 1) if re.match(m, name[0], re.IGNORECASE)
        )
        order = order.replace("m", "")
    elif len(numbers) == 2:
        order = order.replace("y", "")
    if len(numbers) != len(order):
        return {}
    return parts | dict(zip(order, map(int, numbers), strict=True))
