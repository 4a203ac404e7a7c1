"""What a policy knows of whoever it drives."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from .actions import ActionField, ActionGrid, ActionSpace
from .assets.batteries import Batteries
from .wind_model import WindModel


class Bidder:
    """The market fills these in when it admits the bidder."""

    name: str
    kind: str
    period_hours = 1.0
    calendar_days = 1
    market_demand: Floats | None = None  # [calendar day, period], where it observes `demand`
    batteries: Batteries | None = None  # where its field `storage` moves them
    forecaster: WindModel | None = None  # where it makes its own forecast

    def set_actions(self, fields: Sequence[ActionField], periods: int) -> None:
        truthful = [float(field.truthful_value) for field in fields]
        self.action_space = ActionSpace(fields, periods)
        self.grid = ActionGrid(fields)
        self.truthful_action = np.tile(truthful, (periods, 1))
