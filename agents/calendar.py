"""What agents and markets may ask of a scenario's data."""

from typing import Protocol

from ..core.arrays import Floats
from ..data.dated_days import DatedDays
from ..data.dates import Dates
from ..data.day_files import DayFile
from ..data.settings import Clock, Series, WindData
from ..grid.feeder import Feeder


class Calendar(Protocol):
    """The days that a scenario's series describe. A run goes through them again and again."""

    days: int
    periods: int
    clock: Clock
    dates: Dates | None  # in a dated scenario
    observed: Floats | None  # real prices, [day, period], with NaN where there is none

    def power(self, series: Series) -> Floats:
        """[day, period]: MW, or for `Prices` as they are written."""

    def readings(self, data: WindData) -> Floats:
        """[row, column], with NaN where a value is missing."""

    def table(self, data: DayFile) -> DatedDays: ...

    def feeder(self, name: str) -> Feeder: ...
