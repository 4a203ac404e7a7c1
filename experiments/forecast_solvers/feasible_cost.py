"""The joint program's objective at a feasible point near ADMM's last proposals."""

import numpy as np

from ..._arrays import Floats
from ...clearing.dispatcher import Dispatcher
from ...clearing.nodal import Offers
from .problem import Problem
from .system_operator import NEVER_SHED

_FORECAST_STIFFNESS = 1e4  # how much dearer it is to move a forecast than a schedule


def feasible_cost(problem: Problem, weights: list[Floats], schedule: Floats) -> tuple[float, float]:
    """The objective, and the most MW by which a forecast had to move to fit the day-ahead market.

    The schedules, [sample, generator], are moved as little as will balance the forecasts within
    the lines' limits, and real time is then cleared at least cost.
    """
    system, plants, wind = problem.system, problem.system.plants, problem.wind
    fitted = list(zip(problem.farms, weights, strict=True))
    forecast = np.column_stack([farm.features @ each for farm, each in fitted])
    loads, load_row = problem.load[None], np.zeros(problem.samples, np.int64)

    count, ones = plants.bus.size, np.ones(len(fitted))
    reach = (np.abs(forecast).max() + np.abs(loads).sum()) * ones
    slope = np.concatenate([np.ones(count) / _FORECAST_STIFFNESS, ones])[None]
    offers = Offers(
        price=np.ascontiguousarray(-slope * np.hstack([schedule, forecast])),
        slope=slope,
        min_quantity=np.concatenate([plants.min_output, -reach])[None],
        quantity=np.concatenate([plants.capacity, reach])[None],
    )
    dispatcher = Dispatcher(system.network, system.ahead.offer_bus, NEVER_SHED)
    ahead = dispatcher.clear(offers, loads, load_row)
    real_time = system.redispatch(ahead, wind, loads, load_row)

    cost = (
        plants.cost(ahead.award[:, :count], real_time.award[:, :count]).sum()
        + system.shedding_cost * real_time.shed.sum()
        + system.spillage_cost * (wind - real_time.award[:, count:]).sum()
    )
    objective = cost / problem.samples + sum(farm.loss(each) for farm, each in fitted)
    return float(objective), float(np.abs(ahead.award[:, count:] - forecast).max())
