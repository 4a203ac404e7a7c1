"""What ties an agent's periods together in the nodal market: its ramps, or its batteries."""

import copy
from typing import TYPE_CHECKING

import numpy as np

from ..._arrays import Floats, Ints
from ..market import Conditions
from .day_ahead import PRICE, SHARE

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
            self._free.storage = copy.copy(market.storage)
            self._free.storage.batteries = batteries._replace(
                min_energy=np.where(self._is_own_battery, -np.inf, batteries.min_energy),
                max_energy=np.where(self._is_own_battery, np.inf, batteries.max_energy),
            )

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
