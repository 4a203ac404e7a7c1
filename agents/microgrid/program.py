"""A microgrid's two-stage program. Everything that changes between solves is a parameter."""

import cvxpy as cp
import numpy as np

from ..._arrays import Floats
from . import constraints as families
from .branch_flow import branch_flow
from .constraints import Reserve, Stage, Start
from .limits import Limits
from .plan import Outlook
from .site import Dispatch, Site, Weather

_LEAST_LOSS_PRICE = 0.01  # per MWh; were losses free, the program would not keep them true
_BREACH_PRICE = 1e6


class RealTime:
    """The second stage: physical totals in each scenario, for given reserve."""

    def __init__(
        self, site: Site, scenarios: int, peak_load: float, elastic: bool, binaries: bool
    ) -> None:
        periods, units, batteries = site.periods, site.units.bus.size, site.batteries.bus.size
        self.site, self.limits = site, Limits(elastic)
        self.start = Start(cp.Parameter((1, units)), cp.Parameter((1, batteries)))
        self.final_energy = cp.Parameter((1, batteries))
        self.reserve = Reserve(
            *(cp.Variable((periods, n), nonneg=True) for n in (units, batteries))
        )
        self.stage = stage = Stage(site, scenarios, self.start)
        self.one_way = cp.Parameter(stage.charge.shape, nonneg=True)
        self._called, self._held = cp.Parameter(nonneg=True), cp.Parameter(nonneg=True)
        self._weight, self._price, self._loss_fee, self._squared_load = (
            cp.Parameter(stage.rows) for _ in range(4)
        )

        sold = Reserve(*map(stage.each_scenario, self.reserve))
        held = sold.times(self._held)
        self.constraints = [
            *families.generation(stage, held),
            *families.storage(stage, held),
            *families.called_reserve(stage, sold.times(self._called)),
            *(families.one_way(stage, self.one_way) if binaries else []),
        ]
        self.losses: cp.Expression = cp.Constant(np.zeros(stage.rows))
        self.export = cp.Variable(stage.rows)
        if site.feeder.parent.size:
            flow = branch_flow(stage, self._squared_load, elastic)
            self.losses = cp.Variable(stage.rows)
            self.constraints += [*flow.constraints, self.losses == flow.losses]
            self.limits.on_feeder(stage, flow, peak_load)
        self.constraints.append(self.export == stage.surplus - self.losses)
        self.limits.on_exchange(site, self.export, held.total)
        self.final_limits = Limits(elastic)
        self.ends_as_asked(stage)
        self.cost = self._weight @ stage.running_cost - self._price @ self.export
        self.fees = self._loss_fee @ self.losses

    def ends_as_asked(self, stage: Stage) -> None:
        excess = stage.final_energy - np.ones((stage.scenarios, 1)) @ self.final_energy
        names = [f"battery '{name}'" for name in self.site.battery_names or [""]]
        if not self.final_limits.elastic:
            self.final_limits.constraints.append(excess == 0)
            return
        for sign in (1, -1):
            self.final_limits.add(sign * excess, [f"the final energy of {name}" for name in names])

    def problem(self, objective: cp.Expression, *further: cp.Constraint) -> cp.Problem:
        for price, limits in (
            (_BREACH_PRICE, self.limits),
            (_BREACH_PRICE / 10, self.final_limits),
        ):
            objective += price * sum(cp.sum(breach.amount) for breach in limits.breaches)
        limited = [*self.limits.constraints, *self.final_limits.constraints]
        return cp.Problem(
            cp.Minimize(objective + self.fees), [*self.constraints, *limited, *further]
        )

    def expect(self, outlook: Outlook) -> None:
        weather, probability = outlook.scenarios
        price, count = outlook.prices.real_time, self.stage.scenarios
        # Unneeded scenarios repeat the first, and weigh nothing.
        order = np.r_[: probability.size, np.zeros(count - probability.size, int)]
        weight = np.pad(probability, (0, count - probability.size))[:, None]
        set_weather(self.stage, Weather(weather.load[order], weather.available[order]))
        self._squared_load.value = self.stage.load.value**2
        self._weight.value = (weight + 0.0 * price).ravel()
        self._price.value = (weight * price).ravel()
        # Where the price is negative, losses are charged back, so that wasting power never pays.
        lowest = price - outlook.price_radius * np.abs(price)
        self._loss_fee.value = (weight * np.maximum(_LEAST_LOSS_PRICE - lowest, 0.0)).ravel()
        self._called.value = outlook.call_share
        self._held.value = (1 - outlook.call_share) * self.site.holds_reserve
        self.start.output.value, self.start.energy.value = (each[None] for each in outlook.start)
        self.final_energy.value = outlook.final_energy[None]


class TwoStage:
    """Expected total cost, with x⁰ and R the bids and x the real export:

    -λ_DA·x⁰ - λ_Re·R + reserve costs + E[running costs - λ_RT·(x - x⁰)] + radius·|λ_RT|·|E x - x⁰|
    """

    def __init__(
        self,
        site: Site,
        scenarios: int,
        peak_load: float,
        elastic: bool = False,
        binaries: bool = True,
    ) -> None:
        self.real_time = real = RealTime(site, scenarios, peak_load, elastic, binaries)
        self.ahead = ahead = Stage(site, 1, real.start)
        self.one_way = cp.Parameter(ahead.charge.shape, nonneg=True)
        self._spread, self._reserve_price, self._most_reserve, self._radius = (
            cp.Parameter(site.periods) for _ in range(4)
        )
        self._probability = cp.Parameter(scenarios)
        self.exchange, traded = cp.Variable(site.periods), cp.Variable(site.periods)

        reserve = real.reserve
        real.limits.on_exchange(site, self.exchange, reserve.total)
        real.ends_as_asked(ahead)
        by_scenario = cp.reshape(real.export, (scenarios, site.periods), "C")
        sales = self._probability @ by_scenario - self.exchange
        self.cost = real.cost - self._spread @ self.exchange - self._reserve_price @ reserve.total
        self.cost += cp.sum(reserve.units @ site.units.reserve_cost)
        self.cost += cp.sum(reserve.batteries @ site.batteries.reserve_cost)
        self.problem = real.problem(
            self.cost + self._radius @ traded,
            *families.generation(ahead, reserve),
            *families.ramp_after_call(ahead, reserve),
            *families.storage(ahead, reserve),
            *families.one_way_cuts(ahead),
            *(families.one_way(ahead, self.one_way) if binaries else []),
            self.exchange == ahead.surplus,
            reserve.total <= self._most_reserve,
            *(sales <= traded, -sales <= traded),
        )

    def expect(self, outlook: Outlook) -> None:
        site, prices, probability = self.ahead.site, outlook.prices, outlook.scenarios.probability
        self.real_time.expect(outlook)
        set_weather(self.ahead, outlook.forecast)
        self._spread.value = prices.day_ahead - prices.real_time
        self._reserve_price.value = prices.reserve
        most = site.units.capacity.sum() + 2 * site.batteries.power.sum()
        self._most_reserve.value = np.full(site.periods, most * outlook.sells_reserve)
        self._radius.value = outlook.price_radius * np.abs(prices.real_time)
        self._probability.value = np.pad(
            probability, (0, self._probability.size - probability.size)
        )


def set_weather(stage: Stage, weather: Weather) -> None:
    stage.load.value = weather.load.ravel()
    stage.available.value = weather.available.reshape(stage.rows, -1)


def solved(stage: Stage, values: cp.Expression) -> Floats:
    """[scenario, period, ...]."""
    return np.reshape(values.value, (stage.scenarios, stage.site.periods, *values.shape[1:]))


def dispatch_of(stage: Stage) -> Dispatch:
    return Dispatch(*(solved(stage, getattr(stage, name)) for name in Dispatch._fields))
