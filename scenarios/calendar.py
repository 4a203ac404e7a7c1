"""A scenario's data, read once and cut into the same days."""

import datetime
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.notes import note
from ..core.spec import parts_of
from ..data.dated_days import DatedDays
from ..data.dates import Dates
from ..data.day_files import DayFile
from ..data.settings import Clock, FileSeries, ListSeries, Series, SyntheticSeries, WindData
from ..errors import InputError
from ..grid.feeder import Feeder, read_feeder
from .dated_values import AnySeries, DatedValues
from .places import blame
from .schema import Scenario
from .series_values import DailyPower, days_of, power_by_day, readings_of

_Data = FileSeries | ListSeries | SyntheticSeries | WindData | DayFile


class SeriesCalendar:
    """A series of one day repeats. Longer ones must be equally long, or cover `calendar_days`.

    In a dated scenario they are joined by time instead.
    """

    dates: Dates | None = None
    observed: Floats | None = None

    def __init__(self, scenario: Scenario) -> None:
        self.periods = scenario.periods
        self.clock = Clock(scenario.periods, scenario.period_hours, scenario.first_hour)
        found = {key: part for key, part in parts_of(scenario) if isinstance(part, _Data)}
        self.is_synthetic = any(
            getattr(each, "synthetic", None) or getattr(each, "origin", None) == "synthetic"
            for each in found.values()
        )
        self._values: dict[str, Any] = {}
        self._feeders: dict[str, Feeder] = {}
        join = self._join_by_time if scenario.is_dated else self._join_by_position
        self.days = join(scenario, found)

    def _join_by_time(self, scenario: Scenario, found: dict[str, _Data]) -> int:
        """Returns the number of days."""
        first_keys: dict[str, str] = {}  # many plants may name one series
        series: dict[str, AnySeries] = {}
        for key, data in found.items():
            if not isinstance(data, AnySeries):
                with blame(key):
                    if self._read(key, data) > 1:
                        raise InputError(
                            "this table's days cannot be joined to a dated scenario's. Remove "
                            "`start`, `end`, `observed` and `dated`."
                        )
            elif key != "observed" and first_keys.setdefault(repr(data), key) == key:
                series[key] = data
        dated = DatedValues(scenario, series)
        for name, key in first_keys.items():
            self._values[name] = DailyPower(dated.by_day(key))
        self.dates, self.observed = dated.span.dates(), dated.observed()
        return dated.span.days

    def _join_by_position(self, scenario: Scenario, found: dict[str, _Data]) -> int:
        """Returns the number of days."""
        if scenario.time_zone is not None:
            note("time_zone is unused: the scenario has no dates. Add `dated: true`.")
        lengths = {}
        for key, data in found.items():
            with blame(key):
                lengths[key] = self._read(key, data)
        series = {key: self._values[repr(each)] for key, each in found.items() if lengths[key] > 1}
        _note_other_starts(
            {
                k: s.first_date
                for k, s in series.items()
                if isinstance(s, DailyPower) and s.first_date
            }
        )
        # A history of prices is played once, so it ends with the run.
        dated = [lengths[k] for k, each in found.items() if isinstance(each, DayFile)]
        played = min(max(dated), scenario.days) if max(dated, default=1) > 1 else None
        return _common_length(lengths, scenario.calendar_days or played)

    def power(self, series: Series) -> Floats:
        values = (
            series if isinstance(series, float) else self._values[repr(series)].values[: self.days]
        )
        return np.array(np.broadcast_to(values, (self.days, self.periods)), order="C")

    def readings(self, data: WindData) -> Floats:
        return self._values[repr(data)]

    def table(self, data: DayFile) -> DatedDays:
        return self._values[repr(data)]

    def feeder(self, name: str) -> Feeder:
        if name not in self._feeders:
            self._feeders[name] = read_feeder(name)
        return self._feeders[name]

    def _read(self, key: str, data: _Data) -> int:
        """Returns how many days of the calendar it gives."""
        name, values = repr(data), self._values
        if isinstance(data, WindData):
            values[name] = values[name] if name in values else readings_of(data)
            return 1
        if isinstance(data, DayFile):
            values[name] = values[name] if name in values else days_of(data)
            return data.calendar_days(values[name], self.clock)
        values[name] = values[name] if name in values else power_by_day(key, data, self.clock)
        return len(values[name].values)


def _note_other_starts(first_dates: dict[str, datetime.date]) -> None:
    first_with = {date: key for key, date in reversed(first_dates.items())}
    if len(first_with) > 1:
        starts = ", ".join(f"{key} on {date}" for date, key in sorted(first_with.items()))
        note(
            f"The series start on different days: {starts}. They are matched by position, not by "
            "date. If they should coincide, cut the files to one stretch, and check `time_zone`."
        )


def _common_length(lengths: dict[str, int], asked: int | None) -> int:
    longest = max(lengths.values(), default=1)
    days = asked or longest
    for key, length in lengths.items():
        if 1 < length < days:
            other = "calendar_days is" if asked else f"{max(lengths, key=lengths.__getitem__)} has"
            raise InputError(
                f"{key}: the series is too short: it has {length} days, and {other} {days}. "
                f"Lengthen it, or set `calendar_days: {length}` to use that many days of each."
            )
    return min(days, longest)
