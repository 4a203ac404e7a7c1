"""Real-time redispatch: the operator balances what the weather has done. Arrays are by lot.

A lot offers what it can still deliver at its day-ahead bid, with any sun and wind above its
award. Its reserve is offered on top, at no less than the day-ahead price or its dearest unit.
"""

from typing import TYPE_CHECKING

import numpy as np

from ....clearing.offers import Offers
from ....core.arrays import Floats, Ints
from .day_ahead import ABOVE_THE_CAP
from .outcome import DayAhead, RealTime

if TYPE_CHECKING:
    from .market import DSOMarket


def redispatch(
    market: "DSOMarket", ahead: DayAhead, shortfall: Floats, weather: Floats, day: Ints
) -> RealTime:
    assert market.balancer is not None
    fleet, cap, lots = market.fleet, market.rules.energy.price_cap, ahead.award.shape[-1]
    position, slope = ahead.award - shortfall, fleet.offer_slope
    surplus = weather * fleet.assets.forecast[day] - fleet.assets.load[day]
    reserve = ahead.reserve.result.award if ahead.reserve else np.zeros(position.shape)
    buys = position < 0.0
    bid = np.where(ahead.price > cap, ahead.own_price, ahead.price)
    call_price = np.maximum(
        np.maximum(ahead.own_price, fleet.dearest_start), bid + slope * position
    )
    going_without = np.full(lots, cap + ABOVE_THE_CAP)
    if market.storage:
        going_without[market.storage.places] = cap
    kept = (
        np.where(buys, going_without, bid),
        slope + 0.0 * position,
        np.minimum(np.maximum(ahead.offers.min_quantity, 0.0), position),
        np.where(buys, 0.0, np.maximum(position, surplus)),
    )
    called = (np.minimum(call_price + ABOVE_THE_CAP, cap), 0.0 * reserve, 0.0 * reserve, reserve)
    book = (
        np.concatenate(pair, axis=-1).reshape(-1, 2 * lots)
        for pair in zip(kept, called, strict=True)
    )
    dispatch = market.balancer.clear(Offers(*book), market.load_rows, ahead.load_row)

    own, activated = np.split(dispatch.award.reshape(*position.shape[:2], -1), 2, axis=-1)
    bus_price, shed = (each.reshape(ahead.bus_price.shape) for each in dispatch[1:3])
    change = own + activated - ahead.award
    # Where nothing moves, a whole range of prices would do.
    still = (np.abs(change).max(axis=-1) <= 1e-7) & ~shortfall.any(axis=-1)
    bus_price[still] = ahead.bus_price[still]
    price = bus_price.take(market.lots.bus, axis=-1)
    payment = price * change
    if market.rules.real_time.imbalance == "two_price":
        dearer = price - ahead.own_price
        unasked_surplus = np.maximum(own - np.maximum(ahead.award, 0.0), 0.0)
        payment += np.minimum(dearer, 0.0) * shortfall - np.maximum(dearer, 0.0) * unasked_surplus
    return RealTime(own + activated, activated, shortfall, bus_price, shed, payment)
