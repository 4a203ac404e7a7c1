"""A microgrid's two-stage program. Everything that changes between solves is a parameter."""

import cvxpy as cp
import numpy as np
from cvxpy.expressions.leaf import Leaf

from ....core.arrays import Floats
from . import constraints as families
from .branch_flow import BranchFlow, branch_flow
from .constraints import OperatingPoints, ReserveVariables, Start
from .limits import SiteLimits
from .plan import Outlook
from .site import Site, SiteDispatch, Weather

_LEAST_LOSS_PRICE = 0.01  # per MWh; were losses free, the program would not keep them true


class RealTimeProgram:
    """The second stage: physical totals in each scenario, for given reserve."""

    def __init__(self, site: Site, scenarios: int, peak_load: float, elastic: bool) -> None:
        units, batteries = site.units.bus.size, site.batteries.bus.size
        self.site, self.limits = site, SiteLimits(elastic)
        first_energy, self.final_energy = self._energy_at_ends((1, batteries))
        self.start = Start(cp.Parameter((1, units)), first_energy)
        self.reserve, self.reserve_link = ReserveVariables.of(site)
        self.stage = stage = OperatingPoints(site, scenarios, self.start)
        self.called, self.held = cp.Parameter(nonneg=True), cp.Parameter(nonneg=True)
        self.weight, self._price, self._loss_fee, self._squared_load = (
            cp.Parameter(stage.rows) for _ in range(4)
        )

        sold = ReserveVariables(*map(stage.each_scenario, self.reserve))
        held = sold.times(self.held)
        self.constraints = [
            *families.generation(stage, held),
            *families.storage(stage, held.batteries),
            *families.called_from_storage(stage, self.called * sold.batteries),
            self.called * sold.units <= stage.output,
            stage.link,
            self.reserve_link,
        ]
        self.losses: cp.Expression = cp.Constant(np.zeros(stage.rows))
        self.export = cp.Variable(stage.rows)
        self.flow: BranchFlow | None = None
        if site.feeder.parent.size:
            self.flow = flow = branch_flow(stage, self._squared_load, elastic)
            self.losses = cp.Variable(stage.rows)
            self.constraints += [*flow.constraints, self.losses == flow.losses]
            self.limits.on_feeder(stage, flow, peak_load)
        self.constraints.append(self.export == stage.surplus - self.losses)
        self.limits.on_exchange(site, self.export, held.total)
        self.limits.on_final_energy(stage, self.final_energy)
        self.constraints += self.limits.constraints
        self.cost = self.weight @ stage.running_cost - self._price @ self.export
        self.fees = self._loss_fee @ self.losses

    def _energy_at_ends(self, shape: tuple[int, int]) -> tuple[Leaf, Leaf]:
        """As the day starts and as it ends."""
        return cp.Parameter(shape), cp.Parameter(shape)

    def expect(self, outlook: Outlook) -> None:
        weather, probability = outlook.scenarios
        price, count = outlook.prices.real_time, self.stage.scenarios
        # Unneeded scenarios repeat the first, and weigh nothing.
        order = np.r_[: probability.size, np.zeros(count - probability.size, int)]
        weight = np.pad(probability, (0, count - probability.size))[:, None]
        set_weather(self.stage, Weather(weather.load[order], weather.available[order]))
        self._squared_load.value = self.stage.load.value**2
        self.weight.value = (weight + 0.0 * price).ravel()
        self._price.value = (weight * price).ravel()
        # Where the price is negative, losses are charged back, so that wasting power never pays.
        lowest = price - outlook.price_radius * np.abs(price)
        self._loss_fee.value = (weight * np.maximum(_LEAST_LOSS_PRICE - lowest, 0.0)).ravel()
        self.called.value = outlook.call_share
        self.held.value = (1 - outlook.call_share) * self.site.holds_reserve
        self.start.output.value, self.start.energy.value = (each[None] for each in outlook.start)
        self.final_energy.value = outlook.final_energy[None]


class DayAheadProgram:
    """The first stage: the bids, and a schedule on the forecast that could deliver them."""

    def __init__(self, site: Site, real: RealTimeProgram) -> None:
        self.stage = stage = OperatingPoints(site, 1, real.start)
        self.exchange = cp.Variable(site.periods)
        self._spread, self._reserve_price, self._most_reserve = (
            cp.Parameter(site.periods) for _ in range(3)
        )
        reserve, self.limits = real.reserve, SiteLimits(real.limits.elastic)
        self.limits.on_exchange(site, self.exchange, reserve.total)
        self.limits.on_final_energy(stage, real.final_energy)
        self.constraints = [
            *families.generation(stage, reserve),
            *families.ramp_after_call(stage, reserve),
            *families.storage(stage, reserve.batteries),
            stage.link,
            *families.one_way_cuts(stage),
            *self.limits.constraints,
            self.exchange == stage.surplus,
            reserve.total <= self._most_reserve,
        ]
        self.cost = -self._spread @ self.exchange - self._reserve_price @ reserve.total
        self.cost += cp.sum(reserve.units @ site.units.reserve_cost)
        self.cost += cp.sum(reserve.batteries @ site.batteries.reserve_cost)
        self.bids = self.exchange, reserve.units, reserve.batteries

    def expect(self, outlook: Outlook) -> None:
        site, prices = self.stage.site, outlook.prices
        set_weather(self.stage, outlook.forecast)
        self._spread.value = prices.day_ahead - prices.real_time
        self._reserve_price.value = prices.reserve
        most = site.units.capacity.sum() + 2 * site.batteries.power.sum()
        self._most_reserve.value = np.full(site.periods, most * outlook.sells_reserve)


class TwoStage:
    """Expected total cost, with x⁰ and R the bids and x the real export:

    -λ_DA·x⁰ - λ_Re·R + reserve costs + E[running costs - λ_RT·(x - x⁰)] + radius·|λ_RT|·|E x - x⁰|

    A linear and an integer problem share these parts. Each is compiled when it is first solved.
    """

    second_stage = RealTimeProgram

    def __init__(self, site: Site, scenarios: int, peak_load: float, elastic: bool = False) -> None:
        self.real_time = real = self.second_stage(site, scenarios, peak_load, elastic)
        self.ahead = ahead = DayAheadProgram(site, real)
        self._radius, self._probability = cp.Parameter(site.periods), cp.Parameter(scenarios)
        self.stages = ahead.stage, real.stage
        self.modes = [families.Modes(stage) for stage in self.stages]
        self.enforced = [cp.Parameter(stage.charge.shape, nonneg=True) for stage in self.stages]

        traded = cp.Variable(site.periods)
        by_scenario = cp.reshape(real.export, (scenarios, site.periods), "C")
        sales = self._probability @ by_scenario - ahead.exchange
        self.cost = ahead.cost + real.cost
        penalties = self._radius @ traded + real.fees + ahead.limits.penalty + real.limits.penalty
        objective = cp.Minimize(self.cost + penalties)
        shared = [*ahead.constraints, *real.constraints, sales <= traded, -sales <= traded]
        binaries = list(map(families.one_way, self.stages, self.enforced))
        self.linear = cp.Problem(objective, shared + [c for m in self.modes for c in m.constraints])
        self.integer = cp.Problem(objective, shared + binaries[0] + binaries[1])

    def expect(self, outlook: Outlook) -> None:
        probability, unused = outlook.scenarios.probability, self._probability.size
        self.real_time.expect(outlook)
        self.ahead.expect(outlook)
        self._radius.value = outlook.price_radius * np.abs(outlook.prices.real_time)
        self._probability.value = np.pad(probability, (0, unused - probability.size))
        for modes in self.modes:
            modes.free()


def set_weather(stage: OperatingPoints, weather: Weather) -> None:
    stage.load.value = weather.load.ravel()
    stage.available.value = weather.available.reshape(stage.rows, -1)


def solved(stage: OperatingPoints, values: cp.Expression) -> Floats:
    """[scenario, period, ...]."""
    return np.reshape(values.value, (stage.scenarios, stage.site.periods, *values.shape[1:]))


def dispatch_of(stage: OperatingPoints) -> SiteDispatch:
    return SiteDispatch(*(solved(stage, getattr(stage, name)) for name in SiteDispatch._fields))
