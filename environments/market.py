"""What the day loop needs from a market. A market holds no state: a day is a pure function."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ..agents.bidder import Game
from ..agents.participant import Operator, Participant
from ..agents.policies.tuning import Tuner
from ..core.arrays import Floats, Ints
from ..core.spec import Spec
from ..errors import InputError
from ..grid.network import Network
from .bids import BidForm
from .outcome import Chance, Conditions, Record
from .replays.replay import Replay
from .replays.replayable import Replayable

if TYPE_CHECKING:
    from pandas import DataFrame

_QUICK_DAY = 20_000.0  # microseconds


class MarketRules(Spec):
    kind: str


class Admission(NamedTuple):
    """What a kind of market can honour of a scenario. All else is refused when it loads."""

    kinds: tuple[type[Participant], ...]
    refuses: tuple[str, ...] = ()  # agents' settings
    has_demand: bool = True  # whether it uses the scenario's `demand` and `network`
    is_hourly: bool = True  # whether its periods must be hours


class Market(Replayable):
    Settings: ClassVar[type[Spec]]
    admission: ClassVar[Admission]
    is_compiled = False  # whether its day is in kernels, which threads can share

    default_bids: Floats  # [field, agent], for what an agent does not choose
    operator: Operator | None = None  # where it has settings for a policy to choose
    teams: Sequence[Sequence[int]]  # of agents that one policy object drives
    observation_bounds: dict[str, tuple[Floats | float, Floats | float]]  # alike or by agent
    profit_scale: float  # the order of an agent's daily revenue
    replay_cost = 1000.0  # about the microseconds of one replayed day

    def __init__(
        self, agents: Sequence[Participant], network: Network | None, load: Floats
    ) -> None:
        """`load` is that of the consumers: MW, [calendar day, period, bus]."""
        self.agents, self.network, self.load = agents, network, load
        self.calendar_days, self.periods, buses = load.shape
        for agent in agents:
            agent.calendar_days = self.calendar_days
        self.bidders = len(agents)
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

    def game_of(self, agent: int) -> Game:
        traits = self.traits
        is_tied = traits.couples_periods
        if is_tied and traits.periods_stand_apart and self.links_of(agent) is None:
            # The ties are then its rivals' own, unless the market has some that it does not list.
            is_tied = not any(map(self.links_of, range(len(self.agents))))
        affordable = int(_QUICK_DAY / self.replay_cost)
        return Game(
            place=agent,
            agents=len(self.agents),
            fields=len(self.fields),
            observed=tuple(self.observation_bounds),
            periods_are_tied=is_tied,
            sides_are_separate=traits.sides_are_separate,
            affordable_worlds=1 if traits.replays_are_slow else max(affordable, 1),
        )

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

    def replay_of(self, agent: int, form: BidForm, record: Record) -> Replay:
        return Replay(self, agent, form, record)

    def deviations_of(self, agent: int, form: BidForm, record: Record) -> Replay:
        """The replay that the equilibrium check judges by."""
        return self.replay_of(agent, form, record)

    def unsearched(self) -> list[str]:
        """Kinds of deviation that the check is known to miss. It then finds no equilibrium."""
        return []

    def tables(self, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
        """Those beyond the ones that every market has."""
        return {}

    def notes(self, metrics: Mapping[str, float]) -> list[str]:
        """What a reader of the result must be told."""
        return []

    @abstractmethod
    def observe(self, calendar_day: int, yesterday: Any) -> Mapping[str, Floats]:
        """Fields that broadcast to [world, period, agent] or [world, period, sample, agent].

        `yesterday` is None on the first day.
        """

    @abstractmethod
    def draw(self, calendar_day: int, chance: Chance, yesterday: Any) -> Conditions:
        """The day's chance events, and what is carried over from yesterday."""

    @abstractmethod
    def mean_price(self, outcome: Any) -> Floats:
        """The energy price that the load pays, [world, period]."""

    @abstractmethod
    def measure(self, outcome: Any) -> dict[str, Floats]:
        """Named arrays, [world, ...], to average over the days of a check; see `results`."""

    @abstractmethod
    def metrics(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        """One number for each world, from the averages of `measure`."""


class ExactMarket(Market):
    """A market whose agents have optimisers of their own, so that the check replays no bids."""

    @abstractmethod
    def exact_gains(self, record: Record) -> Floats:
        """[world, period, agent], or with one period for the whole day."""
