"""What a day in the DSO's markets leaves behind. Arrays are [world, period, ...]."""

from dataclasses import dataclass

from ....agents.assets.fleet import Delivery, EnergyOffers
from ....clearing.auction import Auction, AuctionResult
from ....clearing.offers import Dispatch
from ....core.arrays import Floats, Ints
from ...market import Outcome


@dataclass
class Trade:
    """A reserve or carbon auction with the offers that it cleared."""

    auction: Auction
    bid: Floats
    offered: Floats
    demand: Floats
    result: AuctionResult
    sales: Floats

    @classmethod
    def of(cls, auction: Auction, bid: Floats, offered: Floats, demand: Floats) -> "Trade":
        result = auction.clear(bid, offered, demand)
        return cls(auction, bid, offered, demand, result, result.price[..., None] * result.award)

    def gain_by_bid(self, seller: int, bids: Floats) -> Floats:
        """What one seller would gain by each of those bids in place of its own."""
        sales = self.auction.sales_by_bid(self.bid, self.offered, self.demand, seller, bids)
        return sales - self.sales[..., seller, None]


@dataclass
class DayAhead:
    """By lot."""

    offers: EnergyOffers
    price: Floats  # that each is offered at
    dispatch: Dispatch
    load_row: Ints
    award: Floats  # negative for a purchase
    bus_price: Floats
    own_price: Floats
    rebate: Floats | float  # on each MWh bought, under pay-as-bid
    reserve: Trade | None
    items: dict[str, Floats]


@dataclass
class RealTime:
    """By lot, or by bus."""

    output: Floats
    activated: Floats  # of its reserve
    shortfall: Floats  # before the redispatch
    bus_price: Floats
    shed: Floats
    payment: Floats


@dataclass
class DSOOutcome(Outcome):
    ahead: DayAhead
    delivery: Delivery  # by lot
    real_time: RealTime | None
    carbon: Trade | None
    reserve_award: Floats | None
    stored: Floats | None  # MWh at each period's end, by battery

    @property
    def trades(self) -> dict[str, Trade]:
        """The side markets that are switched on."""
        both = {"reserve": self.ahead.reserve, "carbon": self.carbon}
        return {name: trade for name, trade in both.items() if trade}

    def sold_in(self, name: str) -> tuple[Floats, Floats]:
        """Each agent's award in a side market, and what it earned there."""
        if name == "reserve" and self.reserve_award is not None:
            return self.reserve_award, self.items["reserve"]
        return self.trades[name].result.award, self.items["carbon_sales"]

    def details(self) -> dict[str, Floats]:
        details = super().details()
        for name, trade in self.trades.items():
            details[f"{name}_price"] = trade.result.price[..., None]
            details[f"{name}_award"] = self.sold_in(name)[0]
        return details
