"""Where a scenario's periods lie in a day of hourly data."""

import numpy as np

from ...core.arrays import Ints
from ...data.dated_days import HOURS
from ...data.settings import Clock
from ...errors import InputError


def hours_of(clock: Clock) -> Ints:
    """[period]: the hour that its middle falls in."""
    middles = (clock.first_hour or 0.0) + clock.period_hours * (np.arange(clock.periods) + 0.5)
    if middles[-1] >= HOURS:
        raise InputError("periods: they run past midnight, and the file is read day by day.")
    return middles.astype(np.int64)
