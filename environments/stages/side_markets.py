"""What the reserve and the carbon stage share: an auction in which agents bid one price."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace

from ...agents.actions import ActionField
from ...clearing.auction import Auction
from ...core.arrays import Floats
from ...core.parts import Shortcut
from .base import Feature, Stage
from .day import Day, Trade


class SideMarket(Stage):
    couples_periods = False
    shortcuts = Shortcut.SIDES_APART | Shortcut.OWN_WEATHER

    name: str
    unit: str  # in the tables' columns
    sales_item: str

    def __init__(self, field: ActionField) -> None:
        """`field` holds the legal bids."""
        self._field, self.auction = field, Auction(field.low, field.high)

    @abstractmethod
    def trade_on(self, day: Day) -> Trade: ...

    @abstractmethod
    def award_by_agent(self, day: Day) -> Floats: ...

    @abstractmethod
    def most_sold(self) -> Floats:
        """[agent]."""

    def features(self) -> list[Feature]:
        floor, cap, most = self._field.low, self._field.high, self.most_sold()
        least_sales, most_sales = min(floor, 0.0) * most, max(cap, 0.0) * most
        return [
            Feature(f"last_{self.name}_price", floor, cap, self.price_on, first=floor),
            Feature(f"last_{self.name}_sales", least_sales, most_sales, self._sales),
        ]

    def measure(self, bids: Mapping[str, Floats], day: Day) -> dict[str, Floats]:
        name, unit, trade = self.name, self.unit, self.trade_on(day)
        scale = 1.0 if unit == "mw" else self.rulebook.period_hours
        return {
            f"markets/{name}_price": trade.result.price,
            f"markets/{name}_demand_{unit}": scale * trade.demand,
            f"markets/{name}_shortage_{unit}": scale * trade.result.shortage,
            f"awards/{name}_bid_price": bids[self._field.name],
            f"awards/{name}_{unit}": scale * self.award_by_agent(day),
        }

    def price_on(self, day: Day) -> Floats:
        return self.trade_on(day).result.price

    def _field_at(self, cost: float) -> ActionField:
        return replace(self._field, truthful=min(max(cost, self._field.low), self._field.high))

    def _sales(self, day: Day) -> Floats:
        return day.ledger.items[self.sales_item]
