"""Finds the columns of a table that tell the time, by their names and their cells."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ..tables.cells import Table
from ..tables.stamps import Stamp, parse_stamp
from .zones import fixed_offset

_MARKET = r"(opr|local|utc|delivery|trad(e|ing)|settlement|market)?"
_HOUR_NAME = re.compile(
    rf"{_MARKET}(hours?|hr|h|he|stunde|heure|h?ora|uur)(end(ing)?|beginning|start(ing)?|ofday)?"
    r"(utc|gmt|local)?"
)
_PERIOD_NAME = re.compile(rf"{_MARKET}(periodo?|interval|sp|ptu|isp|quarter(hour)?)")
_TIME_NAME = re.compile(
    rf"(unix|{_MARKET})(date?|datum|fecha|dt|time|zeit|datetime|timestamp|ts|epoch)"
    r"(utc|gmt|local|m?s)?"
)
_MINUTE_NAME = re.compile(r"minutes?")
_COUNTER_NAME = re.compile(r"year|month|day|minute|step|index|t")
_ZONE_IN_NAME = re.compile(r"(?:utc|gmt)( ?[-+][\d:]+)?", re.IGNORECASE)
_END_WORDS = {"end", "ending", "ende", "bis", "he", "fin"}
_START_WORDS = {"start", "starting", "begin", "beginning", "von", "from", "hb"}
_END_NAMES = re.compile(r"settlementdate|oprhr|(interval|hour|period)end.*|end(time|date).*")
_START_NAMES = re.compile(r"(interval|hour|period)?(start|begin).*")
_ROWS_SAMPLED = 50


@dataclass(frozen=True)
class TimeColumns:
    """Columns that together give one time for each row."""

    date: Sequence[int] = ()  # one column; or year, month and day; or month and day
    clock: int | None = None  # clock times or numbered hours; it may be the date's column
    minute: int | None = None
    period: int | None = None  # numbers the parts of the hour, or else of the day
    count: int | None = None  # days or seconds since some moment

    @property
    def all(self) -> list[int]:
        columns = (*self.date, self.clock, self.minute, self.period, self.count)
        return [column for column in dict.fromkeys(columns) if column is not None]


def find_time_columns(
    table: Table, value_columns: Collection[int], named: Sequence[str] | None
) -> list[TimeColumns]:
    """Each way in which the table tells the time, best first."""
    if named is None:
        columns = [column for column in range(len(table.names)) if column not in value_columns]
    else:
        columns = [table.find_column(name) for name in named]
    columns.sort(key=lambda column: says_end(table.names[column]) is True)
    samples = {column: stamps for column in columns if (stamps := _sample(table, column, named))}
    dated = [column for column, stamps in samples.items() if stamps[0].date]
    timed = [c for c, stamps in samples.items() if any(s.seconds is not None for s in stamps)]
    others = [column for column in columns if column not in dated]
    by_name = {letters(table.names[column]): column for column in reversed(others)}

    parts = _parts_of_the_day(table, others, timed, bool(dated), bool(named))
    clock = parts.clock
    full = [column for column in dated if column in timed]
    if clock is not None or parts.period is not None:  # a spreadsheet adds 00:00 to a date
        full = [column for column in full if not _is_all_midnight(table, column)]
    found = [TimeColumns([column], column) for column in full]

    date = [column for column in dated if column not in full][:1]
    if not date and {"month", "day"} <= by_name.keys():
        date = [by_name[name] for name in ("year", "month", "day") if name in by_name]
    if date and (clock is not None or not found):
        found.append(replace(parts, date=date))
    if found:
        return found
    counts = [
        c for c in others if c != clock and (named or _TIME_NAME.fullmatch(letters(table.names[c])))
    ]
    if counts:
        found.append(replace(parts, count=counts[0]))
    return found if clock is None else [*found, parts]


def tells_time(name: str) -> bool:
    """Whether a column of this name numbers the rows, and so is not a series."""
    patterns = (_HOUR_NAME, _PERIOD_NAME, _TIME_NAME, _COUNTER_NAME)
    return any(pattern.fullmatch(letters(name)) for pattern in patterns)


def says_end(name: str) -> bool | None:
    """Whether a column of this name holds the ends of intervals; None if the name does not say."""
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
    if words & _START_WORDS or _START_NAMES.fullmatch(letters(name)):
        return False
    return True if words & _END_WORDS or _END_NAMES.fullmatch(letters(name)) else None


def offset_in_name(name: str) -> int | None:
    """Of a heading such as "time_utc" or "Time (UTC+1)"."""
    if not (match := _ZONE_IN_NAME.search(name)):
        return None
    return fixed_offset(match[1]) if match[1] else 0


def letters(name: str) -> str:
    return re.sub(r"[(\[].*|[\W_]", "", name.casefold())


def _parts_of_the_day(
    table: Table, columns: list[int], timed: list[int], has_dates: bool, are_named: bool
) -> TimeColumns:
    """Among columns without dates. `timed` are those that hold clock times."""

    def called(pattern: re.Pattern[str]) -> list[int]:
        return [column for column in columns if pattern.fullmatch(letters(table.names[column]))]

    clocks = [column for column in columns if column in timed] + called(_HOUR_NAME)
    clocks += [column for column in called(_TIME_NAME) if _counts_hours(table, column)]
    if are_named:
        unknown = [column for column in columns if not tells_time(table.names[column])]
        clocks += [column for column in unknown if has_dates or _counts_hours(table, column)]
    clock, minute, period = (
        next(iter(each), None) for each in (clocks, called(_MINUTE_NAME), called(_PERIOD_NAME))
    )
    return TimeColumns(clock=clock, minute=minute, period=period)


def _sample(table: Table, column: int, named: Sequence[str] | None) -> list[Stamp]:
    """Some stamps of the column; none if most of its cells are something else."""
    compact = bool(named or _TIME_NAME.fullmatch(letters(table.names[column])))
    rows = table.rows[:_ROWS_SAMPLED] + table.rows[:: len(table.rows) // _ROWS_SAMPLED + 1]
    cells = [row.cells[column] for row in rows if row.cells[column]]
    stamps = [stamp for cell in cells if (stamp := parse_stamp(cell, compact=compact))]
    return stamps if 2 * len(stamps) >= len(cells) else []


def _is_all_midnight(table: Table, column: int) -> bool:
    stamps = (parse_stamp(cell, compact=True) for cell in set(table.cells(column)))
    return not any(stamp and stamp.seconds for stamp in stamps)


def _counts_hours(table: Table, column: int) -> bool:
    """Whether it goes round the hours of a day. A longer count may be of any step."""
    labels = set(table.cells(column))
    return labels in ({str(hour + first) for hour in range(24)} for first in (0, 1))
