"""Decides whether a column's dates have the day or the month first."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from ...core.arrays import Ints
from ..tables.cells import Table
from ..tables.stamps import day_numbers

_ORDERS = ("dmy", "mdy", "ymd")
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d+")


def days_of_dates(
    table: Table, dates: Sequence[str], order: str | None, *, is_daily: bool
) -> tuple[Ints, str | None]:
    """Each row's day as an ordinal, and the order if the dates depend on one."""
    distinct = sorted(set(dates))
    readings = {each: day_numbers(distinct, each) for each in _ORDERS}
    depends = any(days != readings["dmy"] for days in readings.values())
    chosen = order or max(readings, key=lambda each: len(readings[each]))
    for row, text in enumerate(dates):
        if text not in readings[chosen]:
            rule = f"with `date_order` {order}" if order else "like the column's others"
            raise table.error(row, f"'{text}' is not a date {rule}. Correct it or delete the row")
    if order is None:
        possible = {each: days for each, days in readings.items() if len(days) == len(distinct)}
        chosen = _evident_order(table, dates, possible, is_daily)
    days = readings[chosen]
    return np.array([days[text] for text in dates], dtype=np.int64), chosen if depends else None


def _evident_order(
    table: Table, dates: Sequence[str], possible: dict[str, dict[str, int]], is_daily: bool
) -> str:
    # With one row for each date, the first days of the months look like consecutive days.
    if not is_daily:
        possible = {o: days for o, days in possible.items() if _is_unbroken(days)} or possible
    if len(possible) > 1:
        possible.pop("ymd", None)  # a year of two digits seldom comes first
    if "dmy" in possible and _DOTTED.fullmatch(dates[0]):
        return "dmy"
    if len(possible) == 1 or possible["dmy"] == possible["mdy"]:
        return next(iter(possible))
    row = next(i for i, text in enumerate(dates) if possible["dmy"][text] != possible["mdy"][text])
    first, second = (date.fromordinal(possible[order][dates[row]]) for order in ("dmy", "mdy"))
    raise table.error(
        row,
        f"the date '{dates[row]}' is ambiguous: {first.day} {first:%B} with the day first, or "
        f"{second.day} {second:%B} with the month first. Set `date_order` to dmy or mdy",
    )


def _is_unbroken(days: dict[str, int]) -> bool:
    ordinals = set(days.values())
    return max(ordinals) - min(ordinals) < len(ordinals)
