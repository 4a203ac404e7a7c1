"""Reserve: the headroom that energy has left is auctioned."""

from collections.abc import Mapping

import numpy as np

from ...agents.actions import ActionField
from ...agents.assets.holdings import Holdings
from ...agents.strategies.base import Entrant
from ...clearing.auction import AuctionResult
from ...clearing.joint import ReserveOffers
from ...clearing.ledger import ASSETS, OPERATOR
from ...core.arrays import Floats
from ...core.parts import Shortcut
from .base import Forecast
from .day import Day, Trade
from .settlements import Settlement
from .side_markets import SideMarket


class Reserve(SideMarket):
    name, unit, sales_item = "reserve", "mw", "reserve"

    def __init__(
        self, field: ActionField, need: Floats, capacity_share: float, settlement: Settlement
    ) -> None:
        """`need` is MW, [calendar day, period], before the operator's margin."""
        super().__init__(field)
        self.need, self.capacity_share, self._settlement = need, capacity_share, settlement

    @staticmethod
    def capacity_of(assets: Holdings) -> Floats:
        """[asset]; 0 for one that offers no reserve."""
        return np.where(np.isnan(assets.each("reserve_cost")), 0.0, assets.each("capacity"))

    def start(self) -> None:
        self._standby_cost = np.nan_to_num(self.assets.each("reserve_cost"))
        self._most = self.capacity_share * self.capacity_of(self.assets)
        self._has_costs = bool(self._standby_cost.any())
        if self._has_costs:
            self.shortcuts &= ~Shortcut.SIDES_APART

    def fields(self, agent: Entrant) -> list[ActionField]:
        costs = [each.reserve_cost for each in agent.nameplates if each.reserve_cost is not None]
        return [self._field_at(max(costs))] if costs else []

    def forecasts(self) -> list[Forecast]:
        return [Forecast("reserve_need", self.need[..., None])]

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        if day.reserve is None:  # or else it was cleared with the energy
            offered = day.assets.headroom(day, day.cleared.award, self.capacity_share)
            bid = day.assets.of_owners(bids["reserve_price"])
            day.reserve = Trade.of(self.auction, bid, offered, self.need_on(day))
        day.ledger.pay("reserve", OPERATOR, ASSETS, self._settlement.reserve_sales(day.reserve))
        if self._has_costs:
            standby = -self._standby_cost * day.reserve.result.award
            day.ledger.book("standby", day.assets.total(standby))

    def offers_beside_energy(self, bids: Mapping[str, Floats], day: Day) -> ReserveOffers:
        """Reserve can come from units that are not offered for energy, or in place of that."""
        book = day.book
        buys = book.low < 0.0
        unoffered = day.assets.headroom(day, np.where(buys, book.low, book.high), 1.0)
        either = np.where(buys, 0.0, book.high - book.low)
        offered = np.minimum(unoffered + either, self._most)
        bid = day.assets.of_owners(bids["reserve_price"])
        return ReserveOffers(bid, offered, book.high + unoffered)

    def note_sales(self, day: Day, offers: ReserveOffers, result: AuctionResult) -> None:
        """Where reserve is sold in place of energy. It then covers no shortfall."""
        sales, need = result.price[..., None] * result.award, self.need_on(day)
        day.reserve = Trade(self.auction, offers.price, offers.quantity, need, result, sales)
        day.held = result.award

    def need_on(self, day: Day) -> Floats:
        need = self.need.take(day.rows)
        return need * day.given["operator"] if "operator" in day.given else need

    def trade_on(self, day: Day) -> Trade:
        assert day.reserve is not None
        return day.reserve

    def award_by_agent(self, day: Day) -> Floats:
        return day.assets.total(self.trade_on(day).result.award)

    def most_sold(self) -> Floats:
        return self.capacity_share * self.assets.total(self.capacity_of(self.assets))
