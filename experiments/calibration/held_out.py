"""Stretches of dates whose prices the fit does not see."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Bools
from ...data.dates import Dates
from ...errors import InputError


class HeldOut(NamedTuple):
    """Both dates are included. They are those of the market's time zone."""

    first: date
    last: date

    @classmethod
    def of(cls, given: str | Sequence[Any]) -> "HeldOut":
        """From the text FROM:TO, or a pair of dates."""
        try:
            ends = given.split(":") if isinstance(given, str) else given
            first, last = (date.fromisoformat(str(end).strip()) for end in ends)
        except (TypeError, ValueError):
            raise InputError(
                f"hold-out {given}: write it as two dates, like 2019-10-01:2019-12-31."
            ) from None
        if last < first:
            raise InputError(f"hold-out {given}: the earlier date must come first.")
        return cls(first, last)

    def __str__(self) -> str:
        return f"{self.first}:{self.last}"


def is_held_out(dates: Dates, stretches: Iterable[HeldOut]) -> Bools:
    """[calendar day, period]"""
    moments = pd.DatetimeIndex(dates.starts.ravel(), tz="UTC").tz_convert(dates.time_zone)
    days = moments.tz_localize(None).to_numpy().astype("datetime64[D]").reshape(dates.starts.shape)
    inside = np.zeros(days.shape, np.bool_)
    for first, last in stretches:
        inside |= (days >= np.datetime64(first)) & (days <= np.datetime64(last))
    return inside
