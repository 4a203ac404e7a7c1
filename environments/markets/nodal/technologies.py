"""Day-ahead awards by owner and technology, for each period of the calendar."""

import numpy as np

from ....core.arrays import Floats
from ...measures import BY_DAY, MeasuredDay
from .engine import NodalOutcome
from .market import NodalMarket

DISPATCH = f"{BY_DAY}dispatch"  # MW, [world, calendar day, period, group]


class TechnologyGroups:
    """A group is one owner's assets of one technology. They are in the order of the assets."""

    def __init__(self, market: NodalMarket) -> None:
        numbers: dict[tuple[str, str], int] = {}
        group_of_asset = []
        for owner, nameplate in zip(market.assets.owner, market.assets.nameplates, strict=True):
            agent = market.agents[int(owner)]
            group = (agent.name, nameplate.technology or agent.kind)
            group_of_asset.append(numbers.setdefault(group, len(numbers)))
        self.owners = [owner for owner, _ in numbers]
        self.technologies = [technology for _, technology in numbers]
        self._order = np.argsort(group_of_asset, kind="stable")
        self._firsts = np.searchsorted(np.sort(group_of_asset), np.arange(len(numbers)))

    def measure(self, day: MeasuredDay) -> dict[str, Floats]:
        assert isinstance(day.outcome, NodalOutcome)
        award = day.outcome.day.cleared.award.take(self._order, axis=-1)
        return {DISPATCH: np.add.reduceat(award, self._firsts, axis=-1)}
