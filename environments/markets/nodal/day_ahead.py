"""The day-ahead auctions: energy and then reserve, or both together. Arrays are by lot."""

from typing import TYPE_CHECKING

import numpy as np

from ....agents.assets.fleet import EnergyOffers
from ....clearing.auction import AuctionResult
from ....clearing.joint import ReserveOffers
from ....clearing.offers import Dispatch, Offers
from ....core.arrays import Floats, Ints
from ....core.jit import kernel
from ...market import Conditions
from .outcome import DayAhead, Trade

if TYPE_CHECKING:
    from .market import DSOMarket

PRICE, SHARE, RESERVE_PRICE, CARBON_PRICE, STORAGE = range(5)
# A purchase is an offer to go without. Just above the cap, it is the last load to be shed.
ABOVE_THE_CAP = 1e-6


def clear_ahead(market: "DSOMarket", bids: Floats, conditions: Conditions) -> DayAhead:
    rules, lots, fleet, day = market.rules, market.lots, market.fleet, conditions.calendar_day
    price, share = lots.prices(bids[PRICE], rules.energy.price_cap), lots.spread(bids[SHARE])
    buy_price = np.nan if rules.retail_price is None else rules.retail_price
    offers = fleet.offer_energy(price, share, day, buy_price)
    if market.storage:
        market.storage.offer(bids[STORAGE], conditions.given["stored"], offers)
        charges, limits = offers.min_quantity[..., market.storage.places] < 0.0, rules.energy
        price[..., market.storage.places] = np.where(charges, limits.price_cap, limits.price_floor)
    if market.has_buyers:
        must_buy = (offers.min_quantity < 0.0) & ~market.buys_wholesale
        last_resort = market.joint.last_resort if market.joint else rules.energy.price_cap
        price = np.where(must_buy, last_resort + ABOVE_THE_CAP, price)
    rows = (-1, lots.owner.size)
    least, most = offers.min_quantity.reshape(rows), offers.quantity.reshape(rows)
    book = Offers(price.reshape(rows), fleet.offer_slope[None], least, most)
    load_row, need = market.load_rows_of(day), market.reserve_need.take(day, axis=0)
    if "operator" in conditions.given:
        need = need * conditions.given["operator"]

    reserve, reserve_bid = None, lots.spread(bids[RESERVE_PRICE])
    if market.joint:
        dispatch, reserve = _together(market, book, offers, reserve_bid, share, day, need)
    else:
        dispatch = market.dispatcher.clear(book, market.load_rows, load_row)
    award = dispatch.award.reshape(price.shape)
    if rules.reserve.enabled and not market.joint:
        headroom = fleet.offer_reserve(offers, award, share, day, rules.reserve.capacity_share)
        reserve = Trade.of(market.reserve_auction, reserve_bid, headroom, need)
    bus_price = dispatch.price.reshape(*price.shape[:2], -1)
    if market.has_idle_periods:
        bus_price[market.demand[day] == 0.0] = rules.energy.price_floor

    paid, as_bid = np.empty((3, *award.shape)), rules.pricing == "pay_as_bid"
    _pay(award, bus_price, lots.bus, market.retail_price, paid)
    own_price, items = paid[0], {"energy": paid[1], "retail": paid[2]}
    rebate: Floats | float = 0.0
    if as_bid:
        sold = np.maximum(award, 0.0)
        offered = (price + fleet.offer_slope * sold / 2) * sold
        if market.storage:  # a battery names no price
            offered[..., market.storage.places] = paid[1][..., market.storage.places]
        # What that saves is shared by all the MWh that are bought.
        served = (market.load[day] - dispatch.shed.reshape(bus_price.shape)).sum(axis=-1)
        bought = np.maximum(served + (sold - award).sum(axis=-1), 1e-9)
        rebate = ((paid[1] - offered).sum(axis=-1) / bought)[..., None]
        items["retail"] += rebate * (sold - award) * np.isnan(market.retail_price)
        items["energy"] = offered
    if reserve:
        items["reserve"] = reserve_bid * reserve.result.award if as_bid else reserve.sales
        if fleet.reserve_cost.any():
            items["standby"] = -fleet.reserve_cost * reserve.result.award
    return DayAhead(
        offers, price, dispatch, load_row, award, bus_price, own_price, rebate, reserve, items
    )


@kernel
def _pay(award: Floats, bus_price: Floats, bus: Ints, retail_price: Floats, out: Floats) -> None:
    """Each lot's price, sales and purchases. With no retail price, it buys at its bus's."""
    worlds, periods, lots = award.shape
    for world in range(worlds):
        for period in range(periods):
            for lot in range(lots):
                price, mw = bus_price[world, period, np.uint32(bus[lot])], award[world, period, lot]
                retail = price if np.isnan(retail_price[lot]) else retail_price[lot]
                out[0, world, period, lot] = price
                out[1, world, period, lot] = price * max(mw, 0.0)
                out[2, world, period, lot] = retail * min(mw, 0.0)


def _together(
    market: "DSOMarket",
    book: Offers,
    offers: EnergyOffers,
    bid: Floats,
    share: Floats,
    day: Ints,
    need: Floats,
) -> tuple[Dispatch, Trade]:
    """Reserve can come from units that are not offered for energy, or in place of that energy."""
    assert market.joint is not None
    fleet, buys = market.fleet, offers.min_quantity < 0.0
    unoffered = fleet.offer_reserve(
        offers, np.where(buys, offers.min_quantity, offers.quantity), share, day, 1.0
    )
    either = np.where(buys, 0.0, offers.quantity - offers.min_quantity)
    most = market.rules.reserve.capacity_share * fleet.assets.capacity
    offered = np.minimum(unoffered + either, most)
    terms = (bid, offered, offers.quantity + unoffered)
    reserve = ReserveOffers(*(each.reshape(book.price.shape) for each in terms))
    load = market.load[day].reshape(need.size, -1)
    dispatch, sold = market.joint.clear(book, reserve, load, need.ravel())
    result = AuctionResult(*(each.reshape(*need.shape, *each.shape[1:]) for each in sold))
    sales = result.price[..., None] * result.award
    return dispatch, Trade(market.reserve_auction, bid, offered, need, result, sales)
