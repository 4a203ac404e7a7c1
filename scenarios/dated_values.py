"""A dated scenario's series, joined by time and cut into the same days."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ..core.arrays import Floats
from ..data.dated_files import read_dated_series
from ..data.joined_series import FOREVER, JoinedSeries, join_files
from ..data.resampling import period_seconds
from ..data.settings import Clock, FileSeries, ListSeries, SyntheticSeries
from ..data.span_values import complete_values, known_values
from ..data.spans import Span, moment_in_utc
from ..data.tables.stamps import DAY
from ..data.times.universal import local_text, to_wall
from ..data.times.zones import zone_named
from ..errors import InputError
from . import limits
from .places import blame
from .schema import Scenario
from .series_values import scaled_values, values_in_a_row

AnySeries: TypeAlias = FileSeries | ListSeries | SyntheticSeries


class DatedValues:
    """Files are placed by their times. Lists and synthetic series begin at the span's start."""

    def __init__(self, scenario: Scenario, series: Mapping[str, AnySeries]) -> None:
        """`series` are by key, and do not include `observed`."""
        self._scenario, self._series = scenario, series
        self._clock = Clock(scenario.periods, scenario.period_hours)
        self._zone = zone_named(scenario.time_zone or "UTC", "time_zone")
        self._files: dict[str, JoinedSeries] = {}
        self._lists: dict[str, Floats] = {}
        for key, each in series.items():
            with blame(key):
                if isinstance(each, FileSeries):
                    self._files[key] = _joined(key, each, self._zone)
                else:
                    self._lists[key] = values_in_a_row(key, each, self._clock)
        self.span = self._shared_span()
        limits.check_span(scenario, self.span)

    def by_day(self, key: str) -> Floats:
        """[day, period]"""
        span, series = self.span, self._series[key]
        with blame(key):
            if isinstance(series, FileSeries):
                return span.by_day(complete_values(key, self._files[key], series, span))
            values = self._lists[key]
            if values.size != span.periods and values.size < span.count:
                is_list = isinstance(series, ListSeries)
                remedy = "Add values" if is_list else f"Raise its `days` to {self._whole_days()}"
                raise InputError(
                    f"the series ends early: it has {values.size} values, which last until "
                    f"{local_text(span.start + values.size * span.period, span.zone)}, and the "
                    f"scenario runs {span.text}. {remedy}, or set an earlier `end`."
                )
            return span.by_day(np.resize(values, span.count))

    def observed(self) -> Floats | None:
        """[day, period], with NaN where there is no price. Prices of one day do not repeat."""
        span, series = self.span, self._scenario.observed
        if series is None:
            return None
        with blame("observed"):
            if isinstance(series, float):
                values = np.full(span.count, series)
            elif isinstance(series, FileSeries):
                values = known_values(_joined("observed", series, self._zone), series, span)
            else:
                values = values_in_a_row("observed", series, self._clock)[: span.count]
        return span.by_day(values, np.nan)

    def _whole_days(self) -> int:
        return -((self.span.start - self.span.end) // DAY)

    def _shared_span(self) -> Span:
        scenario, period = self._scenario, period_seconds(self._clock)
        start, starter = self._start(period)
        end, ender = self._end(start, period)
        if end <= start:
            raise InputError(
                f"The scenario covers no time: {starter} starts at {local_text(start, self._zone)}"
                f", and {ender} ends at {local_text(end, self._zone)} ({self._zone}). Check "
                "`start`, `end` and the files' dates."
            )
        if scenario.calendar_days is not None:
            end = min(end, start + scenario.calendar_days * scenario.periods * period)
        return Span(start, end, period, scenario.periods, self._zone)

    def _start(self, period: int) -> tuple[int, str]:
        """The time, and what sets it."""
        if self._scenario.start is not None:
            return moment_in_utc(self._scenario.start, self._zone, is_end=False), "the scenario"
        if not self._files:
            raise InputError("start: is missing, and no series has dates to take it from. Add it.")
        key, latest = max(self._files.items(), key=lambda pair: pair[1].start)
        start = latest.start
        if DAY % period == 0:  # periods keep to the local clock, though a file starts amid one
            start += -int(to_wall(np.array([start]), self._zone)[0]) % period
        return start, f"{key} ({latest.source(0)})"

    def _end(self, start: int, period: int) -> tuple[int, str]:
        """The time, and what sets it."""
        scenario = self._scenario
        if scenario.end is not None:
            return moment_in_utc(scenario.end, self._zone, is_end=True), "the scenario"
        ends = [(each.end, f"{key} ({each.source(-1)})") for key, each in self._files.items()]
        for key, values in self._lists.items():
            if values.size != scenario.periods:
                ends.append((start + values.size * period, key))
        if ends and min(ends)[0] < FOREVER:
            return min(ends)
        if scenario.calendar_days is None and not scenario.has_days:
            raise InputError("end: is missing, and no series has an end to take it from. Add it.")
        days = scenario.calendar_days or scenario.days
        return start + days * scenario.periods * period, "the scenario"


def _joined(key: str, spec: FileSeries, zone: tzinfo) -> JoinedSeries:
    if spec.time_zone is not None and zone_named(spec.time_zone, "time_zone") != zone:
        raise InputError(
            f"its `time_zone` is {spec.time_zone}, and the scenario's is {zone}. A dated scenario "
            "has one, at the top level. For the zone of this file's stamps, set `file_time_zone`."
        )
    parts = [read_dated_series(Path(file), spec, zone) for file in spec.files]
    scaled = [replace(part, values=scaled_values(key, spec, part)) for part in parts]
    return join_files(scaled, bool(spec.holds), zone)
