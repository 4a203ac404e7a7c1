"""Redispatch: where the day-ahead awards overload a line, the operator moves them at least cost.

Each asset can be moved within all that it has. It is paid the change in its cost, which is negative
for a move down, and its markup on every MWh either way. Arrays are [world, period, asset].
"""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ...agents.actions import ActionField
from ...agents.assets.blocks import Blocks
from ...agents.assets.units import Units
from ...agents.strategies.base import Entrant
from ...clearing.ledger import ASSETS, CONSUMERS, OPERATOR, RETAILER, Ledger
from ...clearing.offers import OfferBook
from ...clearing.redispatch import Balancer
from ...clearing.rules import Grid
from ...core.arrays import Bools, Floats
from .base import Feature, Stage
from .day import Day, Moved
from .uplift import pass_on

MARKUP = "redispatch_markup"

_OVERLOAD = 1e-5  # MW
_RELUCTANCE = 1e-4  # for a MWh, so that nothing is moved to no purpose
_MOST_UNDERCUTS = 64  # pairs of an own and a rival's asset


class Movement(NamedTuple):
    output: Floats
    shed: Floats  # by bus
    other_costs: Floats | float = 0.0  # the change in those beside the offers' prices


class Redispatching(Stage):
    def __init__(self, grid: Grid, field: ActionField | None, bidders: Collection[str]) -> None:
        """Without a `field` it is at cost. Otherwise the agents among `bidders` choose it."""
        self._grid, self._field, self._bidders = grid, field, bidders

    def start(self) -> None:
        self._has_plans = np.zeros(self.assets.count, bool)
        for each in self.assets.types:
            has_state = each in self.assets.carrying_state and not isinstance(each, Units)
            self._has_plans[each.places.index] = has_state or isinstance(each, Blocks)

    def fields(self, agent: Entrant) -> list[ActionField]:
        return [self._field] if self._field and agent.name in self._bidders else []

    def features(self) -> list[Feature]:
        assets = self.assets
        most = assets.total(assets.each("capacity") + assets.each("intake"))
        for name in ("forecast", "load"):
            most = most + assets.series_by_agent(name).max(axis=(0, 1))
        return [Feature("last_redispatch", -most, most, self._change_by_agent)]

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        award, grid = day.cleared.award, self._grid
        overload, payment = np.zeros(day.rows.shape), np.zeros(award.shape)
        if grid.network is not None:
            flow = grid.flows(award, day.load - day.cleared.shed)
            overload = np.maximum(np.abs(flow) - grid.network.limit, 0.0).sum(axis=-1)
        movement = Movement(award, np.zeros(day.cleared.shed.shape))
        if (is_over := overload > _OVERLOAD).any():
            movement, payment = self._moved_and_paid(bids, day, is_over)
        day.output, day.moved = movement.output, Moved(overload * is_over, movement.shed)
        day.notes[self] = payment
        day.ledger.pay("redispatch", OPERATOR, ASSETS, payment)

    def bill(self, day: Day, ledger: Ledger) -> None:
        """Load that is shed after it was bought is paid back."""
        assert day.moved is not None
        shed, retail_price = day.moved.shed, self.rulebook.retail_price
        refund = (shed * day.cleared.price).sum(axis=-1)
        ledger.pay("redispatch", OPERATOR, RETAILER, refund)
        retail_refund = refund if retail_price is None else retail_price * shed.sum(axis=-1)
        ledger.pay("retail", RETAILER, CONSUMERS, retail_refund)
        pass_on("redispatch", day.notes[self].sum(axis=-1) + refund, ledger)

    def undercuts(self, agent: int, bids: Mapping[str, Floats], day: Day) -> Floats:
        """Markups at which an own asset just goes before a rival's: [world, period, value]."""
        assert self._field is not None
        cost, markup, owner = day.steps.price, day.assets.of_owners(bids[MARKUP]), day.assets.owner
        own, rival = np.nonzero((owner == agent)[:, None] & (owner != agent))
        chosen = np.linspace(0, own.size - 1, min(own.size, _MOST_UNDERCUTS)).astype(np.int64)
        own, rival = own[chosen], rival[chosen]
        dearer, level = cost[..., rival] - cost[..., own], markup[..., rival]
        beside = np.concatenate([level + dearer, level - dearer], axis=-1) - self._field.least_step
        return beside.clip(self._field.low, self._field.high)

    @abstractmethod
    def _move(
        self, bids: Mapping[str, Floats], day: Day, book: OfferBook, markups: Floats, is_over: Bools
    ) -> Movement:
        """`book` is at cost, `markups` are [up or down, ...], and `is_over` is [world, period]."""

    def _moved_and_paid(
        self, bids: Mapping[str, Floats], day: Day, is_over: Bools
    ) -> tuple[Movement, Floats]:
        """What follows a plan is only cut back, as a last resort, and at the day-ahead price."""
        award, (cost, slope, low, high) = day.cleared.award, day.steps
        is_kept = self._has_plans | (self.assets.buys_at_retail & (award < 0.0))
        low = np.minimum(np.where(is_kept, 0.0, low), award)
        high = np.maximum(np.where(is_kept, 0.0, high), award)
        slope, rules = np.broadcast_to(slope, award.shape), self.rulebook

        marginal = cost + slope * award
        to_the_limits = np.maximum([rules.price_cap - marginal, marginal - rules.price_floor], 0.0)
        asked = day.assets.of_owners(bids[MARKUP]) if MARKUP in bids else 0.0
        up, down = markups = np.minimum(asked, to_the_limits)
        last_resort = to_the_limits + np.array([-_RELUCTANCE, 1.0])[:, None, None, None]
        ranking = np.where(is_kept, last_resort.clip(0.0), markups + _RELUCTANCE)
        movement = self._move(bids, day, OfferBook(cost, slope, low, high), ranking, is_over)

        change = movement.output - award
        payment = (marginal + slope * change / 2) * change + movement.other_costs
        payment += np.where(change > 0.0, up, -down) * change
        return movement, np.where(is_kept, day.price * change, payment)

    def _change_by_agent(self, day: Day) -> Floats:
        return day.assets.total(day.output - day.cleared.award)


class PeriodRedispatch(Redispatching):
    """Each period with an overload, on its own."""

    couples_periods = False

    def start(self) -> None:
        super().start()
        grid = self._grid
        self._balancer = Balancer(grid.network, grid.bus, grid.bus.size, grid.price_cap)

    def _move(
        self, bids: Mapping[str, Floats], day: Day, book: OfferBook, markups: Floats, is_over: Bools
    ) -> Movement:
        cost, slope, low, high = (each[is_over] for each in book)
        (up, down), award = markups[:, is_over], day.cleared.award[is_over]
        reserve = day.reserve.result.award[is_over] if day.reserve else 0.0
        room = np.maximum(high - reserve - award, 0.0)
        raising = np.minimum(cost + slope * award + up, self.rulebook.price_cap)
        served = (day.load - day.cleared.shed)[is_over]
        dispatch, _ = self._balancer.redispatch(
            OfferBook(cost - down, slope, low, award),
            OfferBook(raising, slope.copy(), np.zeros(room.shape), room),
            (award, day.cleared.price[is_over]),
            (served, np.arange(len(served), dtype=np.int64)),
            np.ones(len(served), bool).take,
        )
        output, shed = day.cleared.award.copy(), np.zeros(day.cleared.shed.shape)
        output[is_over], shed[is_over] = dispatch.award, dispatch.shed
        return Movement(output, shed)
