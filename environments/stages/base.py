"""What every stage answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...agents.actions import ActionField
from ...agents.assets.holdings import Holdings
from ...agents.rulebook import Rulebook
from ...agents.strategies.base import Entrant
from ...clearing.ledger import Ledger
from ...core.arrays import Floats
from ...core.parts import Part
from .day import Day


class Feature(NamedTuple):
    """What policies observe of yesterday. RL vectors scale it by its bounds, alike or by agent."""

    name: str
    low: Floats | float
    high: Floats | float
    read: Callable[[Day], Floats]  # public as [world, period], or [world, period, agent]
    first: Floats | float = 0.0  # on a day without a yesterday


class Forecast(NamedTuple):
    """What policies observe of today."""

    name: str
    values: Floats  # [calendar day, period, agent], or with a last axis of one if public


class Stage(Part, ABC):
    """One step of the day. Only `play` must be written.

    A scenario's options are the arguments of `__init__`. After that the attributes below are set
    and `start` is called. A stage keeps nothing from one play to the next.
    """

    rulebook: Rulebook
    assets: Holdings

    def start(self) -> None:
        """Make whatever depends on `rulebook` or `assets`."""

    def fields(self, agent: Entrant) -> list[ActionField]:
        """The numbers that the agent bids in this stage, for every period."""
        return []

    def features(self) -> list[Feature]:
        return []

    @abstractmethod
    def play(self, bids: Mapping[str, Floats], day: Day) -> None:
        """`bids` are by field, [world, period, agent]. Add payments and results to the day."""

    # The engine calls the methods below, which users need not write.

    def forecasts(self) -> list[Forecast]:
        return []

    def bill(self, day: Day, ledger: Ledger) -> None:
        """Add the payments that no agent takes part in. Only measured days need them."""

    def measure(self, bids: Mapping[str, Floats], day: Day) -> dict[str, Floats]:
        """As `Market.measure`."""
        return {}
