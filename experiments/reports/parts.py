"""What pages are made of. Every value becomes text here; the templates only lay it out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

MISSING = "n/a"
LONG_TABLE = 30  # rows; a longer table scrolls in a box of its own

_MOST_DECIMALS = 4


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Bar:
    """Drawn beside a number. Both are percentages of the room that the column has."""

    start: float
    length: float
    negative: bool


@dataclass(frozen=True)
class Column:
    """A table is a list of these. `notes` stand under the cells, and `total` under the column.

    `flags` say which figures are marked for attention.
    """

    heading: str
    cells: list[str]
    unit: str = ""
    numeric: bool = True
    total: str = ""
    bars: list[Bar] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    flags: list[bool] = field(default_factory=list)


def is_missing(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))


def decimals_for(values: Iterable[Any]) -> int:
    """Enough for four digits of the largest, and two decimals for a price."""
    sizes = [abs(each) for each in values if not is_missing(each) and math.isfinite(each)]
    largest = max(sizes, default=0.0)
    if largest >= 1000 or largest < 1e-9:
        return 0
    return 2 if largest >= 1 else min(2 - math.floor(math.log10(largest)), _MOST_DECIMALS)


def number(value: Any, decimals: int | None = None) -> str:
    if is_missing(value):
        return MISSING
    decimals = decimals_for([value]) if decimals is None else decimals
    return f"{round(float(value), decimals) + 0.0:,.{decimals}f}"  # adding zero mends "-0"


def percent(share: Any, decimals: int = 1) -> str:
    return MISSING if is_missing(share) else f"{number(100 * share, decimals)}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_text(value: Any) -> str:
    """A value of unknown meaning, such as a swept setting: small numbers keep their digits."""
    if is_missing(value):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        return number(value, 0) if abs(float(value)) >= 1e4 else f"{value + 0.0:,.5g}"
    return str(value)


def text_column(heading: str, values: Iterable[Any], total: str = "") -> Column:
    return Column(heading, [as_text(each) for each in values], numeric=False, total=total)


def number_column(
    heading: str,
    values: pd.Series,
    unit: str = "",
    *,
    decimals: int | None = None,
    total: bool = False,
    bars: bool = False,
) -> Column:
    decimals = decimals_for(values) if decimals is None else decimals
    return Column(
        heading,
        [number(each, decimals) for each in values],
        unit,
        total=number(values.sum(skipna=False), decimals) if total else "",
        bars=_bars(values) if bars else [],
    )


def percent_column(heading: str, shares: pd.Series, unit: str = "", bars: bool = False) -> Column:
    cells = [percent(each) for each in shares]
    return Column(heading, cells, unit, bars=_bars(shares) if bars else [])


def first_rows(columns: list[Column], count: int) -> list[Column]:
    """The totals remain those of all rows."""
    return [replace(column, cells=column.cells[:count]) for column in columns]


def frame_columns(table: pd.DataFrame) -> list[Column]:
    """Any table, as it stands. An index is shown if it has a name."""
    if any(name is not None for name in table.index.names):
        table = table.reset_index()
    columns = []
    for name, values in table.items():
        heading = str(name).replace("_", " ").strip()
        if pd.api.types.is_float_dtype(values) and _are_of_like_size(values):
            whole = (values.dropna() % 1 == 0).all()
            columns.append(number_column(heading, values, decimals=0 if whole else None))
        else:
            numeric = pd.api.types.is_any_real_numeric_dtype(values)
            columns.append(Column(heading, [as_text(each) for each in values], numeric=numeric))
    return columns


def _are_of_like_size(values: pd.Series) -> bool:
    """Whether the decimals that suit the largest leave two digits of every other but zero."""
    sizes = values.dropna().abs()
    return bool((sizes[sizes > 0] >= 10.0 ** (1 - decimals_for(sizes))).all())


def _bars(values: pd.Series) -> list[Bar]:
    sizes = np.nan_to_num(values.to_numpy(float, na_value=0.0), posinf=0.0, neginf=0.0).round(9)
    low, high = sizes.min(initial=0.0), sizes.max(initial=0.0)
    if low == high:
        return []
    scale = 100 / (high - low)
    return [Bar((min(size, 0.0) - low) * scale, abs(size) * scale, size < 0) for size in sizes]
