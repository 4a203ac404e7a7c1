"""Reads a file's columns with their times in UTC, and keeps them until the file changes."""

import hashlib
from datetime import tzinfo
from pathlib import Path

import numpy as np

from ..errors import InputError
from .series import TimeSeries, only_series
from .settings import FileSeries, TableSpec
from .tables.cells import Table, same_name
from .tables.csv_numbers import is_missing
from .tables.files import read_bytes
from .tables.numbers import column_numbers
from .tables.reading import rows_where, table_in
from .times.time_columns import find_time_columns
from .times.timeline import Timeline
from .times.universal import local_text
from .times.utc_spans import UtcSpans, read_utc_spans

_MOST_FILES_KEPT = 64


class _ParsedFile:
    """One content of a file. Its rows, times and columns are each worked out once."""

    def __init__(self, path: Path, digest: bytes) -> None:
        self.path, self.digest = path, digest
        self._tables: dict[tuple[str | None, ...], Table] = {}
        self._spans: dict[str, UtcSpans] = {}
        self._series: dict[str, TimeSeries] = {}

    def series(self, raw: bytes, spec: FileSeries, zone: tzinfo) -> TimeSeries:
        reading = repr([zone, spec.holds, *(getattr(spec, key) for key in TableSpec.model_fields)])
        key = f"{reading} {spec.column!r}"
        if key not in self._series:
            self._series[key] = self._read(self._table(raw, spec), reading, spec, zone)
        return self._series[key]

    def _table(self, raw: bytes, spec: FileSeries) -> Table:
        """A column's name helps to find the sheet and the header, so another may need another."""
        key = (spec.sheet, spec.encoding, spec.separator)
        if spec.column is not None:
            for (*settings, _), table in self._tables.items():
                is_comparable = table.source.format != "Excel" or spec.sheet is not None
                has_it = any(same_name(spec.column, name) for name in table.names)
                if tuple(settings) == key and is_comparable and has_it:
                    return table
        if (*key, spec.column) not in self._tables:
            self._tables[*key, spec.column] = table_in(self.path, raw, spec, spec.column)
        return self._tables[*key, spec.column]

    def _read(self, whole: Table, reading: str, spec: FileSeries, zone: tzinfo) -> TimeSeries:
        table = rows_where(whole, spec.where)
        if len(table.rows) > 1 and all(map(is_missing, table.rows[0].cells)):  # dashes for units
            table = table.with_rows(range(1, len(table.rows)))
        column = only_series(table, spec) if spec.column is None else table.find_column(spec.column)
        ways = find_time_columns(table, [column], spec.time_columns)
        key = f"{reading} {ways} {table.source} {table.names}"
        if key not in self._spans:
            self._spans[key] = read_utc_spans(table, column, ways, spec, zone)
        spans = self._spans[key]
        values, mark = column_numbers(table, column, spec.decimal, whole)
        rows = np.flatnonzero(~np.isnan(values))
        if not rows.size:
            raise InputError(
                f"{table.path}: column '{table.names[column]}' is empty. Name another."
            )
        if (skipped := rows[spans.is_skipped[rows]]).size:
            day = local_text(spans.starts[skipped[0]], zone).split()[0]
            raise table.error(
                skipped[0],
                f"column '{table.names[column]}' has a value at a time that the clocks of "
                f"{spec.file_time_zone or zone} skip, on {day}. "
                "If the file keeps standard time all year, set `file_time_zone` to an offset such "
                "as UTC+1",
            )
        rows = rows[np.argsort(spans.starts[rows], kind="stable")]
        starts, lengths = spans.starts[rows], (spans.ends - spans.starts)[rows]
        timeline = Timeline(
            rows, starts, lengths, int(np.median(lengths)), is_dated=True, zone="UTC"
        )
        return TimeSeries(table, column, timeline, values[rows], mark)


_parsed: dict[Path, _ParsedFile] = {}  # the one used last comes last


def read_dated_series(path: Path, spec: FileSeries, zone: tzinfo) -> TimeSeries:
    """The rows that have a value, in order of time. Callers share it, and must not change it."""
    raw = read_bytes(path)
    digest = hashlib.sha1(raw, usedforsecurity=False).digest()
    parsed = _parsed.pop(path, None)
    if parsed is None or parsed.digest != digest:
        parsed = _ParsedFile(path, digest)
    _parsed[path] = parsed
    if len(_parsed) > _MOST_FILES_KEPT:
        del _parsed[next(iter(_parsed))]
    return parsed.series(raw, spec, zone)
