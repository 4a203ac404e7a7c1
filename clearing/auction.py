"""Uniform-price auctions with inelastic demand, as used for reserve and for carbon quota."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Indices
from ..core.jit import kernel, subkernel
from .kernels.book import QUANTITY_TOLERANCE, sort_offers


class AuctionResult(NamedTuple):
    price: Floats  # [...]
    award: Floats  # [..., seller]
    shortage: Floats  # [...]


@dataclass(frozen=True)
class Auction:
    """The cheapest offers win and all are paid the last one's price; ties share by size.

    A shortage clears at the cap. With no demand nothing trades, and the floor is reported.
    Offers are contiguous arrays [..., seller], and demand is [...].
    """

    price_floor: float
    price_cap: float

    def clear(self, price: Floats, quantity: Floats, demand: Floats) -> AuctionResult:
        sellers = price.shape[-1]
        result = AuctionResult(
            np.empty(demand.shape), np.empty(price.shape), np.empty(demand.shape)
        )
        _clear_auctions(
            price.reshape(-1, sellers),
            quantity.reshape(-1, sellers),
            demand.ravel(),
            self.price_floor,
            self.price_cap,
            np.empty((2, sellers)),
            np.empty(sellers, np.uint32),
            result.price.reshape(-1),
            result.award.reshape(-1, sellers),
            result.shortage.reshape(-1),
        )
        return result

    def sales_by_bid(
        self, price: Floats, quantity: Floats, demand: Floats, seller: int, bids: Floats
    ) -> Floats:
        """What one seller would earn at each of the rising `bids`, [..., bid]."""
        sellers = price.shape[-1]
        sales = np.zeros((*demand.shape, bids.size))
        _fill_sales_by_bid(
            price.reshape(-1, sellers),
            quantity.reshape(-1, sellers),
            demand.ravel(),
            self.price_cap,
            seller,
            bids,
            np.empty((2, sellers)),
            np.empty(sellers, np.uint32),
            sales.reshape(-1, bids.size),
        )
        return sales

    def net_sales_by_surplus(
        self, price: Floats, quantity: Floats, demand: Floats, seller: int, surplus: Floats
    ) -> Floats:
        """What one seller would earn with each `surplus`, [..., case], in place of its quantity.

        It buys what a negative one lacks, on top of the others' `demand`.
        """
        sellers, cases = price.shape[-1], surplus.shape[-1]
        sales = np.zeros(surplus.shape)
        _fill_net_sales(
            price.reshape(-1, sellers),
            quantity.reshape(-1, sellers),
            demand.ravel(),
            self.price_cap,
            seller,
            surplus.reshape(-1, cases),
            np.empty((2, sellers)),
            np.empty(sellers, np.uint32),
            sales.reshape(-1, cases),
        )
        return sales


@subkernel
def _rank(price: Floats, quantity: Floats, left_out: int, ranked: Floats, order: Indices) -> int:
    """List the sellers with something to sell, cheapest first. Returns how many they are.

    The two rows of `ranked` get their prices and quantities, in that order.
    """
    count = 0
    for seller in range(price.size):
        if quantity[seller] > 0.0 and seller != left_out:
            order[count] = seller
            count += 1
    sort_offers(order, count, price, (quantity,), ranked[0])
    for place in range(count):
        ranked[1, place] = quantity[order[place]]
    return count


@subkernel
def _last_accepted(ranked: Floats, count: int, demand: float, cap: float) -> float:
    for place in range(count):
        demand -= ranked[1, place]
        if demand <= QUANTITY_TOLERANCE:
            return ranked[0, place]
    return cap


@subkernel
def _offered_below_and_at(ranked: Floats, count: int, price: float) -> tuple[float, float]:
    below = at = 0.0
    for place in range(count):
        if ranked[0, place] < price:
            below += ranked[1, place]
        elif ranked[0, place] == price:
            at += ranked[1, place]
    return below, at


@kernel
def _clear_auctions(
    price: Floats,
    quantity: Floats,
    demand: Floats,
    floor: float,
    cap: float,
    ranked: Floats,
    order: Indices,
    cleared: Floats,
    award: Floats,
    shortage: Floats,
) -> None:
    for row in range(demand.size):
        cleared[row], shortage[row] = floor, 0.0
        for seller in range(order.size):
            award[row, seller] = 0.0
        if demand[row] <= QUANTITY_TOLERANCE:
            continue
        count = _rank(price[row], quantity[row], -1, ranked, order)
        cleared[row] = _last_accepted(ranked, count, demand[row], cap)
        below, tied = _offered_below_and_at(ranked, count, cleared[row])
        share = min((demand[row] - below) / tied, 1.0)
        for seller in order[:count]:
            if price[row, seller] <= cleared[row]:
                taken = share if price[row, seller] == cleared[row] else 1.0
                award[row, seller] = taken * quantity[row, seller]
        if demand[row] - below - tied > QUANTITY_TOLERANCE:
            shortage[row] = demand[row] - below - tied


@kernel
def _fill_sales_by_bid(
    price: Floats,
    quantity: Floats,
    demand: Floats,
    cap: float,
    seller: int,
    bids: Floats,
    ranked: Floats,
    order: Indices,
    sales: Floats,
) -> None:
    for row in range(demand.size):
        own = quantity[row, seller]
        if own <= 0.0 or demand[row] <= QUANTITY_TOLERANCE:
            continue
        count = _rank(price[row], quantity[row], seller, ranked, order)
        rivals_price = _last_accepted(ranked, count, demand[row] - own, cap)
        for rung in range(bids.size):
            below, tied = _offered_below_and_at(ranked, count, bids[rung])
            if demand[row] - below <= QUANTITY_TOLERANCE:
                break
            sales[row, rung] = _sales(bids[rung], own, demand[row] - below, tied, rivals_price)


@kernel
def _fill_net_sales(
    price: Floats,
    quantity: Floats,
    demand: Floats,
    cap: float,
    seller: int,
    surplus: Floats,
    ranked: Floats,
    order: Indices,
    sales: Floats,
) -> None:
    for row in range(demand.size):
        count, bid = _rank(price[row], quantity[row], seller, ranked, order), price[row, seller]
        below, tied = _offered_below_and_at(ranked, count, bid)
        for case in range(surplus.shape[1]):
            own = surplus[row, case]
            rivals_price = _last_accepted(ranked, count, demand[row] - own, cap)
            if own <= 0.0:
                sales[row, case] = rivals_price * own
            elif demand[row] - below > QUANTITY_TOLERANCE:
                sales[row, case] = _sales(bid, own, demand[row] - below, tied, rivals_price)


@subkernel
def _sales(bid: float, own: float, rest: float, tied: float, rivals_price: float) -> float:
    """`rest` is the demand that cheaper offers leave, and `tied` what rivals offer at the bid."""
    if tied + own >= rest - QUANTITY_TOLERANCE:
        return bid * own * min(rest / (tied + own), 1.0)
    return rivals_price * own
