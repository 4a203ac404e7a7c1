"""What the day loop needs from a market. A market holds no state: a day is a pure function."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._spec import Spec
from ..agents.participant import Participant
from ..grid.network import Network
from ..learners.streams import Streams

if TYPE_CHECKING:
    from pandas import DataFrame


class Conditions(NamedTuple):
    """Everything about a day that the bids do not decide."""

    calendar_day: Ints  # [world]
    weather: Floats  # [world, period, agent]

    def take(self, worlds: Ints | slice) -> "Conditions":
        return Conditions(self.calendar_day[worlds], self.weather[worlds])


@dataclass
class Outcome:
    """A settled day. Markets extend it. Arrays are [world, period, agent]."""

    bids: Floats  # [field, world, period, agent]
    conditions: Conditions
    items: dict[str, Floats]  # the parts of profit, positive when received
    profit: Floats
    award: Floats  # MW of energy
    price: Floats  # for energy, at the agent's bus

    def details(self) -> dict[str, Floats]:
        """What an agent is told of the day. A last axis of one is the same for all."""
        return {"bid_price": self.bids[0], "price": self.price, "award": self.award}


class Market(ABC):
    """Bids are [field, world, period, agent], for the `fields` that any agent may have.
    The first field is the energy price.

    The world axis is any batch of independent days: replays put past days and alternatives on it.
    """

    Settings: ClassVar[type[Spec]]

    agents: Sequence[Participant]
    network: Network | None
    periods: int
    calendar_days: int
    fields: tuple[str, ...]
    default_bids: Floats  # [field], for the agents that do not choose it
    couples_periods: bool
    observation_bounds: dict[str, tuple[Floats | float, Floats | float]]  # alike or by agent
    profit_scale: float  # the order of an agent's daily revenue

    @abstractmethod
    def observe(self, calendar_day: int, yesterday: Any) -> dict[str, Floats]:
        """Fields that broadcast to [world, period, agent]. `yesterday` is None on the first day."""

    @abstractmethod
    def draw(self, calendar_day: int, by_agent: Streams, day: int) -> Conditions:
        """The day's chance events, from streams that are [world, agent]."""

    @abstractmethod
    def play(self, bids: Floats, conditions: Conditions) -> Outcome:
        """Offer, clear, deliver and settle."""

    @abstractmethod
    def replay(self, agent: int, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        """One agent's utility, in expectation over its own weather: [world, period, column].

        Column 0 is that utility. With `sides`, the others are what each level of each of the
        agent's side fields would add to it.
        """

    @abstractmethod
    def mean_price(self, outcome: Any) -> Floats:
        """The energy price that the load pays, [world, period]."""

    @abstractmethod
    def measure(self, outcome: Any) -> dict[str, Floats]:
        """Named arrays, [world, ...], to be averaged over the days of an evaluation."""

    @abstractmethod
    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        """One number for each world, from the averages of `measure`."""

    @abstractmethod
    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        """At least "prices", "awards" and "profits", from the averages of `measure`."""


def tidy(axes: Mapping[str, Sequence[Any] | np.ndarray], **columns: np.ndarray) -> "DataFrame":
    """A table with a row for each world and each combination of the further axes' labels."""
    import pandas as pd

    worlds = range(len(next(iter(columns.values()))))
    index = pd.MultiIndex.from_product([worlds, *axes.values()], names=["world", *axes])
    return pd.DataFrame({name: each.ravel() for name, each in columns.items()}, index).reset_index()
