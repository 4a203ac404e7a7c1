"""What a policy knows of whoever it drives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from .actions import ActionField, ActionGrid, ActionSpace
from .assets.batteries import Batteries
from .wind_model import WindModel


class Game(NamedTuple):
    """What a learner may rely on in its market. The defaults are the operator's."""

    place: int = 0  # among the agents
    agents: int = 1
    fields: int = 0  # that any agent bids
    observed: tuple[str, ...] = ()
    periods_are_tied: bool = False  # whether its bid for one period changes what it earns in others
    sides_are_separate: bool = False
    affordable_worlds: int = 1  # in which a day is still quick to play
    checked_worlds: int | None = None  # the first so many, if the others are only for training


class Bidder:
    """The market fills these in when it admits the bidder."""

    name: str
    kind: str
    period_hours = 1.0
    calendar_days = 1
    game = Game()
    market_demand: Floats | None = None  # [calendar day, period], where it observes `demand`
    batteries: Batteries | None = None  # where its field `storage` moves them
    forecaster: WindModel | None = None  # where it makes its own forecast

    def set_actions(self, fields: Sequence[ActionField], periods: int) -> None:
        truthful = [float(field.truthful_value) for field in fields]
        self.action_space = ActionSpace(fields, periods)
        self.grid = ActionGrid(fields)
        self.truthful_action = np.tile(truthful, (periods, 1))
