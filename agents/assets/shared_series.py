"""A setting of many assets, with each distinct series stored once."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from .today import Today


class SharedSeries:
    def __init__(self, by_asset: Sequence[Floats]) -> None:
        """Each is [calendar day, period]. Assets that name the same series hold the same array."""
        distinct = {id(series): series for series in by_asset}
        place = {key: index for index, key in enumerate(distinct)}
        self._column = np.array([place[id(series)] for series in by_asset])
        self._table = np.stack(list(distinct.values()), axis=-1)
        is_constant = (self._table == self._table[0, 0]).all()
        self._constant = self._table[0, 0, self._column] if is_constant else None

    def on(self, day: Today) -> Floats:
        """[world, period, asset], or [asset] if none ever changes."""
        if self._constant is not None:
            return self._constant
        return day.today(self._table).take(self._column, axis=-1)

    def of(self, asset: int) -> Floats:
        return self._table[..., self._column[asset]]
