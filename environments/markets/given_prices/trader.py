"""One microgrid's day against given prices. Arrays are [world, period, ...]."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ....agents.kinds.microgrid.agent import Microgrid
from ....agents.kinds.microgrid.audit import energy_of
from ....agents.kinds.microgrid.physics import breach_of, costs_of, flow_of
from ....agents.kinds.microgrid.plan import Outlook, Plan
from ....agents.kinds.microgrid.schedule import Wishes, follow
from ....agents.kinds.microgrid.site import Bids, SiteDispatch, SitePrices, State, Weather
from ....agents.kinds.microgrid.uncertainty import Scenarios
from ....core.arrays import Bools, Floats, Ints
from ....core.memo import Memo
from ....errors import InputError
from .rules import GivenPriceRules, PriceDays

PRICE, STORAGE, RESERVE = range(3)

_Arrays = TypeVar("_Arrays", State, Weather)


@dataclass(frozen=True)
class SiteDay:
    """What a microgrid's day starts from, and what its weather turns out to be."""

    calendar_day: Ints
    start: State
    weather: Weather
    is_planned: Bools  # [world]: whether its planner runs it, in place of its action


@dataclass(frozen=True)
class Traded:
    day: SiteDay
    bids: Bids
    dispatch: SiteDispatch
    energy: Floats  # [world, period, battery]
    export: Floats
    breach: Floats
    items: dict[str, Floats]
    profit: Floats
    utility: Floats


class Trader:
    def __init__(self, agent: Microgrid, rules: GivenPriceRules, prices: PriceDays) -> None:
        self.agent, self.site, self._rules, self._prices = agent, agent.site, rules, prices
        self._solved, self._midnight_energy = Memo(self._solve), Memo(self._choose_midnight_energy)

    def outlook(self, day: int) -> Outlook:
        """From forecasts, for a day on its own: the batteries end it as they began the first."""
        site, rules = self.site, self._rules
        return Outlook(
            SitePrices(*self._prices.forecast[day]),
            rules.call_share,
            site.forecast_of(day),
            self.agent.scenarios(day),
            site.first_state,
            site.first_state.energy,
            sells_reserve=rules.reserve and rules.prices.reserve is not False,
        )

    def plan(self, day: int, start: State) -> Plan:
        return self._planned(day, start)[1]

    def trade(self, actions: Floats, day: SiteDay) -> Traded:
        """`actions` is [field, world, period]."""
        bids, dispatch = self._follow(actions, day)
        for world in np.flatnonzero(day.is_planned):
            today, start = int(day.calendar_day[world]), _of_world(day.start, world)
            outlook, plan = self._planned(today, start)
            real = SitePrices(*self._prices.actual[today]), _of_world(day.weather, world)
            done = self.agent.redispatcher.run(replace(outlook, start=start), plan.bids, *real)
            for values, own in zip((*bids, *dispatch), (*plan.bids, *done), strict=True):
                values[world] = own
        return self._settle(day, bids, dispatch, self._prices.actual[day.calendar_day])

    def state_after(self, traded: Traded) -> State:
        """A solver's rounding can end a day just past a limit, from where no plan is feasible."""
        units, batteries = self.site.units, self.site.batteries
        return State(
            traded.dispatch.output[:, -1].clip(0.0, units.capacity),
            traded.energy[:, -1].clip(batteries.min_energy, batteries.max_energy),
        )

    def expect(self, actions: Floats, day: SiteDay) -> tuple[Floats, Floats]:
        """The day's profit and utility, [world], over the scenarios and at the forecast prices."""
        expected = np.empty((2, len(day.calendar_day)))
        for world, today in enumerate(day.calendar_day.tolist()):
            if day.is_planned[world]:
                expected[:, world] = self._expect_of_plan(today, _of_world(day.start, world))
                continue
            weather, probability = self.agent.scenarios(today)
            copies = np.full(probability.size, world)
            each = SiteDay(
                day.calendar_day[copies],
                _of_world(day.start, copies),
                weather,
                day.is_planned[copies],
            )
            forecast = self._prices.forecast[each.calendar_day]
            traded = self._settle(each, *self._follow(actions[:, copies], each), forecast)
            expected[:, world] = np.sum([traded.profit, traded.utility], axis=2) @ probability
        return expected[0], expected[1]

    def gain(self, actions: Floats, day: SiteDay) -> Floats:
        """[world]: the expected utility that its optimiser would add."""
        gain = -self.expect(actions, day)[1]
        for world, today in enumerate(day.calendar_day.tolist()):
            is_planned = day.is_planned[world]
            start = _of_world(day.start, world) if is_planned else self._optimisers_start(today)
            gain[world] += self._expect_of_plan(today, start)[1]
        return gain

    def benchmarks(self, day: SiteDay) -> dict[str, Floats]:
        """Costs, [world], of other ways to play the same day, whatever yesterday left."""
        worlds, site = len(day.calendar_day), self.site
        first = State(*(np.tile(each, (worlds, 1)) for each in site.first_state))
        day = replace(day, start=first, is_planned=np.zeros(worlds, np.bool_))
        actions = np.zeros((3, worlds, site.periods))
        actions[PRICE] = site.units.cost.min()
        costs = {"idle": -self.trade(actions, day).utility.sum(axis=1)}
        actions[STORAGE] = self._timetable(self._prices.forecast[day.calendar_day, 0])
        actions[RESERVE] = self.outlook(0).sells_reserve
        costs["timetable"] = -self.trade(actions, day).utility.sum(axis=1)
        costs["foresight"] = np.empty(worlds)
        for world, today in enumerate(day.calendar_day.tolist()):
            known = Scenarios.certain(_of_world(day.weather, world))
            real = SitePrices(*self._prices.actual[today])
            outlook = replace(self.outlook(today), prices=real, scenarios=known)
            midnight = self.agent.clairvoyant.midnight_energy(outlook)
            outlook = replace(
                outlook, start=outlook.start._replace(energy=midnight), final_energy=midnight
            )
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

    def _choose_midnight_energy(self, day: int) -> Floats:
        return self.agent.planner.midnight_energy(self.outlook(day))

    def _optimisers_start(self, day: int) -> State:
        """As it would have left the batteries yesterday, so that its days' gains add up."""
        yesterday = (day - 1) % len(self.site.forecast.load)
        return self.site.first_state._replace(energy=self._midnight_energy(yesterday))

    def _expect_of_plan(self, day: int, start: State) -> tuple[float, float]:
        """Profit and utility."""
        outlook, plan = self._planned(day, start)
        stored = (outlook.final_energy - outlook.start.energy).sum()
        return -plan.expected_cost, self._worth_of_stored(day) * stored - plan.expected_cost

    def _worth_of_stored(self, day: int | Ints) -> Floats:
        """A MWh counts at the day's mean price, or emptying the batteries would seem a gain."""
        return self._prices.forecast[day, 0].mean(axis=-1)

    def _planned(self, day: int, start: State) -> tuple[Outlook, Plan]:
        return self._solved(day, *(tuple(each.round(7).tolist()) for each in start))

    def _closing_levels(self, day: int, energy: Floats) -> list[Floats]:
        """The best first. From this `energy`, a limit may put it more than a day away."""
        best = self._midnight_energy(day)
        unmoved = np.where(self.site.is_free_at_midnight, energy, best)
        levels = best, (best + unmoved) / 2, unmoved, self.site.first_state.energy
        return list(map(np.array, dict.fromkeys(map(tuple, levels))))

    def _solve(
        self, day: int, output: tuple[float, ...], energy: tuple[float, ...]
    ) -> tuple[Outlook, Plan]:
        start = State(np.array(output), np.array(energy))
        *preferred, last_resort = (
            replace(self.outlook(day), start=start, final_energy=level)
            for level in self._closing_levels(day, start.energy)
        )
        for outlook in preferred:
            with suppress(InputError):
                return outlook, self.agent.planner.plan(outlook)
        try:
            return last_resort, self.agent.planner.plan(last_resort)
        except InputError as error:
            label = self._prices.labels[day]
            raise InputError(f"agents.{self.agent.name}: on day {label}, {error}") from None

    def _follow(self, actions: Floats, day: SiteDay) -> tuple[Bids, SiteDispatch]:
        site, call_share = self.site, self._rules.call_share
        margin = self._prices.forecast[day.calendar_day, 0] - actions[PRICE]
        wishes = Wishes(margin, actions[STORAGE], actions[RESERVE])
        schedule = follow(site, wishes, site.forecast_of(day.calendar_day), day.start, call_share)
        return schedule.bids, schedule.dispatch(site, day.weather, call_share)

    def _settle(self, day: SiteDay, bids: Bids, dispatch: SiteDispatch, prices: Floats) -> Traded:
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
        stored = np.diff(energy.sum(axis=-1), prepend=day.start.energy.sum(axis=-1)[:, None])
        utility = profit + self._worth_of_stored(day.calendar_day)[:, None] * stored
        return Traded(day, bids, dispatch, energy, flow.export, breach, items, profit, utility)


def _of_world(arrays: _Arrays, world: int | np.integer | Ints) -> _Arrays:
    return type(arrays)(*(each[world] for each in arrays))
