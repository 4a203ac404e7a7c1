"""Unit commitment, in the tight formulation of Knueven, Ostrowski and Watson.

See their "On Mixed-Integer Programming Formulations for the Unit Commitment Problem", and "A Novel
Matching Formulation for Startup Costs in Unit Commitment". In the equations u, v and w say that a
unit is on, starts and stops, p is its output above the least, and r its reserve.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from .program import Layout, Numbers, earlier
from .terms import TOLERANCE, DayOffers, Unit


class Obligations(NamedTuple):
    """What yesterday and its own settings demand of a unit, [period]."""

    on: Bools
    off: Bools
    above: float  # MW above its least output, from which its ramps start


class Commitment:
    """One unit's columns and rows."""

    def __init__(
        self, layout: Layout, unit: Unit, place: int, output: Ints, reserve: Ints, hours: float
    ) -> None:
        """`output` and `reserve` are its columns by period. Costs are for an hour of a period."""
        self.unit, self.place, self._layout, self._hours = unit, place, layout, hours
        periods, self._reserve = output.size, reserve
        self._span = unit.capacity - unit.min_output
        self._first = min(unit.start_ramp - unit.min_output, unit.ramp_up, self._span)
        self._last_with_reserve = min(unit.stop_ramp - unit.min_output, self._span)
        self._last = min(self._last_with_reserve, unit.ramp_down)

        self.on = layout.columns(periods, cost=unit.hourly_costs[0], high=1.0, whole=True)
        self._start = layout.columns(periods, high=1.0, whole=True)
        self._stop = layout.columns(periods, high=1.0, whole=True)
        widths = np.diff(unit.outputs)
        prices = np.diff(unit.hourly_costs) / widths
        price = prices[0] if prices.size == 1 else 0.0
        self._above = layout.columns(periods, cost=price, high=self._span)
        terms = [(1.0, output), (-unit.min_output, self.on), (-1.0, self._above)]
        layout.constrain(*terms, low=0.0, high=0.0)
        self._add_switching()
        if widths.size > 1:
            self._add_cost_curve(widths, prices)
        self._add_capacity()
        self._add_ramps()
        self._add_warm_starts()

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        unit, periods_on = self.unit, offers.morning.periods_on[self.place]
        must = self.obligations(offers)
        numbers.low[self.on], numbers.high[self.on] = must.on, ~must.off
        numbers.equate(self._switching[:1], float(periods_on > 0))
        if self._rise is not None:
            numbers.row_high[self._rise[0]] = np.nan_to_num(must.above, nan=np.inf)
        if self._fall is not None and periods_on > 0:
            numbers.row_high[self._fall[0]] = np.nan_to_num(unit.ramp_down - must.above, nan=np.inf)

        factor = offers.start_factor[:, self.place] / self._hours
        numbers.cost[self._start] = factor * unit.start_costs[-1]
        numbers.cost[self._warm] = -factor[self._warm_period] * self._warm_saving
        first = np.arange(self._first_start.size)
        saving = unit.start_costs[-1] - unit.start_cost(first - periods_on)
        numbers.cost[self._first_start] = -factor[first] * saving
        numbers.high[self._first_start] = (periods_on < 0) & (saving > 0)

    def obligations(self, offers: DayOffers) -> Obligations:
        """An outage cannot wait, so it overrides what yesterday's run would demand."""
        unit, high = self.unit, offers.book.high[:, self.place]
        period, periods_on = np.arange(high.size), offers.morning.periods_on[self.place]
        is_out = high < unit.min_output - TOLERANCE
        off = is_out | (period < unit.min_down + periods_on) & (periods_on < 0)
        on = self._must_run(off, periods_on > 0) if unit.must_run else np.zeros(off.size, bool)
        if periods_on < 0:
            return Obligations(on, off, 0.0)

        outage = int(is_out.argmax()) if is_out.any() else high.size
        ramp = min(unit.ramp_down, self._span)
        reachable = high[:outage] - unit.min_output + ramp * (period[:outage] + 1)
        above = max(offers.morning.output[self.place] - unit.min_output, 0.0)
        above = reachable.min(initial=above)
        if is_out.any():
            above = min(above, self._last + ramp * outage)
        is_too_high_to_stop = np.maximum(above - ramp * period, 0.0) > self._last + TOLERANCE
        on |= ((period < unit.min_up - periods_on) | is_too_high_to_stop) & (period < outage)
        return Obligations(on, off, above)

    def add_reach(self, rows: Ints) -> None:
        """Add to each period's row the most that it can give, for energy and reserve."""
        self._layout.add(rows, self.unit.capacity, self.on)
        self._layout.add(rows, self._first - self._span, self._start)
        if self.unit.min_up > 1:
            self._layout.add(rows, self._last_with_reserve - self._span, earlier(self._stop, -1))

    def _must_run(self, off: Bools, was_on: bool) -> Bools:
        """Wherever its least times let it, between outages."""
        on, free_from = np.zeros(off.size, bool), 0
        for period in range(off.size):
            can_start = period >= free_from and not off[period : period + self.unit.min_up].any()
            on[period] = not off[period] if was_on else can_start
            if was_on and not on[period]:
                free_from = period + self.unit.min_down
            was_on = on[period]
        return on

    def _add_switching(self) -> None:
        """u(t) - u(t-1) = v(t) - w(t). A recent start keeps it on, and a recent stop off."""
        layout, on, periods = self._layout, self.on, self.on.size
        change = [(1.0, on), (-1.0, earlier(on)), (-1.0, self._start), (1.0, self._stop)]
        self._switching = layout.constrain(*change, low=0.0, high=0.0)
        starts = [(1.0, earlier(self._start, ago)) for ago in range(min(self.unit.min_up, periods))]
        layout.constrain((-1.0, on), *starts, high=0.0)
        stops = [(1.0, earlier(self._stop, ago)) for ago in range(min(self.unit.min_down, periods))]
        layout.constrain((1.0, on), *stops, high=1.0)

    def _add_cost_curve(self, widths: Floats, prices: Floats) -> None:
        """p is the sum of the curve's pieces, each within its width times u."""
        unit, layout = self.unit, self._layout
        pieces = layout.columns((widths.size, self.on.size), prices[:, None], high=widths[:, None])
        layout.constrain((-1.0, self._above), (1.0, pieces), low=0.0, high=0.0)
        for piece, below, width in zip(pieces, unit.outputs, widths, strict=False):
            below -= unit.min_output
            first, last = np.clip([self._first - below, self._last - below], 0.0, width)
            self._limit([(1.0, piece)], width, [first], [last])

    def _add_capacity(self) -> None:
        """p + r is within the span, and within what the ramps allow near a start or a stop."""
        unit, span = self.unit, self._span
        reach = max(min(unit.min_up - 1, self.on.size), 1)
        rising = _ramping(self._first, unit.ramp_up, span, reach)
        total = [(1.0, self._above), (1.0, self._reserve)]
        self._limit(total, span, rising, [self._last_with_reserve])
        falling = _ramping(self._last, unit.ramp_down, span, reach)
        if len(falling) > 1:
            self._limit([(1.0, self._above)], span, rising[: unit.min_up - len(falling)], falling)

    def _limit(
        self,
        terms: list[tuple[float, Ints]],
        most: float,
        rising: list[float],
        falling: list[float],
    ) -> None:
        """The terms are at most `most` · u: `rising` after a start, and `falling` before a stop."""
        terms = [*terms, (-most, self.on)]
        starts = [(most - mw, earlier(self._start, ago)) for ago, mw in enumerate(rising)]
        stops = [(most - mw, earlier(self._stop, -1 - wait)) for wait, mw in enumerate(falling)]
        if self.unit.min_up > 1 or max(rising[0], falling[0]) >= most:
            self._layout.constrain(*terms, *starts, *stops, high=0.0)
            return
        # It may start and stop around the same period, so the two cannot both be taken off.
        gap = rising[0] - falling[0]
        self._layout.constrain(*terms, *starts, (max(gap, 0.0), stops[0][1]), high=0.0)
        self._layout.constrain(*terms, *stops, (max(-gap, 0.0), self._start), high=0.0)

    def _add_ramps(self) -> None:
        """p(t) + r(t) - p(t-1) is at most the ramp up, and p(t-1) - p(t) the ramp down."""
        up, down, above = self.unit.ramp_up, self.unit.ramp_down, self._above
        self._rise: Ints | None = None
        self._fall: Ints | None = None
        if up < self._span:
            change = [(1.0, above), (1.0, self._reserve), (-1.0, earlier(above))]
            allowed = [(-up, self.on), (up - self._first, self._start)]
            self._rise = self._layout.constrain(*change, *allowed, high=0.0)
        if down < self._span:
            change = [(-1.0, above), (1.0, earlier(above))]
            allowed = [(-down, earlier(self.on)), (down - self._last, self._stop)]
            self._fall = self._layout.constrain(*change, *allowed, high=0.0)

    def _add_warm_starts(self) -> None:
        """Every start pays for a cold one, and saves some if it is matched with a recent stop."""
        unit, layout, periods = self.unit, self._layout, self.on.size
        stop, start = np.triu_indices(periods, unit.min_down)
        saving = unit.start_costs[-1] - unit.start_cost(start - stop)
        stop, start = stop[saving > 0], start[saving > 0]
        self._warm_period, self._warm_saving = start, saving[saving > 0]
        self._warm = layout.columns(start.size, high=1.0)
        self._first_start = layout.columns(min(unit.start_lags[-1], periods), high=1.0)
        if not self._warm.size and not self._first_start.size:
            return
        starts = layout.constrain((-1.0, self._start), high=0.0)
        layout.add(starts[start], 1.0, self._warm)
        layout.add(starts[: self._first_start.size], 1.0, self._first_start)
        stops = layout.constrain((-1.0, self._stop), high=0.0)
        layout.add(stops[stop], 1.0, self._warm)
        layout.add(layout.rows(1, high=1.0), 1.0, self._first_start)  # yesterday's stop


class Cover:
    """The units that are on can meet what the other offers cannot.

    The other rows imply this. But from it HiGHS derives cuts that shorten its search.
    """

    def __init__(self, layout: Layout, units: list[Commitment], missing: list[Ints]) -> None:
        """`missing` holds the columns of load shed and reserve not bought, by period last."""
        self._units = [each.place for each in units]
        self.rows = layout.rows(missing[0].shape[-1])
        for columns in missing:
            layout.add(self.rows, 1.0, columns)
        for unit in units:
            unit.add_reach(self.rows)

    def fill(self, numbers: Numbers, offers: DayOffers) -> None:
        need, most = offers.demand.sum(axis=1), offers.book.high
        if offers.reserve is not None:
            need = need + offers.reserve.need
            most = np.maximum(most, offers.reserve.offers.capacity)
        numbers.row_low[self.rows] = need - np.delete(most, self._units, axis=1).sum(axis=1)


def _ramping(first: float, ramp: float, span: float, most_periods: int) -> list[float]:
    """The MW that can be reached in each period, until that is all."""
    steps = [first]
    while len(steps) < most_periods and steps[-1] + ramp < span:
        steps.append(steps[-1] + ramp)
    return steps


def periods_on_after(on: Bools, before: Floats) -> Floats:
    """As `Morning.periods_on`, at each period's end: [..., period, unit] from [..., unit]."""
    counts = np.empty(on.shape)
    for period in range(on.shape[-2]):
        running, resting = np.maximum(before, 0.0) + 1, np.minimum(before, 0.0) - 1
        before = counts[..., period, :] = np.where(on[..., period, :], running, resting)
    return counts
