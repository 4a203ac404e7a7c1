"""The agents' lots side by side. Most agents have one; an owner or a microgrid may have several."""

from collections.abc import Sequence

import numpy as np

from ....agents.kinds.portfolio import PortfolioAgent
from ....core.arrays import Floats, Ints
from ....core.jit import kernel
from ....errors import InputError
from ....grid.network import Network


class Lots:
    def __init__(self, agents: Sequence[PortfolioAgent], network: Network | None) -> None:
        self.portfolios = [lot for agent in agents for lot in agent.lots]
        counts = [len(agent.lots) for agent in agents]
        self.owner = np.repeat(np.arange(len(agents), dtype=np.int64), counts)
        self.one_each = len(self.portfolios) == len(agents)
        self._steps = np.array([lot.price_step for lot in self.portfolios])
        self.bus = np.zeros(self.owner.size, np.int64)
        for place, lot in enumerate(self.portfolios) if network is not None else ():
            agent = agents[self.owner[place]]
            try:
                self.bus[place] = network.bus_index(agent.bus if lot.bus is None else lot.bus)  # type: ignore[union-attr, arg-type]
            except InputError as error:
                raise InputError(f"agents.{agent.name}.units: {error}") from None

    def spread(self, by_agent: Floats) -> Floats:
        """From [..., agent] to [..., lot]."""
        return by_agent if self.one_each else by_agent.take(self.owner, axis=-1)

    def total(self, by_lot: Floats) -> Floats:
        """From [..., lot] to [..., agent]."""
        if self.one_each:
            return by_lot
        totals = np.zeros((*by_lot.shape[:-1], self.owner[-1] + 1))
        rows = np.ascontiguousarray(by_lot, np.float64).reshape(-1, self.owner.size)
        _add_up(rows, self.owner, totals.reshape(len(rows), -1))
        return totals

    def highest(self, by_lot: Floats) -> Floats:
        """From [..., lot] to [..., agent]."""
        if self.one_each:
            return by_lot
        first_lots = np.flatnonzero(np.diff(self.owner, prepend=-1))
        return np.maximum.reduceat(by_lot, first_lots, axis=-1)

    def prices(self, bid: Floats, cap: float) -> Floats:
        """An agent's dearer lots keep their distance in cost from its cheapest."""
        return bid if self.one_each else np.minimum(self.spread(bid) + self._steps, cap)


@kernel
def _add_up(by_lot: Floats, owner: Ints, totals: Floats) -> None:
    for row in range(len(by_lot)):
        for lot in range(owner.size):
            totals[row, owner[lot]] += by_lot[row, lot]
