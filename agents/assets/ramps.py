"""Limits on how far an offer may differ from one period to the next."""

import numpy as np

from ...core.arrays import Floats
from ...core.jit import subkernel


@subkernel
def limit_ramps(quantity: Floats, ramp: Floats) -> None:
    """Cut a day's offers, [period, asset], by the least that keeps neighbours within `ramp`."""
    periods = len(quantity)
    for asset in range(ramp.size):
        if ramp[asset] == np.inf:
            continue
        own = quantity[:, asset]
        for period in range(1, periods):
            own[period] = min(own[period], own[period - 1] + ramp[asset])
        for period in range(periods - 2, -1, -1):
            own[period] = min(own[period], own[period + 1] + ramp[asset])
