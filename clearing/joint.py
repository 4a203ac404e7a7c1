"""Energy and reserve cleared together, so that a MW goes to whichever is worth more.

It is the nodal clearing on a larger, made-up network. Each offer of energy or reserve has a bus
of its own. One line carries all reserve less the need, and has a limit of zero. One line for
each seller carries its energy and reserve less its capacity, which may not be positive.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..grid.network import Network
from .auction import Auction, AuctionResult
from .dispatcher import Dispatcher, Transfers
from .offers import Dispatch, OfferBook


class ReserveOffers(NamedTuple):
    """[row, offer], beside the energy offers."""

    price: Floats
    quantity: Floats
    capacity: Floats  # of energy and reserve together


def last_resort(price_cap: float, reserve: Auction) -> float:
    """The price at which load is shed, which is only when all reserve has been given up."""
    return price_cap + reserve.price_cap - min(reserve.price_floor, 0.0) + 1.0


class JointDispatcher:
    def __init__(
        self,
        network: Network | None,
        offer_bus: Ints,
        reach: Floats,
        price_cap: float,
        reserve: Auction,
    ) -> None:
        """`reach` is [offer]: more than its awards can vary, or 0 if it never offers reserve."""
        real = Transfers.of(network)
        limited = np.isfinite(real.limit)
        self._sellers = sellers = np.flatnonzero(reach)
        (self._lines, self._buses), count = real.ptdf[limited].shape, sellers.size
        self._price_cap, self._reserve = price_cap, reserve

        need, spare = self._buses, self._buses + 1
        energy, held, self._capacity_bus = spare + 1 + np.arange(3 * count).reshape(3, count)
        own_line = self._lines + 1 + np.arange(count)
        ptdf = np.zeros((self._lines + 1 + count, spare + 1 + 3 * count))
        ptdf[: self._lines, : self._buses] = real.ptdf[limited]
        ptdf[:, energy] = ptdf[:, offer_bus[sellers]]
        ptdf[self._lines, [need, *held]] = 1.0
        ptdf[own_line, energy] = ptdf[own_line, held] = 1.0
        ptdf[own_line, self._capacity_bus] = -1.0
        limit = np.r_[real.limit[limited], 0.0, reach[sellers]]
        shift = np.r_[real.shift_flow[limited], 0.0, reach[sellers]]
        bus = np.r_[offer_bus, held, need, spare]
        bus[sellers] = energy
        self._width = ptdf.shape[1]
        shed_at = last_resort(price_cap, reserve)
        self._dispatcher = Dispatcher(Transfers(ptdf, limit, shift), bus, shed_at)

    def clear(
        self, offers: OfferBook, reserve: ReserveOffers, load: Floats, need: Floats
    ) -> tuple[Dispatch, AuctionResult]:
        """`load` is [row, bus], and `need` [row]."""
        (rows, count), buses, cap = offers.high.shape, self._buses, self._price_cap
        price, quantity, capacity = (each[:, self._sellers] for each in reserve)
        loads = np.zeros((rows, self._width))
        loads[:, :buses], loads[:, buses], loads[:, self._capacity_bus] = load, need, -capacity

        book = OfferBook(*np.zeros((4, rows, count + self._sellers.size + 2)))
        for whole, part in zip(book, offers, strict=True):
            whole[:, :count] = part
        # As in the energy market alone, what is dearer than the cap is not bought.
        with np.errstate(divide="ignore", invalid="ignore"):
            worth_buying = np.where(offers.slope > 0, (cap - offers.price) / offers.slope, np.inf)
        book.high[:, :count] = worth_buying.clip(offers.low, offers.high)
        # Raised by the cap, reserve starts outside the merit order. Its line takes that off again.
        book.price[:, count:-2], book.high[:, count:-2] = cap + price, quantity
        book.price[:, -2], book.high[:, -2] = cap + self._reserve.price_cap + 1e-6, need
        book.low[:, -1] = book.high[:, -1] = -capacity.sum(axis=1)

        out = self._dispatcher.clear(book, loads, np.arange(rows))
        award, floor = np.zeros((rows, count)), self._reserve.price_floor
        award[:, self._sellers] = out.award[:, count:-2]
        reserve_price = (out.price[:, buses] - cap).clip(floor, self._reserve.price_cap)
        energy = out.award[:, :count].copy()
        shed, flow = out.shed[:, :buses].copy(), out.flow[:, : self._lines].copy()
        cost = ((offers.price + offers.slope * energy / 2) * energy).sum(axis=1)
        dispatch = Dispatch(
            energy, np.minimum(out.price[:, :buses], cap), shed, flow, cost + cap * shed.sum(axis=1)
        )
        shortage = out.award[:, -2] + out.shed[:, buses]
        return dispatch, AuctionResult(np.where(need > 0, reserve_price, floor), award, shortage)
