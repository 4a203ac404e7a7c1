"""How the operator steers ADMM from the quantities that it sees: its signal, and the step."""

import numpy as np

from .....core.arrays import Floats
from .system_operator import SystemOperator

_FIRST_STEP = 0.1  # currency per MW²h
_STEP_RANGE = (1e-5, 1e3)
_MOST_STEP_CHANGE = 3.0
_SHORTEST_SPELL = 10  # iterations between restarts
_TINY = 1e-9


class Coordinator:
    """Arrays are [participant, stage, sample].

    ADMM's state is one array, `accepted - price / step`. Plain iterations circle round the answer,
    since costs are nearly linear. So each one goes twice as far, and is then drawn back towards an
    anchor by a share that dwindles (Halpern's iteration). Now and then the anchor is moved up to
    the present state, and the step is adapted.
    """

    def __init__(self, operator: SystemOperator, shape: tuple[int, int, int]) -> None:
        self._operator, self.step = operator, _FIRST_STEP
        self.iterations = self._anchored_at = 0
        self._settle(np.zeros(shape))
        self._drop_anchor()

    def targets(self) -> Floats:
        return self._accepted + self._price / self.step

    def receive(self, proposed: Floats) -> float:
        """Take one iteration. Returns the larger of the relative primal and dual residuals.

        A proposal is `gap` MW from what was accepted, and it is the participant's best answer to a
        price that is `step * gap` from the operator's.
        """
        gap = proposed - self._accepted
        scale = min(_size(self._accepted), max(_size(self._price), 1.0) / self.step)
        self.iterations += 1
        spell = self.iterations - self._anchored_at
        self._settle((self._anchor + spell * (self._state + 2 * gap)) / (spell + 1))
        if spell >= max(_SHORTEST_SPELL, self._anchored_at // 4):
            if self._anchored_at:  # the first spell's movement tells only of the cold start
                self._adapt_step()
            self._drop_anchor()
        return _size(gap) / scale

    def _settle(self, state: Floats) -> None:
        self._state, self._accepted = state, self._operator.accept(state, self.step)
        self._price = self.step * (self._accepted - state)

    def _adapt_step(self) -> None:
        """Go halfway, in logarithms, to the step at which prices and quantities move alike."""
        accepted, price = self._at_anchor
        balanced = _size(self._price - price) / _size(self._accepted - accepted)
        change = np.clip(np.sqrt(balanced / self.step), 1 / _MOST_STEP_CHANGE, _MOST_STEP_CHANGE)
        self.step = float(np.clip(change * self.step, *_STEP_RANGE))

    def _drop_anchor(self) -> None:
        self._anchor = self._state = self._accepted - self._price / self.step
        self._anchored_at, self._at_anchor = self.iterations, (self._accepted, self._price)


def _size(values: Floats) -> float:
    """The root mean square, kept above zero."""
    return max(float(np.linalg.norm(values) / np.sqrt(values.size)), _TINY)
