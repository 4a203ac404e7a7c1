"""The operator's part in a day: its policy chooses the market's settings, and learns."""

import numpy as np

from ..agents.observation import Observation
from ..agents.participant import Operator
from ..core.arrays import Floats
from ..core.streams import Streams
from .bids import BidForm
from .outcome import Outcome


class OperatorDesk:
    def __init__(self, operator: Operator, streams: Streams) -> None:
        self._operator, self._streams, self._worlds = operator, streams, streams.keys.size
        self._form = BidForm(operator, operator.action_space.names, [0])
        self._verdict: dict[str, Floats] = {}

    def choose(self, day: int, frozen: bool) -> Floats:
        """[world, field]."""
        policy = self._operator.policy
        policy.frozen, self._seen = frozen, self._observe(day)
        self._action = policy.act(self._seen)
        settings = np.empty((self._form.rows.size, self._worlds, 1, 1))
        self._form.fill(settings, self._action)
        return settings[:, :, 0, 0].T

    def recall(self, outcome: Outcome) -> None:
        self._verdict = self._operator.judge(outcome)

    def learn(self, day: int, outcome: Outcome) -> None:
        self.recall(outcome)
        reward = -self._verdict["last_cost"][:, None]
        self._operator.policy.learn(self._seen, self._action, reward, self._observe(day))

    def _observe(self, day: int) -> Observation:
        fields = {"last_cost": np.zeros(1)}
        fields |= {name: values[:, None, None] for name, values in self._verdict.items()}
        return Observation(
            fields, np.zeros(1, np.int64), (self._worlds, 1), day, self._streams, None
        )
