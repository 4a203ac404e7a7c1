"""What ties an agent's periods together in the nodal market: its ramps, or its batteries."""

import copy
from typing import TYPE_CHECKING

import numpy as np

from ....agents.assets.batteries import Batteries
from ....core.arrays import Floats, Ints
from ...market import Conditions
from .day_ahead import PRICE, SHARE, STORAGE

if TYPE_CHECKING:
    from .market import DSOMarket


class NodalLinks:
    def __init__(self, market: "DSOMarket", agent: int) -> None:
        self._market, self._agent = market, agent
        is_own, assets = market.lots.owner == agent, market.fleet.assets
        self._ramped = np.flatnonzero(is_own & np.isfinite(assets.ramp))
        self._free = copy.copy(market)
        self._free.fleet = copy.copy(market.fleet)
        self._free.fleet.assets = assets._replace(ramp=np.where(is_own, np.inf, assets.ramp))
        if market.storage:
            self._is_own_battery = is_own[market.storage.places]
            batteries = market.storage.batteries
            self._power = batteries.power[self._is_own_battery].sum()
            unlimited = batteries._replace(
                min_energy=np.where(self._is_own_battery, -np.inf, batteries.min_energy),
                max_energy=np.where(self._is_own_battery, np.inf, batteries.max_energy),
            )
            self._free = _with_batteries(self._free, unlimited)
            refund = market.rules.energy.price_cap * self._is_own_battery
            refunded = unlimited._replace(charging_cost=batteries.charging_cost - refund)
            self._refunding = _with_batteries(self._free, refunded)

    def lifted(self, conditions: Conditions) -> tuple["DSOMarket", Conditions]:
        if self._market.storage:
            worthless = np.zeros(conditions.given["worth"].shape)
            conditions = conditions._replace(given={**conditions.given, "worth": worthless})
        return self._free, conditions

    def offers_in_ramps(self, bids: Floats, calendar_day: Ints) -> Floats:
        market, rules = self._free, self._market.rules
        price = market.lots.prices(bids[PRICE], rules.energy.price_cap)
        buy_price = np.nan if rules.retail_price is None else rules.retail_price
        share = market.lots.spread(bids[SHARE])
        offers = market.fleet.offer_energy(price, share, calendar_day, buy_price)
        ramp = self._market.fleet.assets.ramp[self._ramped]
        return offers.quantity[..., self._ramped] / np.maximum(ramp, 1e-9)

    def with_energy(self, conditions: Conditions, worlds: int, energy: Floats | None) -> Conditions:
        given = dict(conditions.given)
        worth = given["worth"].reshape(worlds, -1, given["worth"].shape[-1])
        given["worth"] = worth.mean(axis=1).repeat(worth.shape[1], axis=0)
        if energy is not None:
            given["stored"] = given["stored"].copy()
            given["stored"][:, self._is_own_battery] = energy
        return conditions._replace(given=given)

    def profit_and_energy(self, bids: Floats, conditions: Conditions) -> tuple[Floats, Floats]:
        outcome = self._market.play(bids, conditions)
        assert outcome.stored is not None
        profit = outcome.profit[..., self._agent].sum(axis=1)
        return profit, outcome.stored[:, -1, self._is_own_battery]

    def replay_charging_in_full(self, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        """All that is wished for pays the cap, and `charging_cost` refunds what was served."""
        market = self._refunding
        scores = market.replay(self._agent, bids, conditions, sides)
        wished = self._power * np.maximum(-bids[STORAGE, :, :, self._agent], 0.0)
        scores[..., 0] -= market.rules.energy.price_cap * market.period_hours * wished
        return scores


def _with_batteries(market: "DSOMarket", batteries: Batteries) -> "DSOMarket":
    assert market.storage is not None
    storage = copy.copy(market.storage)
    storage.batteries = batteries
    other = copy.copy(market)
    other.storage = storage
    return other
