"""A whole day's clearing in figures: its units, its blocks, and how well it was solved."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ....clearing.whole_day.terms import TOLERANCE
from ....core.arrays import Floats, Ints
from ...measures import LOWEST
from ...results import columns_of, daily, tidy
from ...stages.day import Day
from ...stages.ties import Ties
from ...stages.uplift import Uplift

if TYPE_CHECKING:
    from pandas import DataFrame

_LEAST_SURPLUS = 1e-3  # a day, of a block that is in the money


class DayFigures:
    def __init__(self, ties: Ties, uplift: Uplift, hours: float) -> None:
        self._ties, self._uplift, self._hours = ties, uplift, hours

    def measure(self, day: Day) -> dict[str, Floats]:
        assert day.schedule is not None
        values = {
            "solved/timed_out": day.schedule.timed_out.astype(float),
            f"{LOWEST}negative_gap": -day.schedule.gap,
        }
        if units := self._ties.units:
            values |= self._of_units(day, units.places.index)
        if blocks := self._ties.blocks:
            values |= self._of_blocks(day, blocks.places.index)
        return values

    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        values = {
            "uplift": daily(means, "profits/uplift"),
            "largest_gap": 0.0 - means[f"{LOWEST}negative_gap"],
            "timed_out_share": means["solved/timed_out"],
        }
        if self._ties.units:
            values["starts"] = daily(means, "units/starts")
        if self._ties.blocks:
            values["blocks_rejected_in_the_money"] = daily(means, "blocks/rejected_in_the_money")
        return values

    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        tables = {}
        for name, assets in (("unit", self._ties.units), ("block", self._ties.blocks)):
            if assets:
                places = assets.places.index
                names = {name: [self._ties.names[place] for place in places]}
                table = tables[f"{name}s"] = tidy(names, **columns_of(f"{name}s", means))
                owners = [self._ties.owners[place] for place in places]
                table.insert(2, "agent", owners * (len(table) // len(owners)))
        return tables

    def notes(self, metrics: Mapping[str, float]) -> list[str]:
        notes = []
        if share := metrics["timed_out_share"]:
            notes.append(
                f"On {share:.0%} of the measured days the clearing stopped at its time limit, with "
                f"a gap of up to {metrics['largest_gap']:.2%} between its cost and the least "
                "possible. Another run may differ. Raise market.whole_day.time_limit or its gap."
            )
        if count := metrics.get("blocks_rejected_in_the_money"):
            notes.append(
                f"Block orders that are rejected though in the money: {count:.3g} a day. The table "
                "blocks names them."
            )
        return notes

    def _of_units(self, day: Day, places: Ints) -> dict[str, Floats]:
        assert day.schedule is not None
        on, hours = day.schedule.on[..., places], self._hours
        was_on = np.concatenate([day.given["state"][:, None, places] > 0, on[:, :-1]], axis=1)
        return {
            "units/starts": (on & ~was_on).sum(axis=1),
            "units/hours_on": hours * on.sum(axis=1),
            "units/energy_mwh": hours * day.output[..., places].sum(axis=1),
            "units/uplift": hours * day.notes[self._uplift][..., places].sum(axis=1),
        }

    def _of_blocks(self, day: Day, places: Ints) -> dict[str, Floats]:
        """A rejection is no paradox where the block's parent or its group rules it out."""
        book, orders = day.book, self._ties.couplings.blocks
        profile = book.low + book.high
        size = np.maximum(np.abs(profile).sum(axis=1), TOLERANCE)
        share = np.abs(day.cleared.award).sum(axis=1) / size
        surplus = self._hours * ((day.price - book.price) * profile).sum(axis=1)
        is_accepted = share > TOLERANCE
        is_paradox = ~is_accepted & (surplus > _LEAST_SURPLUS)
        for place, order in orders.items():
            if order.parent is not None:
                is_paradox[:, place] &= is_accepted[:, order.parent]
            if order.group is not None:
                group = [other for other, each in orders.items() if each.group == order.group]
                is_paradox[:, place] &= ~is_accepted[:, group].any(axis=1)
        return {
            "blocks/accepted_share": share[:, places],
            "blocks/surplus_if_accepted": surplus[:, places],
            "blocks/rejected_in_the_money": is_paradox[:, places].astype(float),
        }
