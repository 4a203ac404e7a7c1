"""The same days, written row by row for scipy and cvxpy. Nothing here comes from the model."""

from dataclasses import replace
from itertools import groupby, pairwise, product
from math import inf, isnan

import cvxpy as cp
import numpy as np
import pytest
from scipy import optimize, sparse

from .days import CAP, RESERVE_CAP

LAST = 1e-4  # a shortage costs so much more than its cap
MISSING_ENERGY = 0.99 * CAP  # for each MWh that a store could not deliver after its last period


class Program:
    """Variables have names, and a row is a list of (coefficient, name)."""

    def __init__(self):
        self.cost, self.slope, self.bounds = {}, {}, {}
        self.whole, self.rows = set(), []

    def variable(self, name, low=0.0, high=inf, cost=0.0, slope=0.0):
        self.cost[name], self.slope[name], self.bounds[name] = cost, slope, (low, high)
        return name

    def row(self, terms, low=-inf, high=inf):
        self.rows.append((terms, low, high))

    def solve(self):
        """The least cost, which is infinite if there is no solution. It keeps the `values`."""
        column = {name: number for number, name in enumerate(self.cost)}
        entries = [
            (coefficient, number, column[name])
            for number, (terms, _, _) in enumerate(self.rows)
            for coefficient, name in terms
        ]
        data, *where = zip(*entries, strict=True)
        matrix = sparse.csr_array((data, where), (len(self.rows), len(column)), dtype=float)
        least, most = np.array([row[1:] for row in self.rows], float).T
        low, high = np.array(list(self.bounds.values()), float).T
        cost, slope = np.array(list(self.cost.values())), np.array(list(self.slope.values()))
        whole = [name in self.whole for name in column]
        found = optimize.milp(
            cost,
            integrality=whole,
            bounds=(low, high),
            constraints=(matrix, least, most),
            options={"mip_rel_gap": 1e-9},
        )
        if found.status == 2:
            return inf
        assert found.success, found.message
        self.values = dict(zip(column, found.x, strict=True))
        if not slope.any():
            return found.fun

        assert not any(whole)
        x = cp.Variable(len(column), bounds=[low, high])
        rows = [
            matrix[most < inf] @ x <= most[most < inf],
            matrix[least > -inf] @ x >= least[least > -inf],
        ]
        problem = cp.Problem(cp.Minimize(cost @ x + slope @ cp.square(x) / 2), rows)
        problem.solve(cp.CLARABEL, tol_gap_abs=1e-9, tol_gap_rel=1e-10)
        self.values = dict(zip(column, x.value, strict=True))
        return problem.value


def dispatch(day, on=None, accepted=()):
    """All but start costs. `on` has a pattern for each unit; without it they are free."""
    program, hours = Program(), day.hours
    price, low, high = day.table("price"), day.table("low"), day.table("high")
    for t, (i, place) in product(range(day.length), enumerate(day.places)):
        cost = 0.0 if place.store else hours * price[t, i]
        program.variable(("output", t, i), low[t, i], high[t, i], cost, hours * place.slope)
    _add_balance(program, day)
    _add_reserve(program, day)
    for i in day.having("unit"):
        _add_unit(program, day, i, on and on[i])
    for i in day.having("ramp"):
        _add_ramp(program, day, i)
    for i in day.having("store"):
        _add_store(program, day, i)
    for i in day.having("block"):
        _add_block(program, day, i, i in accepted)
    if day.is_redispatch:
        _add_moves(program, day)
    return program


def _add_balance(program, day):
    for t in range(day.length):
        supply = [[] for _ in range(day.nodes)]
        for i, place in enumerate(day.places):
            supply[place.node].append((1, ("output", t, i)))
        for number, link in enumerate(day.links):
            flow = program.variable(("link", t, number), -link.backward, link.forward)
            supply[link.start].append((-1, flow))
            supply[link.end].append((1, flow))
        if day.lines:
            given = [program.variable(("given", t, node), -inf) for node in range(day.nodes)]
            program.row([(1, name) for name in given], 0, 0)
            for factors, limit, shift in zip(*day.lines, strict=True):
                program.row(list(zip(factors, given, strict=True)), -limit - shift, limit - shift)
            for node, name in enumerate(given):
                supply[node].append((-1, name))
        for node, mw in enumerate(day.demand[t]):
            cost = day.hours * (day.shedding + LAST)
            shed = program.variable(("shed", t, node), 0, max(mw, 0), cost)
            program.row([*supply[node], (1, shed)], mw, mw)


def _add_reserve(program, day):
    price, most, high = day.table("reserve_price"), day.table("reserve_mw"), day.table("high")
    for t, mw in enumerate(np.zeros(day.length) if day.need is None else day.need):
        held = [(1, program.variable(("shortage", t), cost=day.hours * (RESERVE_CAP + LAST)))]
        for i in range(len(day.places)):
            reserve = program.variable(("reserve", t, i), 0, most[t, i], day.hours * price[t, i])
            program.row([(1, ("output", t, i)), (1, reserve)], high=high[t, i])
            held.append((1, reserve))
        program.row(held, mw, mw)


def _output_before(day, i):
    """A unit's, lowered to the most from which it can follow its availability."""
    place, most = day.places[i], inf
    unit = place.unit
    for high in day.table("high")[::-1, i]:
        if high < unit.min_output:
            most = min(unit.stop_ramp, unit.min_output + unit.ramp_down)
        else:
            most = min(most, high) + unit.ramp_down
    return min(place.output_before, most) if place.periods_on > 0 else 0.0


def _add_unit(program, day, i, pattern):
    """The rows of PGLib-UC, with a large number in place of its start and stop variables."""
    unit, was_on = day.places[i].unit, day.places[i].periods_on > 0
    least, large = unit.outputs[0], unit.outputs[-1]
    before = _output_before(day, i)
    program.variable(("on", -1, i), was_on, was_on)
    program.variable(("output", -1, i), before, before)
    program.variable(("reserve", -1, i), 0, 0)
    points = list(zip(unit.outputs, unit.hourly_costs, strict=True))
    for t in range(day.length):
        on = program.variable(("on", t, i), *((pattern[t],) * 2 if pattern else (0, 1)))
        output, reserve = ("output", t, i), ("reserve", t, i)
        last_on, last_output, last_reserve = ((n, t - 1, i) for n in ("on", "output", "reserve"))
        program.row([(1, output), (-least, on)], low=0)
        program.row([(1, output), (1, reserve), (-large, on)], high=0)
        rise = [(1, output), (-least, on), (-1, last_output), (least, last_on)]
        program.row([*rise, (1, reserve)], high=unit.ramp_up)
        program.row(rise, low=-unit.ramp_down)
        program.row([(1, output), (1, reserve), (-large, last_on)], high=unit.start_ramp)
        program.row([(1, last_output), (1, last_reserve), (-large, on)], high=unit.stop_ramp)

        running = program.variable(("running cost", t, i), cost=day.hours)
        program.row([(1, running), (-unit.hourly_costs[0], on)], low=0)
        for (mw, cost), (next_mw, next_cost) in pairwise(points):
            price = (next_cost - cost) / (next_mw - mw)
            program.row([(1, running), (-price, output), (price * mw - cost, on)], low=0)


def _add_ramp(program, day, i):
    place, most = day.places[i], inf
    for t in range(1, day.length):
        program.row([(1, ("output", t, i)), (-1, ("output", t - 1, i))], -place.ramp, place.ramp)
    for high in day.table("high")[::-1, i]:
        most = min(most, high) + place.ramp
    if not isnan(place.output_before):
        before = min(place.output_before, most)
        program.row([(1, ("output", 0, i))], before - place.ramp, before + place.ramp)


def _add_store(program, day, i):
    place, hours = day.places[i], day.hours
    store = place.store
    price, low, high = (day.table(name)[:, i] for name in ("price", "low", "high"))
    energy = program.variable(("energy", -1, i), place.energy_before, place.energy_before)
    for t in range(day.length):
        sold = program.variable(("sold", t, i), 0, high[t], hours * price[t])
        bought = program.variable(("bought", t, i), 0, -low[t])
        program.row([(1, sold), (-1, bought), (-1, ("output", t, i))], 0, 0)
        change = [(hours * store.charging_efficiency, bought), (-hours / store.efficiency, sold)]
        last, energy = energy, ("energy", t, i)
        program.variable(energy, store.min_energy, store.max_energy)
        program.row([(1, last), *change, (-1, energy)], 0, 0)
    missing = program.variable(("missing", i), cost=MISSING_ENERGY * store.efficiency)
    program.row([(1, energy), (1, missing)], low=store.last_energy)


def _add_block(program, day, i, is_accepted):
    block, profile = day.places[i].block, (day.table("low") + day.table("high"))[:, i]
    share = program.variable(("share", i), block.min_share * is_accepted, is_accepted)
    for t in range(day.periods):
        program.row([(1, ("output", t, i)), (-profile[t], share)], 0, 0)
    if block.parent:
        parent = [place.name for place in day.places].index(block.parent)
        program.row([(1, share), (-1, ("share", parent))], high=0)


def _add_moves(program, day):
    schedule, markup = day.table("schedule"), day.table("markup")
    for t, i in np.ndindex(schedule.shape):
        distance = program.variable(("distance", t, i), 0, inf, day.hours * markup[t, i])
        program.row([(1, ("output", t, i)), (-1, distance)], high=schedule[t, i])
        program.row([(1, ("output", t, i)), (1, distance)], low=schedule[t, i])


def _history(place):
    return [place.periods_on > 0] * abs(place.periods_on)


def _first_outage(day, i):
    is_out = day.table("high")[:, i] < day.places[i].unit.min_output
    return [*is_out, True].index(True)


def _must_run_from(place):
    """Even a unit that must run first rests for its least down time."""
    if not place.unit.must_run:
        return inf
    return 0 if place.periods_on > 0 else max(place.unit.min_down + place.periods_on, 0)


def start_costs(day, i, pattern):
    """Of one unit's pattern, run by run; infinite if the pattern breaks one of its rules."""
    place, unit = day.places[i], day.places[i].unit
    if any(not is_on and t >= _must_run_from(place) for t, is_on in enumerate(pattern)):
        return inf
    runs = [(is_on, len(list(run))) for is_on, run in groupby([*_history(place), *pattern])]
    t, total = -abs(place.periods_on), 0.0
    for is_on, length in runs[:-1]:
        is_yesterdays, t = t < 0, t + length
        if is_on:
            is_excused = is_yesterdays and t == _first_outage(day, i)
            if length < unit.min_up and not is_excused:
                return inf
        elif length < unit.min_down:
            return inf
        else:
            steps = zip(unit.start_lags, unit.start_costs, strict=True)
            cost = max([unit.start_costs[0]] + [cost for lag, cost in steps if length >= lag])
            total += day.table("start_factor")[t, i] * cost
    return total


def commitments(day):
    """Every allowed choice of on and off, as its start costs and the units' patterns."""
    units, options = list(day.having("unit")), []
    for i in units:
        patterns = product([False, True], repeat=day.length)
        priced = [(start_costs(day, i, pattern), pattern) for pattern in patterns]
        alone = replace(day, places=[replace(day.places[i], node=0, slope=0.0)])
        alone = replace(alone, demand=np.full(day.length, 1e4), lines=None, links=[])
        options.append(
            [
                (cost, pattern)
                for cost, pattern in priced
                if cost < inf and dispatch(alone, {0: pattern}).solve() < inf
            ]
        )
    for choice in product(*options):
        patterns = [pattern for _, pattern in choice]
        yield sum(cost for cost, _ in choice), dict(zip(units, patterns, strict=True))


def least_cost_by_enumeration(day):
    costs = [starts + dispatch(day, on).solve() for starts, on in commitments(day)]
    return min(costs, default=inf)


def mixed_integer(day):
    """The whole problem of a day without blocks, with one binary for each unit and period."""
    program, factor = dispatch(day), day.table("start_factor")
    for i, unit in day.having("unit").items():
        place = day.places[i]
        history = _history(place)
        for ago in range(2, unit.memory + 2):
            was_on = history[0] if ago <= len(history) else not history[0]
            program.variable(("on", -ago, i), was_on, was_on)
        for t in range(day.length):
            on, last = ("on", t, i), ("on", t - 1, i)
            program.whole.add(on)
            program.row([(1, on)], low=t >= _must_run_from(place))
            for began in range(max(t - unit.min_up + 1, -len(history)), t):
                if began >= 0 or (history[0] and t < _first_outage(day, i)):
                    program.row([(1, on), (-1, ("on", began, i)), (1, ("on", began - 1, i))], low=0)
            for ended in range(max(t - unit.min_down + 1, -len(history)), t):
                program.row([(1, on), (-1, ("on", ended, i)), (1, ("on", ended - 1, i))], high=1)
            paid = program.variable(("start cost", t, i), cost=factor[t, i])
            program.row([(1, paid), (-unit.start_costs[0], on), (unit.start_costs[0], last)], low=0)
            for lag, cost in zip(unit.start_lags, unit.start_costs, strict=True):
                recently = [(cost, ("on", t - ago, i)) for ago in range(1, lag + 1)]
                program.row([(1, paid), (-cost, on), *recently], low=0)
    return program


def patterns_of(day, result):
    return {i: tuple(result.on[:, i].tolist()) for i in day.having("unit")}


def hold_to(program, day, result):
    """Allow only the published quantities, so that the program is feasible only if they are."""
    published = {
        "output": result.award,
        "shed": result.shed,
        "reserve": result.reserve,
        "shortage": result.reserve_shortage,
        "energy": result.energy,
        "on": result.on.astype(float),
    }
    for kind, values in published.items():
        assert len(values) == day.periods
        for where, value in np.ndenumerate(values):
            if (kind, *where) in program.cost:
                room = 0.0 if kind == "on" else 2e-6
                program.row([(1, (kind, *where))], value - room, value + room)
            else:
                assert value == 0
    return program


def about(cost):
    return pytest.approx(cost, rel=1e-6, abs=0.02)


def assert_is_feasible_at_its_cost(day, result):
    if day.look_ahead and day.having("unit"):
        assert result.cost == about(hold_to(mixed_integer(day), day, result).solve())
        return
    on = patterns_of(day, result)
    starts = sum(start_costs(day, i, pattern) for i, pattern in on.items())
    assert result.cost == about(starts + hold_to(dispatch(day, on), day, result).solve())


def assert_prices_are_marginal_costs(day, result, step=0.01):
    """Cost is convex in the load, so a price lies between the differences for any step."""
    on = patterns_of(day, result)
    cost = dispatch(day, on).solve()

    def differences(name, where):
        for change in (-step, step):
            moved = np.array(getattr(day, name), float)
            moved[where] += change
            other = dispatch(replace(day, **{name: moved}), on).solve()
            yield (other - cost) / change / day.hours

    for where, price in np.ndenumerate(result.price):
        less, more = differences("demand", where)
        assert min(less, CAP) - 0.01 <= price <= min(more, CAP) + 0.01, where
    if day.need is not None:
        for where, price in np.ndenumerate(result.reserve_price):
            less, more = differences("need", where)
            assert min(less, RESERVE_CAP) - 0.01 <= price <= min(more, RESERVE_CAP) + 0.01, where
