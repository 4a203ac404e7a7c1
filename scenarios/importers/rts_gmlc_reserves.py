"""From RTS-GMLC's reserve products to the market's one, whose requirement is their sum."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...data.dated_days import HOURS, read_days
from ...data.tables.cells import Table, same_name
from ...data.tables.reading import read_table
from ...errors import InputError
from .omissions import Omissions
from .rts_gmlc_source import SourceFolder, SourceRow, named_rows

_FILE = "reserve.csv"
_SHORTAGE_PRICE = 4000.0  # as in the data set's own model for PLEXOS


class SourceReserves:
    def __init__(self, source: SourceFolder, days: list[date], omissions: Omissions) -> None:
        """Every requirement must cover `days`."""
        self._upward: list[SourceRow] = []
        self._constant = 0.0
        self._series: list[dict[date, Floats]] = []
        scheduled = source.listed("Reserve_Products")
        for row in source.rows("reserves.csv", "Reserve Product"):
            if not any(_belongs_to(row.name, each) for each in scheduled):
                what = "Reserves that simulation_objects.csv does not schedule are left out."
                omissions.add(what, [row.name])
                source.pass_over("Reserve", row.name)
                continue
            direction = row.label("Direction")
            if direction.lower() == "down":
                omissions.add("Downward reserves are left out.", [row.name])
                source.pass_over("Reserve", row.name)
                continue
            if direction.lower() != "up":
                raise row.error(f"has '{direction}' in the column 'Direction'. Write Up or Down")
            self._upward.append(row)
            if path := source.file_of("Reserve", row.name, "Requirement"):
                self._series.append(_requirement(path, row.name, days))
            else:
                self._constant += row.amount("Requirement (MW)")
        omissions.add(
            "Upward reserves are added up into one product, without their areas, response times "
            "and lists of who may provide them.",
            [row.name for row in self._upward],
        )

    def settings(self, agents: Iterable[Mapping[str, Any]]) -> dict[str, Any] | bool:
        if not self._upward:
            return False
        return {
            "requirement": {"file": _FILE, "column": "mw"} if self._series else self._constant,
            "capacity_share": self._capacity_share(agents),
            "price_cap": _SHORTAGE_PRICE,
        }

    def made_files(self) -> dict[str, str]:
        """All days of the data, so that a run with another `start` finds its own."""
        if not self._series:
            return {}
        lines = ["time,mw"]
        for day in sorted(set.intersection(*map(set, self._series))):
            total = self._constant + np.sum([each[day] for each in self._series], axis=0)
            lines += [f"{day} {hour:02}:00,{mw:.10g}" for hour, mw in enumerate(total)]
        return {_FILE: "\n".join([*lines, ""])}

    def _capacity_share(self, agents: Iterable[Mapping[str, Any]]) -> float:
        """What the thermal fleet can add within the time by which all the products are due."""
        hours = max(row.amount("Timeframe (sec)") for row in self._upward) / 3600
        reach = capacity = 0.0
        for unit in agents:
            if unit["kind"] == "unit":
                span = unit["capacity"] - unit["min_output"]
                reach += min(hours * unit["ramp_up"], span) if "ramp_up" in unit else span
                capacity += unit["capacity"]
        return round(reach / capacity, 3) if capacity else 1.0


def _belongs_to(product: str, family: str) -> bool:
    """Spin_Up stands for Spin_Up_R1 and those of the other areas."""
    return f"{product}_".lower().startswith(f"{family}_".lower())


def _requirement(path: Path, product: str, needed: list[date]) -> dict[date, Floats]:
    """MW in each hour of the days that have all of them."""
    table = read_table(path, expected_name="Year")
    has_day_rows = "1" in table.names and not any(same_name(product, n) for n in table.names)
    by_day = _day_rows(table) if has_day_rows else _hour_rows(path, product)
    for day in needed:
        if day not in by_day:
            raise InputError(f"{path} has no row for {day}. Add it, or choose other days.")
        if not (is_given := by_day[day] >= 0.0).all():
            raise InputError(
                f"{path}: the column '{product}' needs a number of 0 or more for {day}, period "
                f"{is_given.argmin() + 1}."
            )
    return {day: values for day, values in by_day.items() if (values >= 0.0).all()}


def _hour_rows(path: Path, product: str) -> dict[date, Floats]:
    days = read_days(path, [product])
    return dict(zip(days.dates or [], days.values[..., 0], strict=False))


def _day_rows(table: Table) -> dict[date, Floats]:
    """A row for each day and a column for each hour, which a scenario cannot name as a series."""
    by_day = {}
    for row in named_rows(table, "Year", may_repeat=True):
        parts = [row.whole_number(heading) for heading in ("Year", "Month", "Day")]
        try:
            day = date(*parts)
        except (ValueError, OverflowError):
            raise table.error(
                row.row, "the columns 'Year', 'Month' and 'Day' give no date"
            ) from None
        if day in by_day:
            raise table.error(row.row, f"there is another row for {day} above. Remove one of them")
        dated = SourceRow(str(day), table, row.row, row.numbers)
        by_day[day] = np.array([dated.amount(str(hour + 1)) for hour in range(HOURS)])
    return by_day
