"""Replays in which each period is a day of its own, so that it can have trials of its own."""

import copy
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats, Ints
from ...bids import BidForm
from ...market import Conditions
from ...replay import BIDS_AT_ONCE, Record, Replay
from ...replay_threads import map_blocks
from .day_ahead import STORAGE

if TYPE_CHECKING:
    from .market import DSOMarket


def period_by_period(market: "DSOMarket") -> "DSOMarket":
    """For replays alone: the same market, with a calendar day for each of its periods."""
    apart = copy.copy(market)
    apart.calendar_days, apart.periods = market.calendar_days * market.periods, 1
    apart.load = market.load.reshape(apart.calendar_days, 1, -1)
    apart.row_of = market.row_of.reshape(-1, 1)
    apart.demand = market.demand.reshape(-1, 1)
    apart.reserve_need = market.reserve_need.reshape(-1, 1)
    apart.fleet = market.fleet.period_by_period()
    apart.weather_fleets = {
        agent: fleet.period_by_period() for agent, fleet in market.weather_fleets.items()
    }
    return apart


class PeriodReplay(Replay):
    """For a market without ramps. Batteries start each period as their owners planned."""

    def __init__(self, market: "DSOMarket", agent: int, form: BidForm, record: Record) -> None:
        super().__init__(market, agent, form, record)
        self._nodal = market

    def in_periods(self, counts: Ints, actions: Floats) -> Floats:
        record = self._by_period()
        places = np.arange(counts.size).repeat(counts.ravel())
        columns, agent = self.free_columns, self.agent
        form, market = self.form.of_one_period(), self._nodal.periods_apart

        def utility_of(rows: Ints) -> Floats:
            trial = record.take(places[rows])
            action = trial.bids[form.rows, :, :, agent].transpose(1, 2, 0).copy()
            action[:, 0, columns] = actions[rows]
            form.fill(trial.bids, action)
            return market.replay(agent, trial.bids, trial.conditions, False)[:, 0, 0]

        # An even number of equal blocks keeps two threads busy alike.
        blocks = round(places.size * market.bidders / BIDS_AT_ONCE / 2 + 0.25) * 2
        by_block = np.array_split(np.arange(places.size), max(blocks, 1))
        return np.concatenate(list(map_blocks(utility_of, by_block)))

    def _by_period(self) -> Record:
        record, market = self.record, self._nodal
        day, weather, given = record.conditions
        periods, agents = weather.shape[1:]
        given_apart = {name: values.repeat(periods, axis=0) for name, values in given.items()}
        if market.storage:
            stored = market.storage.planned_energy(record.bids[STORAGE], given["stored"])
            given_apart["stored"] = stored.reshape(day.size * periods, -1)
        conditions = Conditions(
            market.load_rows_of(day), weather.reshape(-1, 1, agents), given_apart
        )
        return Record(record.bids.reshape(len(record.bids), -1, 1, agents), conditions)
