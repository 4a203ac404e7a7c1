"""Carbon: agents above their quota buy from those below it."""

from collections.abc import Mapping

import numpy as np

from ...agents.actions import ActionField
from ...agents.strategies.base import Entrant
from ...clearing.ledger import AGENTS, OPERATOR
from ...core.arrays import Floats
from .day import Day, Trade
from .side_markets import SideMarket


class Carbon(SideMarket):
    name, unit, sales_item = "carbon", "t", "carbon_sales"

    def __init__(self, field: ActionField, quota: Floats) -> None:
        """`quota` is t an hour, [agent]."""
        super().__init__(field)
        self.quota = quota

    def fields(self, agent: Entrant) -> list[ActionField]:
        return [self._field_at(-np.inf)] if agent.quota > 0 else []

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        surplus = self.quota - day.assets.total(day.delivery.emissions)
        deficit = np.maximum(-surplus, 0.0)
        offered, needed = np.maximum(surplus, 0.0), np.einsum("wpa->wp", deficit)
        trade = day.carbon = Trade.of(self.auction, bids["carbon_price"], offered, needed)
        purchases = -trade.result.price[..., None] * deficit
        day.ledger.pay("carbon_sales", OPERATOR, AGENTS, trade.sales)
        day.ledger.pay("carbon_purchases", OPERATOR, AGENTS, purchases)

    def trade_on(self, day: Day) -> Trade:
        assert day.carbon is not None
        return day.carbon

    def award_by_agent(self, day: Day) -> Floats:
        return self.trade_on(day).result.award

    def most_sold(self) -> Floats:
        return self.quota
