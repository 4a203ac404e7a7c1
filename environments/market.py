"""What the day loop needs from a market. A market holds no state: a day is a pure function."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

import numpy as np

from ..agents.participant import Operator, Participant
from ..agents.policies.tuning import Tuner
from ..core.arrays import Floats, Ints
from ..core.spec import Spec
from ..core.streams import Streams
from ..errors import InputError
from ..grid.network import Network

if TYPE_CHECKING:
    from pandas import DataFrame

    from .bids import BidForm
    from .replay import Record, Replay


class MarketRules(Spec):
    kind: str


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
    """[world, ...]: further draws, what yesterday left behind, and the "operator"'s action."""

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

    def details(self) -> dict[str, Floats]:
        """What an agent is told of the day. A last axis of one is the same for all."""
        return {"bid_price": self.bids[0], "price": self.price, "award": self.award}


class Links(Protocol):
    """What ties one agent's periods together."""

    def lifted(self, conditions: Conditions) -> tuple["Market", Conditions]:
        """The same days without the agent's ramps, limits on stored energy, or worth of it."""

    def offers_in_ramps(self, bids: Floats, calendar_day: Ints) -> Floats:
        """[world, period, lot]: each uncut offer, divided by its ramp."""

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


class Market(ABC):
    """Bids are [field, world, period, agent], for the `fields` that any agent may have.

    The world axis is any batch of independent days: replays put past days and alternatives on it.
    """

    Settings: ClassVar[type[Spec]]
    admits: ClassVar[tuple[type[Participant], ...]]
    refuses: ClassVar[tuple[str, ...]] = ()  # agents' settings that it cannot honour
    has_demand: ClassVar[bool] = True  # whether it uses the scenario's `demand` and `network`
    is_compiled: ClassVar[bool] = False  # whether its day is in kernels, which threads can share
    is_hourly: ClassVar[bool] = True  # whether its periods must be hours

    fields: tuple[str, ...]
    default_bids: Floats  # [field, agent], for what an agent does not choose
    couples_periods: bool
    figure: str  # what kind NashConv is: "exact", from a "grid" and between, or a "lower bound"
    has_exact_gains = False  # whether the check asks `exact_gains`, and replays no bids
    is_game = True  # a backtest is none
    searches_periods_apart = True  # for an agent without ramps or batteries
    replay_cost: float  # about the microseconds of one replayed day
    agents_move_prices = True  # in the equilibrium check
    sides_are_separate = True  # whether a side field changes its own sale and nothing else
    first_mover: str | None = None
    operator: Operator | None = None  # where it has settings for a policy to choose
    period_hours = 1.0
    teams: Sequence[Sequence[int]]  # of agents that one policy object drives
    observation_bounds: dict[str, tuple[Floats | float, Floats | float]]  # alike or by agent
    profit_scale: float  # the order of an agent's daily revenue

    def __init__(
        self, agents: Sequence[Participant], network: Network | None, load: Floats
    ) -> None:
        """`load` is that of the consumers: MW, [calendar day, period, bus]."""
        self.agents, self.network, self.load = agents, network, load
        self.calendar_days, self.periods, buses = load.shape
        for agent in agents:
            agent.calendar_days = self.calendar_days
        self.bidders = len(agents)  # offers in one period's clearing
        self.teams = [[index] for index in range(len(agents))]
        self.load_rows = load.reshape(-1, buses)
        self.row_of: Ints = np.arange(len(self.load_rows), dtype=np.int64).reshape(load.shape[:2])
        self.agent_bus = np.zeros(len(agents), np.int64)
        if network is not None:
            self.agent_bus = network.bus_index(np.array([agent.bus for agent in agents]))
        weight = np.maximum(load, 0.0)
        weight[weight.sum(axis=-1) == 0.0] = 1.0
        self.price_weight = weight / weight.sum(axis=-1, keepdims=True)

    @property
    def is_tuning(self) -> bool:
        """Whether its operator still has trials left."""
        policy = self.operator and self.operator.policy
        return isinstance(policy, Tuner) and policy.is_searching

    def plain_day(self, calendar_day: int, chance: Chance, **given: Floats) -> Conditions:
        """Conditions with the weather as forecast."""
        worlds, agents = chance.by_agent.keys.shape
        day, weather = np.empty(worlds, np.int64), np.empty((worlds, self.periods, agents))
        day.fill(calendar_day)
        weather.fill(1.0)
        return Conditions(day, weather, given)

    def load_rows_of(self, calendar_day: Ints) -> Ints:
        """Where each world's periods stand in `load_rows`."""
        return self.row_of.take(calendar_day, axis=0).ravel()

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
                f"{lowest:g} MW. Lower a min_output or raise the demand; for a network's own "
                "generators, set `min_outputs: false`."
            )

    def exact_gains(self, record: "Record") -> Floats:
        """By the agents' own optimisers: [world, period, agent], or one period for a whole day."""
        raise NotImplementedError

    def judge_operator(self, outcome: Any) -> dict[str, Floats]:
        """Where there is one: its `last_cost`, and any `last_excess` over its target, [world]."""
        raise NotImplementedError

    def replay_of(self, agent: int, form: "BidForm", record: "Record") -> "Replay":
        from .replay import Replay  # it imports this module

        return Replay(self, agent, form, record)

    def deviations_of(self, agent: int, form: "BidForm", record: "Record") -> "Replay":
        """The replay that the equilibrium check judges by."""
        return self.replay_of(agent, form, record)

    def unsearched(self) -> list[str]:
        """Kinds of deviation that the check is known to miss. It then finds no equilibrium."""
        return []

    def undercuts(self, agent: int, name: str, record: "Record") -> Floats:
        """Values of an agent's field that just beat each rival's: [round, period, value]."""
        rivals = [
            index
            for index, rival in enumerate(self.agents)
            if index != agent and name.endswith("price") and name in rival.action_space.names
        ]
        own = self.agents[agent]
        step = own.grid.fields[own.action_space.index(name)].least_step
        return record.bids[self.fields.index(name)][..., rivals] - step

    def links_of(self, agent: int) -> "Links | None":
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

    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        """Those beyond the ones that every market has."""
        return {}

    def notes(self, metrics: Mapping[str, float]) -> list[str]:
        """What a reader of the result must be told."""
        return []

    @abstractmethod
    def observe(self, calendar_day: int, yesterday: Any) -> dict[str, Floats]:
        """Fields that broadcast to [world, period, agent] or [world, period, sample, agent].

        `yesterday` is None on the first day.
        """

    @abstractmethod
    def draw(self, calendar_day: int, chance: Chance, yesterday: Any) -> Conditions:
        """The day's chance events, and what is carried over from yesterday."""

    @abstractmethod
    def play(self, bids: Floats, conditions: Conditions) -> Outcome:
        """Offer, clear, deliver and settle."""

    @abstractmethod
    def mean_price(self, outcome: Any) -> Floats:
        """The energy price that the load pays, [world, period]."""

    @abstractmethod
    def measure(self, outcome: Any) -> dict[str, Floats]:
        """Named arrays, [world, ...], to average over the days of a check; see `results`."""

    @abstractmethod
    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        """One number for each world, from the averages of `measure`."""
