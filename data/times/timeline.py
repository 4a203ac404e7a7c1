"""When each row of a table starts on the local clock, and how long it lasts."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...core.arrays import Bools, Ints
from ..tables.stamps import DAY, MINUTE
from .wall_clock import occurrences
from .zones import ClockChange, as_datetime


@dataclass(frozen=True)
class Timeline:
    """Rows in time order. Two have the same start only where the clocks go back."""

    rows: Ints  # of the table
    starts: Ints  # on the local clock; see `zones.as_datetime`
    lengths: Ints
    interval: int  # the usual length
    columns: list[int] = field(default_factory=list)  # none if only the rows' order tells the time
    changes: list[ClockChange] = field(default_factory=list)
    is_dated: bool = False
    stamps_end: bool = False
    date_order: str | None = None
    zone: str | None = None  # None for the file's own local time

    def only(self, chosen: Bools | Ints) -> "Timeline":
        return replace(
            self, rows=self.rows[chosen], starts=self.starts[chosen], lengths=self.lengths[chosen]
        )

    def in_order(self) -> "Timeline":
        return self.only(np.lexsort((occurrences(self.starts), self.starts)))

    def text(self, seconds: float) -> str:
        layout = "%H:%M:%S" if seconds % MINUTE else "%H:%M"
        if self.is_dated:
            return f"{as_datetime(seconds):%Y-%m-%d {layout}}"
        day = int(seconds // DAY - self.starts[0] // DAY) + 1
        return f"{as_datetime(seconds % DAY + 1000 * DAY):{layout}} on day {day}"


def consecutive(count: int, interval: int) -> Timeline:
    """Rows that follow one another from a midnight."""
    rows = np.arange(count, dtype=np.int64)
    return Timeline(rows, rows * interval, np.full(count, interval, np.int64), interval)
