"""Storage that bids on a forecast, is scheduled by the clearing, or plans on prices that it knows.

Its state is the MWh that it holds. Arrays are [world, period, store].
"""

import numpy as np

from ...clearing.whole_day.terms import Store
from ...core.arrays import Floats
from ...core.spec import NonNegative
from ...data.settings import Prices
from ...errors import InputError
from .base import Asset, Delivery, Nameplate, Steps
from .priced import Described, Efficiency
from .today import Today


class Stores(Described):
    couples_periods = True
    usual_technology = "storage"

    power: NonNegative
    max_energy: NonNegative
    charging_power: NonNegative | None = None
    min_energy: NonNegative = 0.0
    initial_energy: NonNegative | None = None
    efficiency: Efficiency = 0.9
    charging_efficiency: Efficiency | None = None
    variable_cost: NonNegative = 0.0

    @classmethod
    def places_of(cls, asset: Asset) -> list[Asset]:
        low, high = asset.settings["min_energy"], asset.settings["max_energy"]
        first = asset.settings["initial_energy"]
        if not low <= (high if first is None else first) <= high:
            raise InputError("max_energy: min_energy, initial_energy and it must be in that order.")
        return [asset]

    def start(self) -> None:
        self._most_out, self._out_efficiency = self.numbers("power"), self.numbers("efficiency")
        self._most_in = self.numbers("charging_power", self._most_out)
        self._in_efficiency = self.numbers("charging_efficiency", self._out_efficiency)
        self._least, self._most = self.numbers("min_energy"), self.numbers("max_energy")
        self._cost = self.numbers("variable_cost")

    def first_state(self) -> Floats:
        return self.numbers("initial_energy", (self._least + self._most) / 2)

    def nameplates(self) -> list[Nameplate]:
        return [
            Nameplate(np.nan, power, intake=intake, technology=str(name) or self.usual_technology)
            for power, intake, name in zip(
                self._most_out, self._most_in, self.technology, strict=True
            )
        ]

    def _drawn(self, net: Floats) -> Floats:
        """MWh, for a net discharge in MW."""
        mw = np.where(net > 0, net / self._out_efficiency, net * self._in_efficiency)
        return self.rulebook.period_hours * mw


class BiddingStores(Stores):
    """Storage that bids prices, on a forecast made from past prices alone.

    A stored MWh is worth the day's mean forecast price. It offers to sell in the dearest periods
    and to buy in the cheapest, and only as much as is safe whichever offers are accepted.
    """

    needs_forecast = True

    def state_worth(self, day: Today) -> Floats:
        return self._forecast(day).mean(axis=1, keepdims=True)

    def capability(self, day: Today, state: Floats) -> Steps:
        forecast, hours = self._forecast(day), self.rulebook.period_hours
        worth = forecast.mean(axis=1, keepdims=True)
        cheaper = forecast.argsort(axis=1, kind="stable").argsort(axis=1)  # how many periods are
        dearer = forecast.shape[1] - 1 - cheaper

        to_sell = (state - self._least)[:, None] * self._out_efficiency / hours
        to_buy = (self._most - state)[:, None] / self._in_efficiency / hours
        sells, buys = forecast > worth + 1e-9, forecast < worth - 1e-9
        high = sells * (to_sell - dearer * self._most_out).clip(0.0, self._most_out)
        low = -(buys * (to_buy - cheaper * self._most_in).clip(0.0, self._most_in))
        asked = worth / self._out_efficiency + self._cost
        return Steps(np.where(buys, worth * self._in_efficiency, asked), high, low)

    def deliver(self, day: Today, state: Floats, award: Floats) -> Delivery:
        energy = state[:, None] - self._drawn(award).cumsum(axis=1)
        return Delivery({"wear": -self._cost * np.maximum(award, 0.0)}, state=energy)

    def _forecast(self, day: Today) -> Floats:
        return self.places.of_owners(day.given["price_forecast"])


class ClearedStores(Stores):
    """Storage where the whole day clears at once. It hands its limits to that clearing.

    Its offer's price is for what it discharges, beyond what the charging cost.
    """

    takes_the_price = True

    @property
    def limits(self) -> list[Store]:
        columns = self._least, self._most, self.first_state()
        efficiencies = self._out_efficiency, self._in_efficiency
        return [Store(*each) for each in zip(*columns, *efficiencies, strict=True)]

    def state_worth(self, day: Today) -> Floats:
        return self.places.of_owners(day.given["worth"])[:, None]

    def capability(self, day: Today, state: Floats) -> Steps:
        return Steps(self._cost, self._most_out, -self._most_in)

    def deliver(self, day: Today, state: Floats, award: Floats) -> Delivery:
        """The clearing has noted the energy, of which it may waste some at a negative price."""
        return Delivery({"wear": -self._cost * np.maximum(award, 0.0)}, state=day.notes[self])


class PlannedStores(Stores):
    """Storage with perfect foresight of `prices`. It follows the best plan, and takes the price.

    The plan is a linear program over the calendar. It ends with the energy that it began with.
    """

    prices: Prices

    def start(self) -> None:
        super().start()
        plans = [self._plan(store) for store in range(len(self.listed))]
        self._discharge, self._charge = np.stack(plans, axis=-1)

    def capability(self, day: Today, state: Floats) -> Steps:
        net, rules = self._follow(day, state, self._planned(day))[0], self.rulebook
        price = np.where(net < 0.0, rules.price_cap, rules.price_floor)
        return Steps(price, np.maximum(net, 0.0), np.minimum(net, 0.0))

    def deliver(self, day: Today, state: Floats, award: Floats) -> Delivery:
        net, energy = self._follow(day, state, award)
        discharge = np.maximum(net, 0.0) + self._both_ways(day)
        shortfall = np.where(award > net + 1e-6, award - net, 0.0)
        return Delivery({"wear": -self._cost * discharge}, shortfall, state=energy)

    def _planned(self, day: Today) -> Floats:
        return day.today(self._discharge) - day.today(self._charge)

    def _both_ways(self, day: Today) -> Floats:
        """At a negative price it can pay to charge and discharge in one period, losing energy."""
        return np.minimum(day.today(self._discharge), day.today(self._charge))

    def _follow(self, day: Today, state: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        """The net discharge that the energy allows, and the energy at each period's end."""
        hours, both_ways = self.rulebook.period_hours, self._both_ways(day)
        lost = self._drawn(both_ways) + self._drawn(-both_ways)
        net, energy = np.empty((2, *wanted.shape))
        for period in range(wanted.shape[1]):
            before = state - lost[:, period]
            state = (before - self._drawn(wanted[:, period])).clip(self._least, self._most)
            drawn = (before - state) / hours
            net[:, period] = drawn * np.where(
                drawn > 0, self._out_efficiency, 1 / self._in_efficiency
            )
            energy[:, period] = state
        return net, energy

    def _plan(self, store: int) -> Floats:
        """[discharge or charge, calendar day, period]. The variables are those, and the energy."""
        from scipy import sparse
        from scipy.optimize import linprog  # it takes a while to load

        prices, hours = self.series("prices").of(store), self.rulebook.period_hours
        count, first = prices.size, self.first_state()[store]
        same, before = sparse.identity(count), sparse.eye(count, k=-1)
        drawn, added = hours / self._out_efficiency[store], hours * self._in_efficiency[store]
        balance = sparse.hstack([drawn * same, -added * same, same - before])
        limits = [(0, self._most_out[store]), (0, self._most_in[store])]
        bounds = np.repeat([*limits, (self._least[store], self._most[store])], count, axis=0)
        bounds[-1] = first
        cost = np.concatenate([self._cost[store] - prices.ravel(), prices.ravel(), np.zeros(count)])
        at_start = np.append(first, np.zeros(count - 1))
        plan = linprog(cost, A_eq=balance, b_eq=at_start, bounds=bounds).x
        return np.asarray(plan[: 2 * count].reshape(2, *prices.shape))
