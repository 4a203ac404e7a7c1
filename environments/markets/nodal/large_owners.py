"""Replays for the owner of many plants on one bus, in which only its own offers are made anew."""

import copy
from typing import NamedTuple

import numpy as np

from ....agents.assets.holdings import Holdings
from ....agents.assets.support import Support
from ....agents.assets.thermal import Thermal
from ....agents.assets.today import Today
from ....agents.participant import Participant
from ....clearing.kernels.rivals import Rivals
from ....clearing.offers import OfferBook
from ....core.arrays import Floats, Ints, in_blocks
from ....core.parts import Shortcut
from ...bids import BidForm
from ...outcome import Record
from ...replays.replay import Replay
from ...replays.replayable import Replayable
from ...replays.threads import map_blocks
from .engine import Engine

_OFFERS_AT_ONCE = 40_000  # enough to hide Python's cost, and still in cache


class LargeOwner:
    """One agent's assets and strategy, as a market of their own."""

    def __init__(self, engine: Engine, index: int, agent: Participant) -> None:
        self.is_own = engine.assets.owner == index
        listed = [engine.assets.listed[place] for place in np.flatnonzero(self.is_own)]
        self.assets = Holdings([listed], engine.rulebook)
        self.strategy = copy.copy(shared := engine.offering.strategy_of[agent.name])
        self.strategy.take_charge(self.assets, self.assets.places, engine.rulebook)
        self.strategy.field_names = [n for n in shared.field_names if n in agent.action_space.names]
        self.support = Support._make(np.array([each.support for each in self.assets.nameplates]).T)

    @staticmethod
    def suits(engine: Engine, index: int) -> bool:
        assets = engine.assets
        own = np.flatnonzero(assets.owner == index)
        has_flat_plants = all(
            issubclass(assets.listed[place].type, Thermal)
            and not assets.nameplates[place].is_sloped
            for place in own
        )
        is_plain = Shortcut.OWN_OFFERS in engine.shortcuts and engine.grid.network is None
        return has_flat_plants and is_plain and bool(engine.rulebook.load.all())


class _Cells(NamedTuple):
    """What no bid of the agent changes. A cell is one recorded period."""

    agent: int
    rows: Ints
    rivals: Rivals
    steps: list[OfferBook]  # for each type of its assets, [cell, 1, asset]
    unit_cost: Floats  # [cell, asset]


class LargeOwnerReplay(Replay):
    def __init__(
        self,
        market: Replayable,
        agent: int,
        form: BidForm,
        record: Record,
        engine: Engine,
        owner: LargeOwner,
    ) -> None:
        super().__init__(market, agent, form, record)
        self._engine, self._owner = engine, owner

    def in_periods(self, counts: Ints, actions: Floats) -> Floats:
        return self._utilities(np.arange(counts.size).repeat(counts.ravel()), actions)

    def _mean_scores(self, actions: Floats | None, sides: bool) -> Floats:
        record, periods = self.record, self.market.periods
        count = 1 if actions is None else actions.shape[1]
        cells = np.arange(record.bids.shape[1] * periods).repeat(count)
        if actions is not None:
            by_round = actions.transpose(0, 2, 1, 3).repeat(record.rounds, axis=0)
            actions = by_round.reshape(cells.size, -1)[:, self.free_columns]
        utility = self._utilities(cells, actions).reshape(-1, periods, count)
        return record.mean(utility).transpose(0, 2, 1)[..., None]

    def _utilities(self, cells: Ints, actions: Floats | None) -> Floats:
        known, form = self._cells(), self.form.of_one_period().at([0])
        recorded = self.record.bids[..., self.agent].reshape(len(self.record.bids), -1, 1, 1)

        def utility_of(trials: Ints) -> Floats:
            bids = recorded.take(cells[trials], axis=1)
            if actions is not None:
                action = bids[form.rows, :, :, 0].transpose(1, 2, 0).copy()
                action[:, 0, self.free_columns] = actions[trials]
                form.fill(bids, action)
            return self._utility(known, cells[trials], bids)

        blocks = in_blocks(np.arange(cells.size), _OFFERS_AT_ONCE // self._owner.assets.count)
        return np.concatenate(list(map_blocks(utility_of, blocks)))

    def _utility(self, known: _Cells, cells: Ints, bids: Floats) -> Floats:
        engine, owner, rules = self._engine, self._owner, self._engine.rulebook
        day, named = self._day_of(known.rows[cells]), engine.named(bids)
        for each, steps in zip(owner.assets.types, known.steps, strict=True):
            day.notes[each, "steps"] = OfferBook._make(part.take(cells, axis=0) for part in steps)
        book = owner.assets.offer(day, owner.strategy.terms(named, day, owner.assets), named)
        price, award = known.rivals.clear(cells, book.price[:, 0], book.high[:, 0], rules.price_cap)

        utility = price * award.sum(axis=1) - np.einsum("ta,ta->t", known.unit_cost[cells], award)
        if owner.support.exists:
            support = owner.support.payment(price[:, None], price[:, None])
            utility += np.einsum("ta,ta->t", support, award)
        if forward := engine.forward:
            utility += forward.payment_to(self.agent, known.rows[cells], price)
        return rules.period_hours * utility

    def _cells(self) -> _Cells:
        """Only the latest agent's are kept, to save memory."""
        record, engine, assets = self.record, self._engine, self._owner.assets
        if "cells" in record.notes and record.notes["cells"].agent == self.agent:
            return record.notes["cells"]  # type: ignore[no-any-return]
        whole = engine.dawn(record.conditions)
        engine.offering.play(engine.named(record.bids), whole)
        rows, load = whole.rows.ravel(), whole.load.ravel()
        rivals = Rivals.of(whole.book.as_rows(), ~self._owner.is_own, load)

        day = self._day_of(rows)
        most = assets.steps(day).high
        fuel = [delivery.items["fuel"] for delivery in assets.deliver(day, most)]
        unit_cost = -assets.gathered(fuel, day.rows.shape, "fuel") / np.maximum(most, 1e-12)
        steps = [day.notes[each, "steps"] for each in assets.types]
        known = record.notes["cells"] = _Cells(self.agent, rows, rivals, steps, unit_cost[:, 0])
        return known

    def _day_of(self, rows: Ints) -> Today:
        return Today(rows[:, None], self._engine.rulebook.periods, np.ones(1), {})
