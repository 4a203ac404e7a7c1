"""What the day loop needs from a market. A market holds no state: a day is a pure function."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._spec import Spec
from ..agents.participant import Participant
from ..errors import InputError
from ..grid.network import Network
from ..learners.streams import Streams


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
    utility: Floats  # what an agent strives for: its profit, less any loss that it minds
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
    admits: ClassVar[tuple[type[Participant], ...]]

    fields: tuple[str, ...]
    default_bids: Floats  # [field, agent], for what an agent does not choose
    couples_periods: bool
    tries_every_bid: bool  # whether the grid holds every kind of plan, or better ones may exist
    undercut: float  # the step below a rival's price; 0 if the grid has every legal price
    agents_move_prices = True  # in the equilibrium check
    observation_bounds: dict[str, tuple[Floats | float, Floats | float]]  # alike or by agent
    profit_scale: float  # the order of an agent's daily revenue

    def __init__(
        self, agents: Sequence[Participant], network: Network | None, load: Floats
    ) -> None:
        """`load` is that of the consumers: MW, [calendar day, period, bus]."""
        self.agents, self.network, self.load = agents, network, load
        self.calendar_days, self.periods, buses = load.shape
        self.load_rows = load.reshape(-1, buses)
        self.agent_bus = np.zeros(len(agents), np.int64)
        if network is not None:
            self.agent_bus = network.bus_index(np.array([agent.bus for agent in agents]))
        weight = np.maximum(load, 0.0)
        weight[weight.sum(axis=-1) == 0.0] = 1.0
        self.price_weight = weight / weight.sum(axis=-1, keepdims=True)

    def load_rows_of(self, calendar_day: Ints) -> Ints:
        """Where each world's periods stand in `load_rows`."""
        return (calendar_day[:, None] * self.periods + np.arange(self.periods)).ravel()

    def first_day_fields(self, known: dict[str, Floats]) -> dict[str, Floats]:
        """With no yesterday, prices are at their floors and the rest is zero."""
        return {
            name: known.get(name, np.full(1, low if name.endswith("_price") else 0.0))
            for name, (low, _) in self.observation_bounds.items()
        }

    def check_minimum_outputs(self, minimum: float) -> None:
        if minimum > (lowest := self.load.sum(axis=-1).min()) + 1e-9:
            raise InputError(
                f"agents: the minimum outputs add up to {minimum:g} MW, but demand falls to "
                f"{lowest:g} MW. Lower a min_output or raise the demand."
            )

    def price_taking_utilities(self, outcome: Any) -> list[Floats]:
        """Where agents do not move prices: each one's [world, action on its grid, period]."""
        raise NotImplementedError

    @abstractmethod
    def observe(self, calendar_day: int, yesterday: Any) -> dict[str, Floats]:
        """Fields that broadcast to [world, period, agent] or [world, period, sample, agent].

        `yesterday` is None on the first day.
        """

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
        """Named arrays, [world, ...], to average over the days of a check; see `results`."""

    @abstractmethod
    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        """One number for each world, from the averages of `measure`."""
