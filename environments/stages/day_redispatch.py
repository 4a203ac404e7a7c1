"""Redispatch of a whole day: units may start and stop for it, within all their limits."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ...agents.actions import ActionField
from ...clearing.joint import ReserveOffers
from ...clearing.offers import OfferBook
from ...clearing.whole_day.days import SolvedDays
from ...clearing.whole_day.model import DayModel
from ...clearing.whole_day.terms import DayOffers, Moves, ReserveTerms
from ...core.arrays import Bools, Floats
from .day import Day, Schedule
from .outlook import clear_worlds
from .redispatch import Movement, Redispatching
from .whole_day import DayDesign, by_world


class DayRedispatch(Redispatching):
    """Each day with an overload. The reserve that was sold stays where it is."""

    def __init__(
        self, design: DayDesign, field: ActionField | None, bidders: Collection[str]
    ) -> None:
        super().__init__(design.grid, field, bidders)
        self._design, ties = design, design.ties
        places = ties.bidders(design.grid.bus, replace(ties.couplings, blocks={}))
        model = DayModel(places, design.on_the_lines(), design.horizon, design.caps)
        model.allow_moves()
        self._days = SolvedDays(model, design.solving)

    def _move(
        self, bids: Mapping[str, Floats], day: Day, book: OfferBook, markups: Floats, is_over: Bools
    ) -> Movement:
        assert day.schedule is not None
        ties, worlds = self._design.ties, np.flatnonzero(is_over.any(axis=1))
        offers = self._offers(bids, day, book, markups)
        results = clear_worlds(self._days, offers, day, worlds.tolist(), "redispatch")
        output, shed = day.cleared.award.copy(), np.zeros(day.cleared.shed.shape)
        output[worlds], shed[worlds] = by_world(results, "award"), by_world(results, "shed")

        on, energy, gap, timed_out = copy.deepcopy(day.schedule)
        on[worlds], energy[worlds] = by_world(results, "on"), by_world(results, "energy")
        gap[worlds] = np.maximum(gap[worlds], by_world(results, "gap"))
        timed_out[worlds] |= by_world(results, "timed_out")
        cost_before = ties.switching_cost(day, day.cleared.award)
        ties.follow(day, Schedule(on, energy, gap, timed_out))
        return Movement(output, shed, ties.switching_cost(day, output) - cost_before)

    def _offers(
        self, bids: Mapping[str, Floats], day: Day, book: OfferBook, markups: Floats
    ) -> DayOffers:
        """The look-ahead has no schedule yet, so all is free to move there, at cost."""
        outlook = self._design.outlook
        later = outlook.days(bids, day)[1:]

        def then_nothing(today: Floats) -> Floats:
            return outlook.joined([today, *[np.zeros(today.shape)] * len(later)])

        book = outlook.book([book, *(each.steps for each in later)])
        reserve = None
        if day.reserve:
            held = then_nothing(day.reserve.result.award)
            schedule = then_nothing(day.cleared.award)
            offers = ReserveOffers(0.0 * held, held, np.maximum(book.high, schedule + held))
            reserve = ReserveTerms(offers, held.sum(axis=-1))
        return DayOffers(
            book=book,
            demand=outlook.joined([day.load - day.cleared.shed, *(each.load for each in later)]),
            morning=self._design.ties.morning(day),
            start_factor=np.ones(book.high.shape),
            reserve=reserve,
            moves=Moves(
                then_nothing(day.cleared.award), np.stack(list(map(then_nothing, markups)), axis=1)
            ),
        )
