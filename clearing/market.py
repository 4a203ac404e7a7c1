"""`clear_market`: the public, checked way to clear batches of energy offers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..errors import InputError
from ..grid.network import Network
from .dispatcher import Dispatcher
from .offers import OfferBook


@dataclass(frozen=True)
class Clearing:
    """The result of `clear_market`. Leading axes are those of the batch."""

    price: Floats
    """Currency per MWh, [..., bus]; [...] without a network."""
    award: Floats
    """MW, [..., offer]."""
    flow: Floats
    """MW from each line's first bus to its second, [..., line]; no lines without a network."""
    shortage: Floats
    """MW of demand not served, shaped like `price`."""
    cost: Floats
    """Currency per hour, [...]: the accepted offers, and the shortage at the price cap."""


def clear_market(
    price: ArrayLike,
    quantity: ArrayLike,
    demand: ArrayLike,
    network: Network | None = None,
    bus: ArrayLike | None = None,
    slope: ArrayLike = 0.0,
    min_quantity: ArrayLike = 0.0,
    price_cap: float = 1000.0,
) -> Clearing:
    """Meet demand at least cost, for one market or a batch of them.

    `price`, `quantity`, `slope` and `min_quantity` are [..., offer] and broadcast together. An
    offer's marginal cost is `price + slope * award`, and its award lies between `min_quantity`
    and `quantity` (MW). With a network, `bus` is the bus number of each offer and `demand` is
    [..., bus]; without one, `demand` is [...].

    Equal offers share in proportion to their size above the minimum, as far as the lines allow.
    Demand that cannot be served is shed at `price_cap`.
    """
    if not isinstance(network, Network | None):
        raise InputError(f"network must be a Network, as read_network gives, not {network!r}.")
    named = {"price": price, "slope": slope, "min_quantity": min_quantity, "quantity": quantity}
    arrays = [_finite(name, values) for name, values in named.items()]
    load = _finite("demand", demand)
    cap = float(_finite("price_cap", price_cap))
    if network is None:
        load = load[..., None]
    elif load.shape[-1:] != network.bus_ids.shape:
        raise InputError(
            f"demand has the shape {load.shape}, but its last axis must have one value for each "
            f"of the network's {network.bus_ids.size} buses, as network.load has."
        )
    try:
        *offer_batch, count = np.broadcast_shapes((1,), *(values.shape for values in arrays))
        batch = np.broadcast_shapes(tuple(offer_batch), load.shape[:-1])
    except ValueError:
        shapes = ", ".join(f"{name} {each.shape}" for name, each in zip(named, arrays, strict=True))
        raise InputError(
            f"The shapes do not fit together: {shapes} and demand {np.shape(demand)}. Offers are "
            f"[..., offer] and demand is {'[...]' if network is None else '[..., bus]'}."
        ) from None

    offers = OfferBook(*(_as_rows(values, batch, count) for values in arrays))
    _check_offers(offers)
    loads = _as_rows(load, batch, load.shape[-1])
    rows = int(np.prod(batch))
    load_row = np.arange(rows, dtype=np.int64) if len(loads) > 1 else np.zeros(rows, np.int64)
    dispatcher = Dispatcher(network, _bus_indices(network, bus, count), cap)
    dispatch = dispatcher.clear(offers, loads, load_row)

    flow = dispatcher.flows(dispatch, loads, load_row)
    by_bus = batch if network is None else (*batch, load.shape[-1])
    return Clearing(
        price=dispatch.price.reshape(by_bus)[()],
        award=dispatch.award.reshape(*batch, count),
        flow=flow.reshape(*batch, flow.shape[1]),
        shortage=dispatch.shed.reshape(by_bus)[()],
        cost=dispatch.cost.reshape(batch)[()],
    )


def _finite(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or a regular array of numbers.") from None
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"{name}{place or ''} is {array[tuple(place)]}; it must be finite.")
    return array


def _as_rows(values: Floats, batch: tuple[int, ...], width: int) -> Floats:
    """[row, width], or [1, width] where the values do not vary over the batch."""
    shape = values.shape[:-1] if all(n == 1 for n in values.shape[:-1]) else batch
    if values.shape != (*shape, width):
        values = np.broadcast_to(values, (*shape, width))
    return np.require(values, requirements=("C", "A", "W")).reshape(int(np.prod(shape)), width)


def _check_offers(offers: OfferBook) -> None:
    if (offers.slope < 0).any():
        offer = np.argwhere(offers.slope < 0)[0, 1]
        raise InputError(f"Offer {offer} has a negative slope; marginal costs may not fall.")
    all_apart = offers.high.min(initial=np.inf) >= offers.low.max(initial=-np.inf)
    if not all_apart and (offers.high < offers.low).any():
        offer = np.argwhere(offers.high < offers.low)[0, 1]
        raise InputError(
            f"Offer {offer} has a quantity below its min_quantity (0 unless given). "
            "To bid for power, give a negative min_quantity and a quantity of 0."
        )


def _bus_indices(network: Network | None, bus: ArrayLike | None, count: int) -> np.ndarray:
    if network is None:
        if bus is not None:
            raise InputError("bus was given without a network; pass network= too, or neither.")
        return np.zeros(count, np.int64)
    if bus is None or np.shape(bus) not in ((count,), ()):
        raise InputError(f"With a network, bus must list the bus number of all {count} offers.")
    return np.broadcast_to(network.bus_index(bus), count)
