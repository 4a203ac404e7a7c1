"""A dispatch that keeps every limit, near ADMM's proposals, which never balance exactly."""

import numpy as np

from .....clearing.dispatcher import Dispatcher
from .....clearing.offers import OfferBook
from .....core.arrays import Floats
from .problem import Problem
from .system_operator import NEVER_SHED

_SCHEDULE_SLOPE = 1e-4  # against 1 for a forecast, which thus moves only where it must


class FeasiblePoint:
    """The schedules, moved as little as will balance the forecasts within all limits.

    `misfit` is the most MW that a sample still lacks or has too much of, at a farm or a load.
    """

    def __init__(self, problem: Problem, proposed: Floats) -> None:
        """`proposed` is day-ahead MW, [sample, participant], with the generators first."""
        system, plants = problem.system, problem.system.plants
        self._problem, self._count = problem, plants.bus.size
        self._loads = (problem.load[None], np.zeros(problem.samples, np.int64))
        ones = np.ones(len(problem.farms))
        reach = (np.abs(proposed).max() + np.abs(problem.load).sum()) * ones
        slope = np.concatenate([np.full(self._count, _SCHEDULE_SLOPE), ones])[None]
        offers = OfferBook(
            price=np.ascontiguousarray(-slope * proposed),
            slope=slope,
            low=np.concatenate([plants.min_output, -reach])[None],
            high=np.concatenate([plants.capacity, reach])[None],
        )
        dispatcher = Dispatcher(system.network, system.ahead.offer_bus, NEVER_SHED)
        self._ahead = dispatcher.clear(offers, *self._loads)
        moved = np.abs(self._ahead.award - proposed)[:, self._count :]
        self.misfit = float(max(moved.max(), self._ahead.shed.max()))

    def objective(self, weights: list[Floats]) -> float:
        """With real time cleared at least cost. This reads everyone's costs, for the report."""
        problem, system, count = self._problem, self._problem.system, self._count
        real_time = system.redispatch(self._ahead, problem.wind, *self._loads)
        cost = (
            system.plants.cost(self._ahead.award[:, :count], real_time.award[:, :count]).sum()
            + system.shedding_cost * real_time.shed.sum()
            + system.spillage_cost * (problem.wind - real_time.award[:, count:]).sum()
        )
        losses = (farm.loss(each) for farm, each in zip(problem.farms, weights, strict=True))
        return float(cost / problem.samples + sum(losses))
