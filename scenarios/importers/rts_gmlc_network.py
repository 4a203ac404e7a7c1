"""From RTS-GMLC's buses and branches to a network, and from its areas to zones."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from ...errors import InputError
from .omissions import Omissions
from .rts_gmlc_source import SourceFolder, SourceRow


class SourceNetwork:
    def __init__(self, source: SourceFolder, omissions: Omissions) -> None:
        self._source = source
        rows = source.rows("bus.csv", "Bus ID")
        if not rows:
            raise InputError(f"{source.tables / 'bus.csv'} has no buses. Enter them.")
        self.buses = {row.whole_number("Bus ID"): row for row in rows}
        self.areas: dict[str, list[int]] = {}
        for bus, row in self.buses.items():
            area = row.label("Area").removesuffix(".0")  # as a table of floats is saved
            self.areas.setdefault(area, []).append(bus)
        if source.has("dc_branch.csv"):
            lines = [row.name for row in source.rows("dc_branch.csv", "UID")]
            omissions.add("DC lines are left out.", lines)

    def tables(self) -> dict[str, Any]:
        return {
            "name": "RTS-GMLC",
            "buses": [[bus, row.amount("MW Load")] for bus, row in self.buses.items()],
            "lines": [_line(row, self.buses) for row in self._source.rows("branch.csv", "UID")],
        }

    def load_files(self) -> dict[str, Path]:
        """By area. One without load at any bus needs none."""
        files = {}
        for area, buses in self.areas.items():
            if path := self._source.file_of("Area", area, "MW Load"):
                files[area] = path
            elif any(self.buses[bus].amount("MW Load") for bus in buses):
                raise self._source.no_pointer("Area", area, "MW Load")
        if not files:
            raise self._source.no_pointer("Area", next(iter(self.areas)), "MW Load")
        return files

    def zones(self) -> dict[str, Any]:
        zones: dict[str, Any] = {f"area_{area}": {"buses": at} for area, at in self.areas.items()}
        for area, path in self.load_files().items():
            zones[f"area_{area}"]["demand"] = self._source.series(path, area)
        return zones


def _line(row: SourceRow, buses: Collection[int]) -> list[float | None]:
    """As in MATPOWER, a ratio of 0 is no transformer, and a rating of 0 no limit."""
    start, end = row.bus("From Bus", buses), row.bus("To Bus", buses)
    if start == end:
        raise row.error(f"has {end} in both the columns 'From Bus' and 'To Bus'")
    reactance = row.number("X") * (row.amount("Tr Ratio") or 1.0)
    return [start, end, round(reactance, 10), row.amount("Cont Rating") or None, 0]
