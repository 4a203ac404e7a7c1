"""Days to clear, written by hand or drawn from a seed, and how the tests clear them."""

from dataclasses import dataclass, field, replace
from math import inf

import numpy as np
from hypothesis import strategies as st

from gridagora.clearing.dispatcher import Transfers
from gridagora.clearing.joint import ReserveOffers
from gridagora.clearing.offers import OfferBook
from gridagora.clearing.whole_day.areas import Areas, Link
from gridagora.clearing.whole_day.auction import DayAuction
from gridagora.clearing.whole_day.model import Bidders, Caps, DayModel, Horizon
from gridagora.clearing.whole_day.terms import (
    Block,
    Couplings,
    DayOffers,
    Morning,
    Moves,
    ReserveTerms,
    Solving,
    Store,
    Unit,
)

CAP = 500.0
RESERVE_CAP = 200.0
SEEDS = st.integers(0, 2**32)


@dataclass
class Place:
    """One asset. What can change during the day is a number or a series."""

    name: str
    price: object = 0.0
    high: object = 0.0
    low: object = 0.0
    slope: float = 0.0
    node: int = 0
    ramp: float | None = None
    unit: Unit | None = None
    store: Store | None = None
    block: Block | None = None  # its parent is a name here
    output_before: float = np.nan
    periods_on: float = -99
    energy_before: float = 0.0
    start_factor: object = 1.0
    reserve_price: object = 0.0
    reserve_mw: object = 0.0
    schedule: object = 0.0
    markup: object = 0.0


@dataclass
class Day:
    places: list
    demand: object  # [period] or [period, node], with the look-ahead
    need: object = None  # of reserve, [period]
    hours: float = 1.0
    look_ahead: int = 0
    lines: Transfers | None = None
    links: list = field(default_factory=list)
    shedding: float = CAP
    is_redispatch: bool = False

    def __post_init__(self):
        self.demand = np.array(self.demand, float).reshape(len(self.demand), -1)
        self.length, self.nodes = self.demand.shape
        self.periods = self.length - self.look_ahead

    def table(self, name):
        """[period, place]"""
        series = [np.broadcast_to(getattr(each, name), self.length) for each in self.places]
        return np.array(series, float).T

    def having(self, name):
        return {
            number: getattr(place, name)
            for number, place in enumerate(self.places)
            if getattr(place, name) is not None
        }


def clear(day, **solving):
    names = [place.name for place in day.places]
    blocks = {
        place: block._replace(parent=block.parent and names.index(block.parent))
        for place, block in day.having("block").items()
    }
    couplings = Couplings(day.having("ramp"), day.having("unit"), day.having("store"), blocks)
    sloped = [number for number, place in enumerate(day.places) if place.slope]
    model = DayModel(
        Bidders(names, np.array([place.node for place in day.places]), couplings, sloped),
        Areas(day.nodes, day.lines, tuple(day.links)),
        Horizon(day.periods, day.hours, day.look_ahead),
        Caps(CAP, day.shedding, None if day.need is None else RESERVE_CAP),
    )
    book = OfferBook(*map(day.table, ["price", "slope", "low", "high"]))
    left = ["output_before", "periods_on", "energy_before"]
    morning = Morning(*(day.table(name)[0] for name in left))
    offers = DayOffers(book, day.demand, morning, day.table("start_factor"))
    if day.need is not None:
        reserve = ReserveOffers(day.table("reserve_price"), day.table("reserve_mw"), book.high)
        offers = offers._replace(reserve=ReserveTerms(reserve, np.array(day.need, float)))
    if day.is_redispatch:
        model.allow_moves()
        offers = offers._replace(moves=Moves(day.table("schedule"), day.table("markup")))
    return DayAuction(model, offers, Solving(**solving)).clear()


def committed(unit, **terms):
    return Place(unit.name, unit=unit, **{"high": unit.capacity, **terms})


def draw_unit(rng, name, longest=4):
    """Its numbers are round, so that limits often coincide."""
    widths = 10.0 * rng.integers(1, 3, rng.integers(0, 4))
    outputs = 10.0 * rng.integers(0 if widths.size else 1, 4) + np.cumsum([0, *widths])
    prices = np.sort(rng.integers(5, 60, widths.size))
    costs = rng.integers(0, 600) + np.cumsum([0, *(prices * widths)])
    lags = np.sort(rng.choice(np.arange(1, longest + 3), rng.integers(1, 4), replace=False))
    return Unit(
        name,
        tuple(outputs.tolist()),
        tuple(costs.astype(float).tolist()),
        start_lags=tuple(lags.tolist()),
        start_costs=tuple(np.sort(50.0 * rng.integers(0, 12, lags.size)).tolist()),
        min_up=int(rng.choice([1, rng.integers(1, longest + 1)])),
        min_down=int(rng.choice([1, rng.integers(1, longest + 1)])),
        ramp_up=float(rng.choice([5, 10, 25, inf])),
        ramp_down=float(rng.choice([5, 10, 25, inf])),
        start_ramp=float(outputs[0] + rng.choice([0, 5, 15, inf])),
        stop_ramp=float(outputs[0] + rng.choice([0, 5, 15, inf])),
        must_run=bool(rng.random() < 0.1),
    )


def draw_committed(rng, name, length, outages=False, longest=4):
    unit = draw_unit(rng, name, longest)
    place = committed(unit, price=rng.integers(0, 10, length), output_before=0.0)
    place.periods_on = int(rng.choice([-1, 1]) * rng.integers(1, longest + 2))
    if place.periods_on > 0:
        place.output_before = float(rng.integers(unit.min_output, unit.capacity + 1))
    if rng.random() < 0.5:
        place.start_factor = rng.choice([0.0, 0.5, 1.0, 3.0], length)
    if outages:
        place.unit = replace(unit, must_run=False)
        place.high = unit.capacity * rng.choice([0, 0.25, 0.5, 1, 1, 1], length)
    return place


def draw_commitment(rng, units, length, outages=False, longest=4):
    """Units beside a dear plant and an export, which are there to keep most days feasible."""
    places = [draw_committed(rng, f"unit {n}", length, outages, longest) for n in range(units)]
    capacity = sum(place.unit.capacity for place in places)
    places.append(Place("peaker", price=rng.integers(60, 150, length), high=capacity / 2))
    if rng.random() < 0.8:
        places.append(Place("export", price=rng.integers(-40, 5, length), low=-capacity))
    demand = 5 * np.round(rng.uniform(0.05, 1.1, length) * capacity / 5)
    return Day(places, demand, hours=float(rng.choice([0.5, 1.0])))


def draw_plants(rng, length):
    """A linear day: plants of which some have ramps, and stores."""
    places = []
    for number in range(rng.integers(2, 5)):
        plant = Place(f"plant {number}", rng.integers(-10, 90, length))
        plant.high = 10 * rng.integers(1, 6, length)
        if rng.random() < 0.6:
            plant.ramp = float(rng.choice([0, 5, 10, 20]))
            plant.output_before = rng.choice([np.nan, 0, 10, 40])
        places.append(plant)
    for number in range(rng.integers(0, 3)):
        least, most = rng.choice([0.0, 5.0]), rng.choice([10.0, 40.0])
        last, before = rng.uniform(least, most, 2).round()
        store = Store(least, most, last, *rng.choice([0.7, 0.9, 1.0], 2))
        high, low = rng.choice([0, 5, 20, 20], (2, length))
        price = rng.integers(0, 10)
        places.append(
            Place(f"store {number}", price, high, -low, store=store, energy_before=before)
        )
    return Day(places, 10 * rng.integers(1, 10, length), hours=float(rng.choice([0.25, 1.0])))


def draw_blocks(rng, length, count, curtailable=False):
    """Blocks that sell or buy, some linked and some in a group, beside a staircase of offers."""
    places = [
        Place(f"step {step}", 20 * step + rng.integers(0, 20, length), 5 * rng.integers(2, 6))
        for step in range(5)
    ]
    for number in range(count):
        parent = f"block {rng.integers(number)}" if number and rng.random() < 0.4 else None
        group = "either" if rng.random() < 0.3 else None
        least = float(rng.choice([0.0, 0.3, 0.6, 1.0])) if curtailable else 1.0
        place = Place(f"block {number}", rng.integers(5, 75), block=Block(least, parent, group))
        profile = 5 * rng.integers(0, 8, length)
        if rng.random() < 0.3:
            place.low, place.price = -profile, place.price + 25
        else:
            place.high = profile
        places.append(place)
    return Day(places, 5 * rng.integers(4, 18, length), hours=float(rng.choice([0.5, 1.0])))


def with_reserve(rng, day):
    places = [
        replace(place, reserve_price=rng.integers(0, 8), reserve_mw=rng.choice([0, 5, 100, 100]))
        if place.unit or (np.any(place.high) and rng.random() < 0.3)
        else place
        for place in day.places
    ]
    need = np.round(day.demand.sum(axis=1) * rng.choice([0, 0.1, 0.3], day.length))
    return replace(day, places=places, need=need)


def with_slopes(rng, day):
    places = [
        place
        if place.store or place.block or rng.random() < 0.3
        else replace(place, slope=rng.choice([0.05, 0.5, 2.0]))
        for place in day.places
    ]
    return replace(day, places=places)


def with_network(rng, day, kind):
    """Spread over three nodes: a ring of "lines", a row of "links", or "both"."""
    places = [replace(place, node=int(rng.integers(3))) for place in day.places]
    demand = np.round(day.demand * rng.dirichlet([2, 2, 2], day.length))
    size, lines, links = max(day.demand.mean(), 10.0), None, []
    if kind != "links":
        ends = np.array([[1, -1, 0], [0, 1, -1], [-1, 0, 1]])
        flow_per_angle = rng.uniform(1, 3, (3, 1)) * ends
        ptdf = flow_per_angle @ np.linalg.pinv(ends.T @ flow_per_angle)
        limit = np.ceil(size * rng.uniform(0.05, 0.5, 3))
        lines = Transfers(ptdf - ptdf[:, :1], limit, np.full(3, rng.choice([0.0, 0.5])))
    if kind != "lines":
        limits = np.round(size * rng.uniform(0.0, 0.4, (2, 2)))
        links = [Link(0, 1, *limits[0]), Link(2, 1, *limits[1])]
    return replace(day, places=places, demand=demand, lines=lines, links=links)
