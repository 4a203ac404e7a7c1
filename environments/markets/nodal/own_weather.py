"""One agent's utility as a mean over its own weather, which takes much noise out of a replay.

Without redispatch, that weather changes only what the agent delivers and the quota that it trades.
So the day is settled once, and those two are worked out again for each level of the weather.
"""

from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats
from ...market import Conditions
from .delivery import deliver_and_settle
from .outcome import DayAhead

if TYPE_CHECKING:
    from .market import DSOMarket


def over_own_weather(
    market: "DSOMarket",
    agent: int,
    bids: Floats,
    conditions: Conditions,
    ahead: DayAhead,
    carbon_bids: Floats | None,
) -> tuple[Floats, Floats | None]:
    """The utility, [world, period], and what each of `carbon_bids` would add to it."""
    uncertainty = market.rules.uncertainty
    weather = conditions.weather.copy()
    weather[..., agent] = uncertainty.levels[0]
    outcome = deliver_and_settle(market, bids, conditions._replace(weather=weather), ahead)
    chances = np.array(uncertainty.probabilities)
    earned, emitted = _deliveries(market, agent, ahead, conditions)
    carbon_gain = None
    if carbon := outcome.carbon:
        surplus = market.quota[agent] - emitted
        wanted = np.maximum(carbon.demand - np.maximum(-surplus[..., 0], 0.0), 0.0)  # by rivals
        auction = carbon.auction
        traded = auction.net_sales_by_surplus(carbon.bid, carbon.offered, wanted, agent, surplus)
        earned += traded
        if carbon_bids is not None:
            sold = np.where(surplus > 0.0, traded, 0.0)
            carbon_gain = -np.einsum("wpl,l->wp", sold, chances)[..., None]
            offered = carbon.offered.copy()
            for level, chance in enumerate(chances):
                offered[..., agent] = np.maximum(surplus[..., level], 0.0)
                sales = auction.sales_by_bid(carbon.bid, offered, wanted, agent, carbon_bids)
                carbon_gain = carbon_gain + chance * sales
    change = np.einsum("wpl,l->wp", earned, chances) - earned[..., 0]
    return outcome.utility[..., agent] + market.period_hours * change, carbon_gain


def _deliveries(
    market: "DSOMarket", agent: int, ahead: DayAhead, conditions: Conditions
) -> tuple[Floats, Floats]:
    """What delivery adds to an hour's profit, and what it emits: [world, period, level]."""
    fleet, rules, day = market.weather_fleets[agent], market.rules, conditions.calendar_day
    lots = np.flatnonzero(market.lots.owner == agent)
    standby, award = ahead.offers.standby_price.take(lots, -1), ahead.award.take(lots, -1)
    held = np.zeros(award.shape)
    if ahead.reserve and market.joint:
        held = ahead.reserve.result.award.take(lots, -1)
    earned, emitted = np.empty((2, *award.shape[:2], len(rules.uncertainty.levels)))
    for place, level in enumerate(rules.uncertainty.levels):
        weather = fleet.weather(np.full(award.shape, level), day)
        delivery = fleet.deliver(standby, award, held, weather, day, rules.shortfall_penalty)
        cost = delivery.fuel_cost + rules.shortfall_penalty * delivery.shortfall
        earned[..., place] = (fleet.curtailment_value * delivery.curtailed - cost).sum(axis=-1)
        emitted[..., place] = delivery.emissions.sum(axis=-1)
    return earned, emitted
