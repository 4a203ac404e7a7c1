"""What goes into a day beside the bids, what comes out, and a record of several days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.streams import Streams

OWN_ITEMS = ("fuel", "curtailment", "standby", "wear", "consumption")
"""The items of profit that are paid to nobody in the market, or by nobody."""


class Chance(NamedTuple):
    """Where a day's chance events come from."""

    common: Streams  # [world]
    by_agent: Streams  # [world, agent]
    day: int


class Conditions(NamedTuple):
    """Everything about a day that the bids do not decide."""

    calendar_day: Ints  # [world]
    weather: Floats  # [world, period, agent]
    given: Mapping[str, Floats] = {}
    """[world, ...]: further draws, what yesterday left behind, the "operator"'s action, and
    whether each agent has "delegated" the day."""

    def take(self, worlds: Ints | slice) -> "Conditions":
        given = {name: values[worlds] for name, values in self.given.items()}
        return Conditions(self.calendar_day[worlds], self.weather[worlds], given)


@dataclass
class Outcome:
    """A settled day. Markets extend it. Arrays are [world, period, agent]."""

    bids: Floats  # [field, world, period, agent]
    conditions: Conditions
    items: dict[str, Floats]  # the parts of profit, positive when received
    profit: Floats
    utility: Floats  # what an agent strives for: its profit, less any loss that it minds
    award: Floats  # MW of energy
    price: Floats  # for energy, at the agent's bus

    @property
    def bid_price(self) -> Floats:
        """For energy; NaN where an agent bids a quantity alone."""
        return self.bids[0]

    @property
    def paid_items(self) -> list[str]:
        """Those that pass through the market."""
        return [item for item in self.items if item not in OWN_ITEMS]

    def details(self) -> dict[str, Floats]:
        """What an agent is told of the day. A last axis of one is the same for all."""
        return {"bid_price": self.bids[0], "price": self.price, "award": self.award}


@dataclass(frozen=True)
class Record:
    """Each world's recorded rounds, one world after another on the world axis."""

    bids: Floats
    conditions: Conditions
    rounds: int = 1
    notes: dict[str, Any] = field(default_factory=dict)  # what all agents' replays can share

    @classmethod
    def of_rounds(cls, rounds: Sequence["Record"]) -> "Record":
        def joined(by_round: Sequence[np.ndarray]) -> np.ndarray:
            shape = (len(by_round) * len(by_round[0]), *by_round[0].shape[1:])
            return np.stack(by_round, axis=1).reshape(shape)

        bids = np.stack([each.bids for each in rounds], axis=2)
        days, weather, given = zip(*(each.conditions for each in rounds), strict=True)
        all_given = {name: joined([each[name] for each in given]) for name in given[0]}
        conditions = Conditions(joined(days), joined(weather), all_given)
        return cls(bids.reshape(len(bids), -1, *bids.shape[3:]), conditions, len(rounds))

    @classmethod
    def join(cls, records: Sequence["Record"]) -> "Record":
        if len(records) == 1:
            return records[0]
        days, weather, given = zip(*(each.conditions for each in records), strict=True)
        all_given = {name: np.concatenate([each[name] for each in given]) for name in given[0]}
        conditions = Conditions(np.concatenate(days), np.concatenate(weather), all_given)
        return cls(np.concatenate([each.bids for each in records], axis=1), conditions)

    def take(self, worlds: Ints) -> "Record":
        return Record(self.bids.take(worlds, axis=1), self.conditions.take(worlds))

    @property
    def worlds(self) -> int:
        return self.bids.shape[1] // self.rounds

    def mean(self, by_round: Floats) -> Floats:
        """From [world and round, ...] to [world, ...]."""
        return by_round.reshape(self.worlds, self.rounds, *by_round.shape[1:]).mean(axis=1)
