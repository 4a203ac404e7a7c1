"""One microgrid's day against given prices. Arrays are [world, period, ...]."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..._arrays import Floats, Ints
from ..._memo import Memo
from ...agents.microgrid.agent import Microgrid
from ...agents.microgrid.audit import energy_of
from ...agents.microgrid.physics import breach_of, costs_of, flow_of
from ...agents.microgrid.plan import Outlook, Plan
from ...agents.microgrid.schedule import Wishes, follow
from ...agents.microgrid.site import Bids, Dispatch, Prices, State, Weather
from ...agents.microgrid.uncertainty import Scenarios
from ...errors import InputError
from .rules import GivenPriceRules, PriceDays

PRICE, STORAGE, RESERVE, PLANNED = range(4)

_Arrays = TypeVar("_Arrays", State, Weather)


@dataclass(frozen=True)
class Day:
    """What a microgrid's day starts from, and what its weather turns out to be."""

    calendar_day: Ints
    start: State
    weather: Weather


@dataclass(frozen=True)
class Traded:
    day: Day
    bids: Bids
    dispatch: Dispatch
    energy: Floats  # [world, period, battery]
    export: Floats
    breach: Floats
    items: dict[str, Floats]
    profit: Floats
    utility: Floats


class Trader:
    def __init__(self, agent: Microgrid, rules: GivenPriceRules, prices: PriceDays) -> None:
        self.agent, self.site, self._rules, self._prices = agent, agent.site, rules, prices
        self._plan = Memo(self._solve)

    def outlook(self, day: int, start: State | None = None) -> Outlook:
        """From forecasts alone. The batteries are to end the day as they began the first."""
        site, rules = self.site, self._rules
        return Outlook(
            Prices(*self._prices.forecast[day]),
            rules.call_share,
            site.forecast_of(day),
            self.agent.scenarios(day),
            start or site.first_state,
            site.first_state.energy,
            sells_reserve=rules.reserve and rules.prices.reserve is not False,
        )

    def plan(self, day: int, start: State) -> Plan:
        return self._plan(day, *(tuple(each.round(7).tolist()) for each in start))

    def trade(self, actions: Floats, day: Day) -> Traded:
        """`actions` is [field, world, period]."""
        bids, dispatch = self._follow(actions, day)
        for world in np.flatnonzero(actions[PLANNED, :, 0]):
            today, start = int(day.calendar_day[world]), _of_world(day.start, world)
            planned = self.plan(today, start).bids
            real = Prices(*self._prices.actual[today]), _of_world(day.weather, world)
            done = self.agent.redispatcher.run(self.outlook(today, start), planned, *real)
            for values, own in zip((*bids, *dispatch), (*planned, *done), strict=True):
                values[world] = own
        return self._settle(day, bids, dispatch, self._prices.actual[day.calendar_day])

    def state_after(self, traded: Traded) -> State:
        """A solver's rounding can end a day just past a limit, from where no plan is feasible."""
        units, batteries = self.site.units, self.site.batteries
        return State(
            traded.dispatch.output[:, -1].clip(0.0, units.capacity),
            traded.energy[:, -1].clip(batteries.min_energy, batteries.max_energy),
        )

    def expect(self, actions: Floats, day: Day) -> tuple[Floats, Floats]:
        """The day's profit and utility, [world], over the scenarios and at the forecast prices."""
        expected = np.empty((2, len(day.calendar_day)))
        for world, today in enumerate(day.calendar_day.tolist()):
            if actions[PLANNED, world, 0]:
                expected[:, world] = -self.plan(today, _of_world(day.start, world)).expected_cost
                continue
            weather, probability = self.agent.scenarios(today)
            copies = np.full(probability.size, world)
            each = Day(day.calendar_day[copies], _of_world(day.start, copies), weather)
            forecast = self._prices.forecast[each.calendar_day]
            traded = self._settle(each, *self._follow(actions[:, copies], each), forecast)
            expected[:, world] = np.sum([traded.profit, traded.utility], axis=2) @ probability
        return expected[0], expected[1]

    def gain(self, actions: Floats, day: Day) -> Floats:
        """[world]: the expected utility that its optimiser would add."""
        gain = -self.expect(actions, day)[1]
        for world, today in enumerate(day.calendar_day.tolist()):
            is_planned = actions[PLANNED, world, 0]
            start = _of_world(day.start, world) if is_planned else self.site.first_state
            plan = self.plan(today, start)
            gain[world] -= plan.expected_cost
        return gain

    def benchmarks(self, day: Day) -> dict[str, Floats]:
        """Costs, [world], of other ways to play the same day from the first day's state."""
        worlds, site = len(day.calendar_day), self.site
        first = State(*(np.tile(each, (worlds, 1)) for each in site.first_state))
        day, actions = replace(day, start=first), np.zeros((4, worlds, site.periods))
        actions[PRICE] = site.units.cost.min()
        costs = {"idle": -self.trade(actions, day).utility.sum(axis=1)}
        actions[STORAGE] = self._timetable(self._prices.forecast[day.calendar_day, 0])
        actions[RESERVE] = self.outlook(0).sells_reserve
        costs["timetable"] = -self.trade(actions, day).utility.sum(axis=1)
        costs["foresight"] = np.empty(worlds)
        for world, today in enumerate(day.calendar_day.tolist()):
            known = Scenarios.certain(_of_world(day.weather, world))
            real = Prices(*self._prices.actual[today])
            outlook = replace(self.outlook(today), prices=real, scenarios=known)
            try:
                costs["foresight"][world] = self.agent.clairvoyant.plan(outlook).expected_cost
            except InputError:  # no dispatch of this day keeps all the limits
                costs["foresight"][world] = np.nan
        return costs

    def _timetable(self, price: Floats) -> Floats:
        """Fill the batteries in the cheapest hours before the dearest, and empty them in those."""
        batteries = self.site.batteries
        room = (batteries.max_energy - batteries.min_energy).sum()
        hours = int(np.ceil(room / max(batteries.power.sum(), 1e-9)))
        is_dear = price.argsort().argsort() >= price.shape[1] - hours
        before = np.where(is_dear.cumsum(axis=1) == 0, price, np.inf)
        return 1.0 * is_dear - ((before.argsort().argsort() < hours) & np.isfinite(before))

    def _solve(self, day: int, output: tuple[float, ...], energy: tuple[float, ...]) -> Plan:
        try:
            outlook = self.outlook(day, State(np.array(output), np.array(energy)))
            return self.agent.planner.plan(outlook)
        except InputError as error:
            label = self._prices.labels[day]
            raise InputError(f"agents.{self.agent.name}: on day {label}, {error}") from None

    def _follow(self, actions: Floats, day: Day) -> tuple[Bids, Dispatch]:
        site, call_share = self.site, self._rules.call_share
        margin = self._prices.forecast[day.calendar_day, 0] - actions[PRICE]
        wishes = Wishes(margin, actions[STORAGE], actions[RESERVE])
        schedule = follow(site, wishes, site.forecast_of(day.calendar_day), day.start, call_share)
        return schedule.bids, schedule.dispatch(site, day.weather, call_share)

    def _settle(self, day: Day, bids: Bids, dispatch: Dispatch, prices: Floats) -> Traded:
        site, flow = self.site, flow_of(self.site, dispatch, day.weather.load)
        if np.isnan(flow.export).any():
            hour = np.isnan(flow.export).any(axis=0).argmax() + 1
            raise InputError(
                f"agents.{self.agent.name}: in hour {hour} the feeder's voltage collapses. Lower "
                "the load, or check the units of the feeder's impedances."
            )
        breach = breach_of(site, flow)
        items = {
            "energy": prices[:, 0] * bids.exchange,
            "balancing": prices[:, 1] * (flow.export - bids.exchange),
            "reserve": prices[:, 2] * bids.reserve,
            "penalty": -self._rules.breach_penalty * breach,
        }
        items |= {item: -cost for item, cost in costs_of(site, dispatch, bids).items()}
        profit, energy = np.sum(list(items.values()), axis=0), energy_of(site, day.start, dispatch)
        # Stored energy counts at the day's mean price, or emptying the batteries would seem a gain.
        stored = np.diff(energy.sum(axis=-1), prepend=day.start.energy.sum(axis=-1)[:, None])
        worth = self._prices.forecast[day.calendar_day, 0].mean(axis=1, keepdims=True)
        utility = profit + worth * stored
        return Traded(day, bids, dispatch, energy, flow.export, breach, items, profit, utility)


def _of_world(arrays: _Arrays, world: int | np.integer | Ints) -> _Arrays:
    return type(arrays)(*(each[world] for each in arrays))
