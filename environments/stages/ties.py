"""What ties the periods of a market's assets together, as the whole day's program needs it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...agents.assets.base import Assets
from ...agents.assets.blocks import Blocks
from ...agents.assets.holdings import Holdings
from ...agents.assets.plants import Plants
from ...agents.assets.stores import ClearedStores
from ...agents.assets.units import Units
from ...clearing.offers import OfferBook
from ...clearing.whole_day.model import Bidders
from ...clearing.whole_day.terms import Couplings, Morning
from ...core.arrays import Floats, Ints
from .day import Day, Schedule

_DIGITS = 7  # of yesterday's state that count, so that steady days are the same to the last bit


class Ties:
    """Arrays are by asset."""

    def __init__(self, assets: Holdings, agents: Sequence[str]) -> None:
        self.units, self.blocks = assets.of_type(Units), assets.of_type(Blocks)
        self._stores, plants = assets.of_type(ClearedStores), assets.of_type(Plants)
        ramps = _by_place(plants, plants and plants.ramp)
        self.couplings = Couplings(
            ramps={place: ramp for place, ramp in ramps.items() if np.isfinite(ramp)},
            units=_by_place(self.units, self.units and self.units.limits),
            stores=_by_place(self._stores, self._stores and self._stores.limits),
            blocks=_by_place(self.blocks, self.blocks and self.blocks.orders),
        )
        self._sloped = np.flatnonzero(assets.each("is_sloped")).tolist()
        self.owners = [agents[owner] for owner in assets.owner.tolist()]
        self.names = [
            owner if asset.name in ("", owner) else f"{owner}.{asset.name}"
            for owner, asset in zip(self.owners, assets.listed, strict=True)
        ]

        self._ramp_down = np.full(assets.count, np.inf)
        self.first_output = np.full(assets.count, np.inf)  # infinite where it limits nothing
        for place, ramp in self.couplings.ramps.items():
            self._ramp_down[place] = ramp
        if self.units:
            self._ramp_down[self.units.places.index] = [u.ramp_down for u in self.units.limits]
            self.first_output[self.units.places.index] = self.units.first_output
        self._is_ramped = np.isfinite(self._ramp_down) | np.isfinite(self.first_output)
        self.has_ramps = bool(np.isfinite(self._ramp_down).any())
        self._plans_alone = np.zeros(assets.count, bool)
        for each in assets.carrying_state:
            self._plans_alone[each.places.index] = each not in (self.units, self._stores)

    def bidders(self, node: Ints, couplings: Couplings) -> Bidders:
        return Bidders(self.names, node, couplings, self._sloped)

    def last_output(self, day: Day) -> Floats:
        """[world, asset], for tomorrow's conditions."""
        return np.where(self._is_ramped, day.output[:, -1].round(_DIGITS), np.inf)

    def morning(self, day: Day) -> Morning:
        """With a first axis for the worlds."""
        output = day.given["output"]
        state = np.where(self._plans_alone, 0.0, day.given["state"].round(_DIGITS))
        return Morning(np.where(np.isinf(output), np.nan, output), state, state)

    def within_ramps(self, book: OfferBook, day: Day) -> OfferBook:
        """A plant cannot withhold what its ramp does not let it drop."""
        periods = np.arange(1, book.high.shape[1] + 1)[:, None]
        lowest = self.morning(day).output[:, None] - self._ramp_down * periods
        return book._replace(high=np.fmax(book.high, np.minimum(lowest, day.steps.high)))

    def without_own_plans(self, book: OfferBook) -> OfferBook:
        """For a day ahead: what an asset with a state of its own will do then is not known."""
        is_known = ~self._plans_alone
        return book._replace(low=book.low * is_known, high=book.high * is_known)

    def follow(self, day: Day, schedule: Schedule) -> None:
        """Tell the assets what they need of it to deliver."""
        day.schedule = schedule
        if self.units:
            day.notes[self.units] = schedule.on[..., self.units.places.index]
        if self._stores:
            day.notes[self._stores] = self._stores.places.of_assets(schedule.energy)

    def switching_cost(
        self, day: Day, output: Floats, start_factor: Floats | float = 1.0
    ) -> Floats:
        """What units cost beside their offers' prices, as the day's schedule has them on."""
        cost = np.zeros(output.shape)
        if units := self.units:
            on, own = day.notes[units], units.places.of_assets
            starting = units.starting_cost(on, own(day.given["state"]))
            starting = starting * own(np.broadcast_to(start_factor, output.shape))
            units.places.add_to(cost, units.running_cost(on, own(output)) + starting)
        return cost


def _by_place(assets: Assets | None, values: Any) -> dict[int, Any]:
    return dict(zip(assets.places.index.tolist(), values, strict=True)) if assets else {}
