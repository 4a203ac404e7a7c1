"""A turbine's readings: a row for each, with the power first and then the weather."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..errors import InputError, suggest
from .settings import TableSpec
from .tables.cells import Table
from .tables.numbers import column_numbers
from .tables.reading import AS_FOUND, read_table, rows_where

_CUT_IN, _RATED = 3.0, 11.5  # m/s
_SYNTHETIC_ROWS = 50_000


def read_readings(path: Path, columns: Sequence[str], spec: TableSpec = AS_FOUND) -> Floats:
    """[row, column] in the file's order, with NaN where a value is missing."""
    whole = read_table(path, spec, columns[0])
    return table_values(rows_where(whole, spec.where), columns, spec.decimal, whole)


def table_values(table: Table, columns: Sequence[str], decimal: str | None, whole: Table) -> Floats:
    indices = [table.find_column(name) for name in columns]
    return np.column_stack([column_numbers(table, each, decimal, whole).values for each in indices])


def synthetic_readings(columns: Sequence[str], seed: int) -> Floats:
    """[row, column] of a made-up 2 MW turbine.

    Weibull speeds go through a cubic power curve. The speed at the rotor differs from the measured
    one, and the turbine is sometimes off.
    """
    rng, count = np.random.default_rng(seed), _SYNTHETIC_ROWS
    speed = 6.6 * rng.weibull(2.4, count)
    direction = np.degrees(rng.vonmises(np.pi, 1.0, count)) % 360
    at_rotor = speed * rng.normal(1.0, 0.06, count)
    power = np.clip((at_rotor**3 - _CUT_IN**3) / (_RATED**3 - _CUT_IN**3), 0.0, 1.0)
    power *= 2000 * (rng.random(count) > 0.01)
    known = {"power_kw": power, "wind_speed_ms": speed, "wind_direction_deg": direction}
    for name in set(columns) - set(known):
        raise InputError(f"The synthetic wind data has no column '{name}'. {suggest(name, known)}")
    return np.column_stack([known[name] for name in columns])
