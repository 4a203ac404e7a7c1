"""A day, as assets and strategies see it. Arrays are [world, period, ...]."""

from collections.abc import Mapping
from typing import Any

from ...core.arrays import Floats, Ints
from ...errors import InputError


class Today:
    """Each world can be on another day of the calendar, and may play only one of its periods."""

    held: Floats | None = None  # MW of reserve that each asset keeps free
    called: Floats | None = None  # MW of its reserve that real time has called

    def __init__(
        self, rows: Ints, periods_a_day: int, weather: Floats, given: Mapping[str, Floats]
    ) -> None:
        """`rows` count the periods through the calendar. `weather` is by agent."""
        self.rows, self._periods_a_day = rows, periods_a_day
        self.weather, self.given = weather, given
        self.notes: dict[object, Any] = {}  # what a part keeps for later in the day, under itself

    @property
    def calendar_day(self) -> Ints:
        """[world], from 0."""
        return self.rows[:, 0] // self._periods_a_day

    @property
    def period(self) -> Ints:
        """[world, period], from 0."""
        return self.rows % self._periods_a_day

    def today(self, series: Floats) -> Floats:
        """From [calendar day, period, ...] to [world, period, ...]."""
        if getattr(series, "shape", ())[1:2] != (self._periods_a_day,):
            raise InputError(
                "day.today needs an array [calendar day, period, ...]. Declare the setting as a "
                "gridagora.Series."
            )
        return series.reshape(-1, *series.shape[2:]).take(self.rows, axis=0)
