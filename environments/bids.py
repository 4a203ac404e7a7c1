"""From the agents' actions to a market's array of legal bids."""

import copy
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..agents.actions import Decision
from ..agents.participant import Actor
from ..core.arrays import Floats, Ints
from ..core.jit import kernel
from ..errors import InputError


class BidForm:
    """An agent's or a team's places in the bids, and the limits on what it writes there."""

    def __init__(self, actor: Actor, all_fields: tuple[str, ...], places: Sequence[int]) -> None:
        space, fields = actor.action_space, actor.grid.fields
        self._places, self._name, self._space = np.array(places, np.int64), actor.name, space
        self._fields, self._shape = all_fields, space.shape
        self.rows = np.array([all_fields.index(name) for name in space.names], np.int64)
        self._limits = np.array([space.low[0], space.high[0], [field.tick for field in fields]])

    def at(self, places: Sequence[int]) -> "BidForm":
        """The same form for other places in the bids."""
        moved = copy.copy(self)
        moved._places = np.array(places, np.int64)
        return moved

    def of_one_period(self) -> "BidForm":
        shortened = copy.copy(self)
        shortened._shape = (1, self._shape[-1])
        return shortened

    def fill(self, bids: Floats, action: ArrayLike | Decision) -> None:
        """Clip and snap an action that is [world, period, field], or the same in every world."""
        if isinstance(action, Decision):
            first, count = self._fields.index(action.first_field), action.values.shape[-1]
            np.moveaxis(bids[first : first + count, :, :, self._places[0]], 0, -1)[...] = (
                action.values
            )
            return
        if action is None:
            raise InputError(f"The action of '{self._name}' is None. Does act() return it?")
        shape = (bids.shape[1] * self._places.size, *self._shape)
        try:
            values = np.asarray(action, np.float64, order="C")
        except (TypeError, ValueError):
            raise InputError(f"The action of '{self._name}' is not an array of numbers.") from None
        if values.shape == self._shape:
            values = values[None].repeat(shape[0], axis=0)
        if values.shape != shape:
            raise InputError(
                f"The action of '{self._name}' has the shape {values.shape}. It must be {shape}: "
                f"worlds, periods and the fields {', '.join(self._space.names)}."
            )
        values = values if values.flags.writeable else values.copy()  # or numba compiles anew
        if not _write_legal(values, self._limits, self.rows, self._places, bids):
            raise InputError(f"The action of '{self._name}' contains NaN.")


@kernel
def _write_legal(action: Floats, limits: Floats, rows: Ints, places: Ints, bids: Floats) -> bool:
    for field in range(rows.size):
        low, high, tick = limits[0, field], limits[1, field], limits[2, field]
        for row in range(len(action)):
            world, agent = row % bids.shape[1], places[row // bids.shape[1]]
            for period in range(action.shape[1]):
                value = action[row, period, field]
                if np.isnan(value):
                    return False
                if tick > 0.0:
                    value = low + tick * np.floor((value - low) / tick + 0.5)
                bids[rows[field], world, period, agent] = min(max(value, low), high)
    return True
