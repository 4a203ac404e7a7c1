"""Replays in which each period is a day of its own, so that it can have trials of its own."""

import numpy as np

from ....agents.assets.storage import Storage
from ....core.arrays import Floats, Ints
from ...bids import BidForm
from ...outcome import Conditions, Record
from ...replays.replay import BIDS_AT_ONCE, Replay
from ...replays.replayable import Replayable
from ...replays.threads import map_blocks


class PeriodReplay(Replay):
    """For a market without ramps. Batteries start each period as their owners planned."""

    def __init__(
        self, market: Replayable, agent: int, form: BidForm, record: Record, storage: Storage | None
    ) -> None:
        super().__init__(market, agent, form, record)
        self._storage = storage

    def in_periods(self, counts: Ints, actions: Floats) -> Floats:
        record = self._by_period()
        places = np.arange(counts.size).repeat(counts.ravel())
        columns, agent = self.free_columns, self.agent
        form, market = self.form.of_one_period(), self.market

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
        bids, (day, weather, given) = self.record.bids, self.record.conditions
        worlds, periods, agents = weather.shape
        apart = {name: values.repeat(periods, axis=0) for name, values in given.items()}
        apart["period"] = np.tile(np.arange(periods, dtype=np.float64), worlds)[:, None]
        if storage := self._storage:
            wish, first = bids[self.market.fields.index("storage")], given["state"]
            planned = storage.planned_energy(wish, storage.places.of_assets(first))
            apart["state"][:, storage.places.index] = planned.reshape(worlds * periods, -1)
        conditions = Conditions(day.repeat(periods), weather.reshape(-1, 1, agents), apart)
        return Record(bids.reshape(len(bids), -1, 1, agents), conditions)
