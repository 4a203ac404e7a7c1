"""When the periods of a dated scenario are."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bools


class Dates(NamedTuple):
    """Arrays are [calendar day, period]. Days are equally long, also where the clocks change."""

    starts: NDArray[np.datetime64]  # in UTC, to the second
    is_real: Bools  # false for the periods that only fill up the last day
    time_zone: str  # of the market, for its hours of the day and its months
