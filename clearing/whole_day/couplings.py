"""The simpler families of rows. Each ties some of the output columns, which are [period, place]."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats, Ints
from .program import Layout, Numbers, earlier
from .terms import AFTER_ALL_OFFERS, DayOffers, Store

_PIECES = 8  # of a sloped offer, while integers are chosen
_SHORT_OF_THE_CAP = 0.99  # a store gives up its last energy before load is shed


class Ramps:
    """|output(t) - output(t-1)| is at most the ramp, also from yesterday's last period."""

    def __init__(self, layout: Layout, ramps: Mapping[int, float], output: Ints) -> None:
        self.places, self._ramp = list(ramps), np.array(list(ramps.values()))
        own = output[:, self.places]
        change = [(1.0, own), (-1.0, earlier(own))]
        self._first = layout.constrain(*change, low=-self._ramp, high=self._ramp)[0]

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        before = self._before(offers)
        numbers.row_low[self._first] = np.nan_to_num(before - self._ramp, nan=-np.inf)
        numbers.row_high[self._first] = np.nan_to_num(before + self._ramp, nan=np.inf)

    def lowest(self, offers: DayOffers, period: int) -> Floats:
        """That can be reached from yesterday."""
        return self._before(offers) - self._ramp * (period + 1)

    def highest(self, offers: DayOffers, period: int) -> Floats:
        earlier_most = np.vstack([self._before(offers), offers.book.high[:period, self.places]])
        return np.fmin.reduce(earlier_most + self._ramp * np.arange(period + 1, 0, -1)[:, None])

    def needed(self, offers: DayOffers, period: int) -> Floats:
        """To reach the least outputs of later periods."""
        low = offers.book.low[period:, self.places]
        return (low - self._ramp * np.arange(len(low))[:, None]).max(axis=0)

    def _before(self, offers: DayOffers) -> Floats:
        """A plant that can no longer give so much falls at once."""
        high = offers.book.high[:, self.places]
        reachable = high + self._ramp * np.arange(1, len(high) + 1)[:, None]
        return np.minimum(offers.morning.output[self.places], reachable.min(axis=0))


class StoredEnergy:
    """energy(t) = energy(t-1) + charge · its efficiency - discharge / its efficiency.

    The offer's price is for what is discharged.
    """

    def __init__(
        self, layout: Layout, stores: Mapping[int, Store], output: Ints, hours: float, cap: float
    ) -> None:
        self.places, own = list(stores), output[:, list(stores)]
        least, most, last, out, into = np.array(list(stores.values())).reshape(-1, 5).T
        self._output, self._discharge = own, layout.columns(own.shape)
        self._charge = layout.columns(own.shape)
        self.energy = layout.columns(own.shape, low=least, high=most)
        net = [(1.0, own), (-1.0, self._discharge), (1.0, self._charge)]
        layout.constrain(*net, low=0.0, high=0.0)
        gained = [(1.0, self.energy), (-1.0, earlier(self.energy))]
        moved = [(hours / out, self._discharge), (-hours * into, self._charge)]
        self._first = layout.constrain(*gained, *moved, low=0.0, high=0.0)[0]
        missing = layout.columns(len(stores), cost=_SHORT_OF_THE_CAP * max(cap, 0.0) * out / hours)
        layout.constrain((1.0, self.energy[-1]), (1.0, missing), low=last)

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        book, places = offers.book, self.places
        numbers.cost[self._output], numbers.cost[self._discharge] = 0.0, book.price[:, places]
        numbers.high[self._discharge] = book.high[:, places]
        numbers.high[self._charge] = -book.low[:, places]
        numbers.equate(self._first, offers.morning.energy[places])


class Pieces:
    """HiGHS cannot choose integers under a quadratic cost, so pieces then stand in for a slope."""

    def __init__(self, layout: Layout, places: list[int], output: Ints) -> None:
        self._places, own = places, output[:, places]
        self.columns = layout.columns((_PIECES, *own.shape))
        self._sums = layout.constrain((1.0, own), (-1.0, self.columns))

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        _, slope, low, high = (each[:, self._places] for each in offers.book)
        width = (high - low) / _PIECES
        middle = low + width * (np.arange(_PIECES)[:, None, None] + 0.5)
        numbers.cost[self.columns], numbers.high[self.columns] = slope * middle, width
        numbers.equate(self._sums, low)

    def least_correction(self, offers: DayOffers) -> float:
        """To a cost in pieces, for the true one. They start at `low`, and lie above the curve."""
        _, slope, low, high = (each[:, self._places] for each in offers.book)
        return float((slope * (low**2 / 2 - ((high - low) / _PIECES) ** 2 / 8)).sum())


class ReserveNeed:
    """The reserve bought, and what is missing, meet the need. It takes capacity from energy."""

    def __init__(self, layout: Layout, output: Ints, reserve: Ints, rank: Ints, cap: float) -> None:
        """The columns are in the program's order, in which each place has its `rank`."""
        self._reserve = reserve[:, rank]
        self.shortage = layout.columns(len(output), cost=cap + AFTER_ALL_OFFERS)
        self.need = layout.constrain((1.0, self.shortage), (1.0, reserve.T))
        self._capacity = layout.constrain((1.0, output), (1.0, reserve))[:, rank]

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        assert offers.reserve is not None
        (price, quantity, capacity), need = offers.reserve
        numbers.cost[self._reserve], numbers.high[self._reserve] = price, quantity
        numbers.row_high[self._capacity] = np.where(quantity > 0.0, capacity, np.inf)
        numbers.equate(self.need, need)


class MovesFromSchedule:
    """output = schedule + up - down, and a move either way costs its markup."""

    def __init__(self, layout: Layout, output: Ints, rank: Ints) -> None:
        """The columns are as for `ReserveNeed`."""
        up, down = layout.columns((2, *output.shape))
        self._moves = np.array([up, down])[..., rank]
        self._sums = layout.constrain((1.0, output), (-1.0, up), (1.0, down))[:, rank]

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        assert offers.moves is not None
        schedule, markup = offers.moves
        numbers.cost[self._moves] = markup
        numbers.equate(self._sums, schedule)
