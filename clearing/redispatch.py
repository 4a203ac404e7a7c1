"""Real-time redispatch: the network is cleared again, once the weather is known."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..grid.network import Network
from .dispatcher import Dispatcher
from .offers import Dispatch, OfferBook

UNMOVED = 1e-7  # MW, or currency per MWh


class Balancer:
    """A seller offers what it keeps of its schedule. The first `raising` also offer more."""

    def __init__(self, network: Network | None, bus: Ints, raising: int, price_cap: float) -> None:
        self._sellers = bus.size
        self._dispatcher = Dispatcher(network, np.concatenate([bus, bus[:raising]]), price_cap)

    def redispatch(
        self,
        kept: OfferBook,
        raised: OfferBook,
        ahead: tuple[Floats, Floats],
        loads: tuple[Floats, Ints],
        may_rest: Callable[[Ints], Bools],
    ) -> tuple[Dispatch, Floats]:
        """The dispatch with each seller's whole output, and the part that is from `raised`.

        `ahead` holds the day-ahead awards and prices, by row, and `loads` is as for a `Dispatcher`.
        Where nothing moves, a whole range of prices would do. The day-ahead ones then stand in the
        rows that `may_rest` allows.
        """
        book = OfferBook._make(np.hstack(pair) for pair in zip(kept, raised, strict=True))
        dispatch = self._dispatcher.clear(book, *loads)
        output = dispatch.award[:, : self._sellers].copy()
        more = dispatch.award[:, self._sellers :]
        output[:, : more.shape[1]] += more

        schedule, price = ahead
        still = np.flatnonzero(np.abs(output - schedule).max(axis=1) <= UNMOVED)
        still = still[may_rest(still)]
        dispatch.price[still] = price[still]
        return dispatch._replace(award=output), more
