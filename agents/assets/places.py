"""Between arrays by agent, by asset, and for only some of the assets. That is the last axis."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel


class Places:
    """Where some of a market's assets stand in its offer book, and who owns them."""

    def __init__(self, index: Ints, all_owners: Ints) -> None:
        """Each agent owns at least one asset, and its assets stand together."""
        self.index, self.owner = index, all_owners[index]
        self._agents = int(all_owners[-1]) + 1
        self.is_all = index.size == all_owners.size
        self.is_one_each = self.is_all and index.size == self._agents

    @classmethod
    def of_all(cls, owner: Ints) -> "Places":
        return cls(np.arange(owner.size, dtype=np.int64), owner)

    def of_assets(self, by_asset: Floats) -> Floats:
        return by_asset if self.is_all else by_asset.take(self.index, axis=-1)

    def of_owners(self, by_agent: Floats) -> Floats:
        return by_agent if self.is_one_each else by_agent.take(self.owner, axis=-1)

    def total(self, own: Floats) -> Floats:
        """By agent."""
        if self.is_one_each:
            return own
        totals = np.zeros((*own.shape[:-1], self._agents))
        _add_columns(self._rows(own), self.owner, totals.reshape(-1, self._agents))
        return totals

    def add_to(self, by_asset: Floats, own: Floats) -> None:
        _add_columns(self._rows(own), self.index, by_asset.reshape(-1, by_asset.shape[-1]))

    def _rows(self, own: Floats) -> Floats:
        return np.ascontiguousarray(own, np.float64).reshape(-1, self.index.size)


@kernel
def _add_columns(values: Floats, columns: Ints, totals: Floats) -> None:
    for row in range(len(values)):
        for place in range(columns.size):
            totals[row, np.uint32(columns[place])] += values[row, place]
