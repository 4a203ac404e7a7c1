"""What the readers understand of a file, as plain data."""

from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..data.series import TimeSeries, series_columns, series_in
from ..data.settings import FileSeries
from ..data.tables.cells import Table
from ..data.tables.numbers import column_numbers
from ..data.tables.reading import read_table, rows_where
from ..data.tables.stamps import HOUR, MINUTE
from ..data.times.gaps import find_gaps
from ..data.units import in_megawatts, unit_in_heading
from ..errors import InputError

_MOST_LABELS = 5


def describe_table(spec: FileSeries) -> dict[str, Any]:
    """The series; or, if no column is named and several could be meant, all the columns."""
    whole = read_table(Path(spec.files[0]), spec, spec.column)
    source, table = whole.source, rows_where(whole, spec.where)
    facts = {
        "file": str(source.path),
        "format": source.format,
        "sheet": source.sheet,
        "encoding": source.encoding,
        "separator": source.separator,
        "rows": len(table.rows),
    }
    numeric = series_columns(table, spec) if spec.column is None else []
    if spec.column is not None or len(numeric) == 1:
        return facts | _series_facts(series_in(whole, spec.column, spec), spec)
    columns = [
        _column_facts(table, column, column in numeric, spec, whole)
        for column in range(len(table.names))
    ]
    return facts | {"column": None, "count": None, "mean": None, "columns": columns}


def describe_case(path: Path) -> dict[str, Any]:
    """`count` and `mean` are those of the buses' loads."""
    from ..grid.formats.matpower import read_network

    network = read_network(path)
    facts = {
        "file": str(path),
        "format": "MATPOWER",
        "buses": network.bus_ids.size,
        "lines": network.limit.size,
        "limited_lines": int(np.isfinite(network.limit).sum()),
        "slack_bus": int(network.slack_bus),
        "load_mw": float(network.load.sum()),
        **_statistics(network.load),
    }
    try:
        offers = network.offers()
    except InputError as error:
        return facts | {"generators": None, "why_no_generators": str(error)}
    capacity = float(offers.quantity.sum())
    return facts | {
        "generators": np.unique(offers.generator).size,
        "capacity_mw": capacity if np.isfinite(capacity) else None,
    }


def _statistics(values: Floats) -> dict[str, Any]:
    known = values[~np.isnan(values)]
    if not known.size:
        return {"count": 0, "mean": None, "min": None, "max": None}
    mean = float(known.mean())
    return {"count": known.size, "mean": mean, "min": float(known.min()), "max": float(known.max())}


def _series_facts(series: TimeSeries, spec: FileSeries) -> dict[str, Any]:
    timeline, values = series.timeline, series.values
    unit = spec.unit or unit_in_heading(series.heading)
    is_timed = bool(timeline.columns or spec.interval_minutes)
    end = int((timeline.starts + timeline.lengths).max())
    return {
        "decimal": series.decimal_mark,
        "column": series.table.names[series.column],
        "unit": unit,
        "time_columns": [series.table.names[column] for column in timeline.columns],
        "date_order": timeline.date_order,
        "stamps": ("end" if timeline.stamps_end else "start") if timeline.columns else None,
        "time_zone": timeline.zone,
        "interval_minutes": timeline.interval / MINUTE if is_timed else None,
        "first": timeline.text(timeline.starts[0]) if is_timed else None,
        "last": timeline.text(timeline.starts[-1]) if is_timed else None,
        "end": timeline.text(end) if is_timed else None,
        "gaps": [
            {"start": timeline.text(gap.start), "hours": gap.missing / HOUR}
            for gap in find_gaps(timeline, values)
            if gap.missing
        ],
        "clock_changes": [
            {"time": timeline.text(change.start), "hours": change.shift / HOUR}
            for change in timeline.changes
        ],
        **_statistics(values),
        "mean_mw": unit and _statistics(in_megawatts(values, unit, timeline.lengths))["mean"],
    }


def _column_facts(
    table: Table, column: int, is_numeric: bool, spec: FileSeries, whole: Table
) -> dict[str, Any]:
    facts: dict[str, Any] = {"name": table.names[column]}
    if is_numeric:
        try:
            return facts | _statistics(column_numbers(table, column, spec.decimal, whole).values)
        except InputError as error:
            facts["problem"] = str(error)
    labels = [label for label in dict.fromkeys(table.cells(column)) if label]
    return facts | {"distinct": len(labels), "examples": labels[:_MOST_LABELS]}
