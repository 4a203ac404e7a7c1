"""The real day, hour by hour, for a microgrid that optimises.

In each hour it knows that hour's load, weather and real-time price. For later hours it has its
forecasts, and takes the day-ahead prices for the real-time ones. It keeps its sold reserve ready.
"""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from ....core.arrays import Floats
from ....errors import InputError
from .constraints import Modes
from .plan import Outlook
from .program import RealTimeProgram, dispatch_of
from .site import Bids, Site, SiteDispatch, SitePrices, Weather
from .solving import solve
from .uncertainty import Scenarios

_ROUNDING = 2e-7  # MW; pinned exactly, the past could be infeasible within the solver's tolerance


class Redispatcher:
    def __init__(self, site: Site, peak_load: float) -> None:
        self._made_of = site, peak_load
        self._real = real = RealTimeProgram(site, 1, peak_load, elastic=True)
        self._modes = Modes(real.stage)
        reserves = real.reserve.units, real.reserve.batteries
        self._sold = [cp.Parameter(each.shape) for each in reserves]
        powers = [getattr(real.stage, name) for name in SiteDispatch._fields]
        self._past = [cp.Parameter(each.shape) for each in powers]
        self._room = cp.Parameter((site.periods, 1))
        constraints = [*real.constraints, *self._modes.constraints]
        constraints += [held >= sold for held, sold in zip(reserves, self._sold, strict=True)]
        for power, past in zip(powers, self._past, strict=True):
            room = self._room @ np.ones((1, power.shape[1]))
            constraints += [power <= past + room, power >= past - room]
        objective = real.cost + real.fees + real.limits.penalty
        self._problem = cp.Problem(cp.Minimize(objective), constraints)
        self._largest = site.most_supply

    def __reduce__(self) -> tuple[type["Redispatcher"], tuple[Site, float]]:
        """A solved cvxpy program cannot be copied. Solves start cold, so a copy builds its own."""
        return type(self), self._made_of

    def run(
        self, outlook: Outlook, bids: Bids, prices: SitePrices, weather: Weather
    ) -> SiteDispatch:
        """[period, asset]. `prices` and `weather` are the real ones."""
        hours = np.arange(len(weather.load))
        for sold, reserve in zip(self._sold, bids[1:], strict=True):
            sold.value = reserve - 10 * _ROUNDING
        dispatch = SiteDispatch(*(np.zeros(past.shape) for past in self._past))
        for hour in range(hours.size):

            def so_far(real: Floats, expected: Floats, now: int = hour) -> Floats:
                return np.concatenate([real[: now + 1], expected[now + 1 :]])

            known = Weather(*map(so_far, weather, outlook.forecast))
            price = prices._replace(real_time=so_far(prices.real_time, prices.day_ahead))
            self._real.expect(replace(outlook, prices=price, scenarios=Scenarios.certain(known)))
            self._room.value = np.where(hours < hour, _ROUNDING, self._largest)[:, None]
            for past, done in zip(self._past, dispatch, strict=True):
                past.value = done
            self._solve_one_way(hour)
            dispatch = SiteDispatch(*(each[0] for each in dispatch_of(self._real.stage)))
        return SiteDispatch(*(np.where(each > _ROUNDING, each, 0.0) for each in dispatch))

    def _solve_one_way(self, hour: int) -> None:
        self._modes.free()
        while solve(self._problem):
            if not self._modes.fix_where_mixed():
                return
        raise InputError(f"in hour {hour + 1} no dispatch is feasible, even past the limits.")
