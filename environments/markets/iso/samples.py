"""The wind farms' readings, cleaned, scaled, and split into training and test samples."""

import warnings
from collections.abc import Sequence

import numpy as np

from ....agents.calendar import Calendar
from ....agents.kinds.wind import WindProducer
from ....agents.wind_model import WindModel
from ....core.arrays import Floats
from ....data.settings import WindData
from ....errors import InputError, InputWarning
from .rules import ISORules


def hand_out_samples(rules: ISORules, farms: Sequence[WindProducer], calendar: Calendar) -> int:
    """Give each farm its samples. Returns the number of rows dropped for missing values.

    Row n of every file is the same moment, so a row that one file lacks is dropped from all.
    """
    if not farms:
        return 0
    sources = [_source_of(farm, rules) for farm in farms]
    tables = [calendar.readings(source) for source in sources]
    shortest = min(range(len(tables)), key=lambda farm: len(tables[farm]))
    gaps = [np.isnan(table[: len(tables[shortest])]).any(axis=1) for table in tables]
    rows = np.flatnonzero(~np.any(gaps, axis=0))
    dropped = len(tables[shortest]) - rows.size
    if rows.size < rules.train + rules.test:
        raise InputError(
            f"{sources[shortest].label} has {rows.size:,} complete rows ({dropped:,} more have "
            f"missing values), but train and test ask for {rules.train + rules.test:,}. "
            "Lower them, or give more data."
        )
    if rules.samples == "test" and rules.test == 0:
        raise InputError("market.samples is test, but market.test is 0. Give it a size.")
    if dropped:
        message = f"{dropped:,} rows of wind data have missing values and are dropped."
        warnings.warn(message, InputWarning, stacklevel=1)
    if rules.shuffle:
        rows = np.random.default_rng(rules.shuffle_seed).permutation(rows)
    training = rows[: rules.train]
    in_play = training if rules.samples == "train" else rows[rules.train :][: rules.test]
    for farm, source, table in zip(farms, sources, tables, strict=True):
        scaled = _scaled(table, source)
        spec = farm.spec
        farm.forecaster = WindModel(
            spec.capacity, spec.kernels, spec.kernel_scale, spec.weight_limit, spec.loss_weight
        )
        farm.forecaster.fit(scaled[training], scaled[in_play])
    return dropped


def _source_of(farm: WindProducer, rules: ISORules) -> WindData:
    if source := farm.spec.data or rules.wind_data:
        return source
    raise InputError(f"agents.{farm.name}.data: is missing. Give it, or market.wind_data.")


def _scaled(table: Floats, source: WindData) -> Floats:
    """Each column from its least to its greatest value in the file, or power from 0 to rated."""
    table = table.copy()
    table[:, 0] = np.maximum(table[:, 0], 0.0)
    complete = table[~np.isnan(table).any(axis=1)]
    low, high = complete.min(axis=0), complete.max(axis=0)
    if source.rated_power is not None:
        low[0], high[0] = 0.0, source.rated_power
    for name, least, greatest in zip(source.columns, low, high, strict=True):
        if least == greatest:
            raise InputError(
                f"{source.label}: column '{name}' is always {least:g}, so nothing can be learned "
                "from it. Check the file, or name other columns as `power` and `features`."
            )
    return np.minimum((table - low) / (high - low), 1.0)
