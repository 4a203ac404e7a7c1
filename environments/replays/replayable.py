"""What a replay, and the equilibrium check that uses it, need from a market."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ...agents.participant import Participant
from ...core.arrays import Floats
from ..outcome import Conditions, Outcome, Record


@dataclass(frozen=True)
class Traits:
    """What kind of game a market is, which decides what its NashConv means."""

    figure: str  # NashConv is "exact", from a "grid" and between its points, or a "lower bound"
    couples_periods: bool
    periods_stand_apart: bool = True  # for an agent without ramps or batteries
    sides_are_separate: bool = True  # whether a side field changes its own sale and nothing else
    agents_move_prices: bool = True  # in the equilibrium check
    first_mover: str | None = None
    is_game: bool = True  # a backtest is none
    replays_are_slow: bool = False  # so that the check can only sample deviations


class Links(Protocol):
    """What ties one agent's periods together."""

    def lifted(self, conditions: Conditions) -> tuple["Replayable", Conditions]:
        """The same days without the agent's ramps, limits on stored energy, or worth of it."""

    def offers_in_ramps(self, bids: Floats, conditions: Conditions) -> Floats:
        """[world, period, asset]: each uncut offer, divided by its ramp."""

    def with_energy(self, conditions: Conditions, worlds: int, energy: Floats | None) -> Conditions:
        """With one worth of stored energy in each world, and perhaps other energy to start from.

        A worth that changed from day to day would be a gain that nobody pays.
        """

    def profit_and_energy(self, bids: Floats, conditions: Conditions) -> tuple[Floats, Floats]:
        """The agent's profit in the day, [world], and what it leaves stored, [world, battery]."""

    def replay_charging_in_full(self, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        """As `replay` of the lifted market, but charging that a shortage cuts costs the cap.

        Otherwise a plan would take it for free energy.
        """


class Replayable(ABC):
    """Bids are [field, world, period, agent], for the `fields` that any agent may have.

    The world axis is any batch of independent days: replays put past days and alternatives on it.
    """

    agents: Sequence[Participant]
    fields: tuple[str, ...]
    periods: int
    period_hours = 1.0
    bidders: int  # offers in one period's clearing
    traits: Traits

    @abstractmethod
    def play(self, bids: Floats, conditions: Conditions) -> Outcome:
        """Offer, clear, deliver and settle."""

    def undercuts(self, agent: int, name: str, record: Record) -> Floats:
        """Values of an agent's field that just beat each rival's: [round, period, value]."""
        rivals = [
            index
            for index, rival in enumerate(self.agents)
            if index != agent and name.endswith("price") and name in rival.action_space.names
        ]
        own = self.agents[agent]
        step = own.grid.fields[own.action_space.index(name)].least_step
        return record.bids[self.fields.index(name)][..., rivals] - step

    def links_of(self, agent: int) -> Links | None:
        """For an agent whose ramps or batteries tie its periods together."""
        return None

    def can_trade(self, agent: int) -> bool:
        """An agent that cannot has nothing to gain."""
        return True

    def replay(self, agent: int, bids: Floats, conditions: Conditions, sides: bool) -> Floats:
        """One agent's utility: [world, period, column].

        Column 0 is that utility. With `sides`, the others are what each level of each of the
        agent's separate side fields would add to it.
        """
        return self.play(bids, conditions).utility[..., agent, None]
