"""Uplift: a seller whose day-ahead schedule loses money at its own bids is paid that loss."""

from collections.abc import Mapping

import numpy as np

from ...clearing.ledger import ASSETS, CONSUMERS, OPERATOR, RETAILER, Ledger
from ...clearing.whole_day.terms import TOLERANCE
from ...core.arrays import Floats
from .base import Stage
from .day import Day
from .settlements import Settlement
from .ties import Ties
from .whole_day import start_factor


class Uplift(Stage):
    """It is for the day as a whole, and is shown in the periods that lose, by their losses.

    Blocks never lose. Assets that take the price or have a state answer for their own plans.
    """

    def __init__(self, ties: Ties, settlement: Settlement) -> None:
        self._ties, self._settlement = ties, settlement

    def start(self) -> None:
        ties = self._ties
        self._is_covered = ~self.assets.takes_the_price
        for each in [*self.assets.carrying_state, *filter(None, [ties.blocks])]:
            self._is_covered[each.places.index] = each is ties.units
        self._must_run = np.zeros(self.assets.count)
        for place, unit in ties.couplings.units.items():
            self._must_run[place] = unit.min_output * unit.must_run

    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        loss = self._is_covered * self._loss(bids, day)
        of_the_day, losing = loss.sum(axis=1, keepdims=True), np.maximum(loss, 0.0)
        share = of_the_day / np.maximum(losing.sum(axis=1, keepdims=True), TOLERANCE)
        day.notes[self] = losing * np.where(of_the_day > 1e3 * TOLERANCE, share, 0.0)
        day.ledger.pay("uplift", OPERATOR, ASSETS, day.notes[self])

    def bill(self, day: Day, ledger: Ledger) -> None:
        pass_on("uplift", day.notes[self].sum(axis=-1), ledger)

    def _loss(self, bids: Mapping[str, Floats], day: Day) -> Floats:
        """What a seller insists on selling is at its own risk. A must-run unit's is at its cost."""
        book, sold = day.book, day.sold
        paid = self._settlement.mean_price(day, self.rulebook.period_hours)
        least = np.maximum(book.low, 0.0)
        loss = (book.price + book.slope * (least + sold) / 2 - paid) * (sold - least)
        loss += self._ties.switching_cost(day, sold, start_factor(bids, day))
        if self._must_run.any():
            markup = np.maximum(book.price - day.steps.price, 0.0)
            loss -= markup * np.minimum(sold, self._must_run)
        if reserve := day.reserve:
            loss += reserve.bid * reserve.result.award - self._settlement.reserve_sales(reserve)
        return loss


def pass_on(item: str, amount: Floats, ledger: Ledger) -> None:
    """The operator's cost, [world, period], goes to the retailer, and on to the consumers."""
    ledger.pay(item, RETAILER, OPERATOR, amount)
    ledger.pay(item, CONSUMERS, RETAILER, amount)
