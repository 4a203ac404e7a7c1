"""Day-ahead energy: the offers are cleared and settled."""

from collections.abc import Mapping

import numpy as np

from ...clearing.auction import AuctionResult
from ...clearing.joint import JointDispatcher, ReserveOffers
from ...clearing.ledger import ASSETS, CONSUMERS, OPERATOR, RETAILER, Ledger
from ...clearing.offers import Cleared
from ...clearing.rules import ClearingRule, Grid, NodalClearing
from ...core.arrays import Floats, Ints, filled
from ...core.parts import Shortcut
from ...errors import InputError
from .base import Feature, Forecast, Stage
from .day import Day
from .reserve import Reserve
from .settlements import Settlement


class Energy(Stage):
    couples_periods = False
    shortcuts = ~Shortcut.NONE

    def __init__(
        self, rule: ClearingRule, settlement: Settlement, demand: Floats, agent_bus: Ints
    ) -> None:
        """`demand` is the whole market's, with the agents' own: MW, [calendar day, period]."""
        self._rule, self._settlement = rule, settlement
        self._demand, self._agent_bus = demand, agent_bus

    def start(self) -> None:
        assets, retail_price = self.assets, self.rulebook.retail_price
        self._forecast, self._load = map(assets.series_by_agent, ("forecast", "load"))
        self._capacity = assets.total(assets.each("capacity"))
        self._could_sell = np.maximum(self._capacity + self._forecast, 1e-9)
        self._intake = assets.total(assets.each("intake"))
        self._has_buyers = any(each.can_buy for each in assets.nameplates)
        self._has_idle_periods = not self._demand.all() and not self._intake.any()
        self._pays_retail = assets.buys_at_retail & (retail_price is not None)
        self._all_pay_retail = bool(self._pays_retail.all())
        if self._has_buyers or self._has_idle_periods:
            self.shortcuts &= ~Shortcut.SUPPLY_CURVE

    def forecasts(self) -> list[Forecast]:
        return [
            Forecast("demand", self._demand[..., None]),
            Forecast("renewable_forecast", self._forecast),
            Forecast("own_load", self._load),
        ]

    def features(self) -> list[Feature]:
        """Only a congested price can leave its range."""
        floor, cap = self.rulebook.price_floor, self.rulebook.price_cap
        most_bought = self._load.max(axis=(0, 1)) + self._intake
        most_sold = self._capacity + self._forecast.max(axis=(0, 1)) + self._battery_power()
        return [
            Feature("last_price", floor, cap, self.price_by_agent, first=floor),
            Feature("last_award", -most_bought, most_sold, self.award_by_agent),
            Feature("last_award_share", 0.0, 1.0, self._award_share),
        ]

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        cleared = day.cleared = self._clear(bids, day)
        if self._has_idle_periods:
            cleared.price[day.today(self._demand) == 0.0] = self.rulebook.price_floor
        day.price, day.output = day.at_assets(cleared.price), cleared.award
        day.sold = np.maximum(cleared.award, 0.0)
        self._settlement.settle(day, cleared, day.ledger)
        if "energy" not in day.ledger.items:
            name = type(self._settlement).__name__
            raise InputError(f'{name}.settle must pay the assets under the item "energy".')
        day.ledger.pay("retail", RETAILER, ASSETS, self._purchases(day))

    def bill(self, day: Day, ledger: Ledger) -> None:
        """The retailer buys all that is consumed, and sells it on."""
        price, retail_price = self._load_price(day), self.rulebook.retail_price
        served = day.load - day.cleared.shed
        of_load = (served * price).sum(axis=-1)
        of_assets = ((day.sold - day.cleared.award) * day.at_assets(price)).sum(axis=-1)
        ledger.pay("energy", RETAILER, OPERATOR, of_load + of_assets)
        retail_bill = of_load if retail_price is None else retail_price * served.sum(axis=-1)
        ledger.pay("retail", CONSUMERS, RETAILER, retail_bill)

    def price_by_agent(self, day: Day) -> Floats:
        if day.assets.places.is_one_each:
            return day.price
        return day.cleared.price.take(self._agent_bus, axis=-1)

    def award_by_agent(self, day: Day) -> Floats:
        return day.assets.total(day.cleared.award)

    def _clear(self, bids: Mapping[str, Floats], day: Day) -> Cleared:
        return self._rule.clear_rows(day.book, day.rows, day.grid)

    def _purchases(self, day: Day) -> Floats:
        """Negative, as the assets pay them."""
        if not self._has_buyers:
            return np.zeros(day.sold.shape)
        bought, retail_price = day.cleared.award - day.sold, self.rulebook.retail_price or 0.0
        if self._all_pay_retail:
            return retail_price * bought
        wholesale_price = day.at_assets(self._load_price(day))
        return np.where(self._pays_retail, retail_price, wholesale_price) * bought

    def _load_price(self, day: Day) -> Floats:
        price = self._settlement.load_price(day, day.cleared)
        return filled(price, day.cleared.price.shape, "load_price")

    def _award_share(self, day: Day) -> Floats:
        sold = day.sold if day.assets.places.is_one_each else self.award_by_agent(day).clip(0.0)
        return sold / self._could_sell[day.rows.item(0) // self.rulebook.periods]

    def _battery_power(self) -> Floats:
        return self.assets.total(self.assets.each("intake") * self.assets.takes_the_price)


class EnergyWithReserve(Energy):
    """Both are cleared together, so that a MW goes to whichever is worth more."""

    shortcuts = Shortcut.OWN_WEATHER

    def __init__(
        self, settlement: Settlement, demand: Floats, agent_bus: Ints, grid: Grid, reserve: Reserve
    ) -> None:
        super().__init__(NodalClearing(), settlement, demand, agent_bus)
        self._grid, self._reserve = grid, reserve

    def start(self) -> None:
        super().start()
        assets, grid, capacity = self.assets, self._grid, self._reserve.capacity_of(self.assets)
        swing = np.array([np.max(each.forecast + each.load) for each in assets.nameplates])
        reach = np.where(capacity > 0, capacity + swing + 1.0, 0.0)
        auction = self._reserve.auction
        self._joint = JointDispatcher(grid.network, grid.bus, reach, grid.price_cap, auction)

    def _clear(self, bids: Mapping[str, Floats], day: Day) -> Cleared:
        offers, need = self._reserve.offers_beside_energy(bids, day), self._reserve.need_on(day)
        rows = (day.rows.size, -1)
        by_row = ReserveOffers._make(each.reshape(rows) for each in offers)
        load = day.load.reshape(rows)
        dispatch, sold = self._joint.clear(day.book.as_rows(), by_row, load, need.ravel())
        price, award = sold.price.reshape(need.shape), sold.award.reshape(offers.quantity.shape)
        result = AuctionResult(price, award, sold.shortage.reshape(need.shape))
        self._reserve.note_sales(day, offers, result)
        return dispatch.in_periods(len(need))
