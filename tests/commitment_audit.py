"""Checks what `gridagora clear --json` printed against the raw JSON of a PGLib-UC case.

It is written from the library's statement of its model, and shares no code with the package.
"""

from itertools import pairwise

SLACK = 1e-4  # MW


def faults(case, report):
    """Each broken limit as (limit, generator or None, period from 1 or None)."""
    thermal, renewable = case["thermal_generators"], case.get("renewable_generators", {})
    found = list(_faults_of_shape(case, report, thermal, renewable))
    if found:
        return found
    found += _faults_of_the_system(case, report)
    for name, unit in thermal.items():
        on, output, reserve = (report[key][name] for key in ("commitment", "output", "reserve"))
        broken = [*_faults_of_output(unit, on, output, reserve), *_faults_of_times(unit, on)]
        found += [(limit, name, period) for limit, period in broken]
    for name, plant in renewable.items():
        limits = zip(plant["power_output_minimum"], plant["power_output_maximum"], strict=True)
        for index, (least, most) in enumerate(limits):
            if not least - SLACK <= report["output"][name][index] <= most + SLACK:
                found.append(("renewable", name, index + 1))
    if not abs(cost_of(case, report) - report["cost"]) <= 1e-3 + 1e-8 * abs(report["cost"]):
        found.append(("cost", None, None))
    return found


def cost_of(case, report):
    """Of running and starting the units. The library's model knows no shortage."""
    total = 0.0
    for name, unit in case["thermal_generators"].items():
        hours_off = 0 if unit["unit_on_t0"] else unit["time_down_t0"]
        was_on = unit["unit_on_t0"]
        for is_on, mw in zip(report["commitment"][name], report["output"][name], strict=True):
            if is_on:
                total += _hourly_cost(unit["piecewise_production"], mw)
            if is_on and not was_on:
                reached = [each for each in unit["startup"] if each["lag"] <= hours_off]
                total += (reached[-1] if reached else unit["startup"][0])["cost"]
            hours_off = 0 if is_on else hours_off + 1
            was_on = is_on
    return total


def _hourly_cost(points, mw):
    cost = points[0]["cost"]
    for left, right in pairwise(points):
        if mw > left["mw"] and right["mw"] > left["mw"]:
            share = min((mw - left["mw"]) / (right["mw"] - left["mw"]), 1.0)
            cost += share * (right["cost"] - left["cost"])
    return cost


def _faults_of_shape(case, report, thermal, renewable):
    expected = {"commitment": thermal, "reserve": thermal, "output": thermal | renewable}
    for key, generators in expected.items():
        lengths = {name: len(values) for name, values in report[key].items()}
        if lengths != dict.fromkeys(generators, case["time_periods"]):
            yield "shape", None, None
    for name, on in report["commitment"].items():
        if not set(on) <= {0, 1}:
            yield "on or off", name, None


def _faults_of_the_system(case, report):
    needs = case.get("reserves") or [0.0] * case["time_periods"]
    for index, (demand, need) in enumerate(zip(case["demand"], needs, strict=True)):
        if not abs(sum(mw[index] for mw in report["output"].values()) - demand) <= SLACK:
            yield "balance", None, index + 1
        if not sum(mw[index] for mw in report["reserve"].values()) >= need - SLACK:
            yield "reserve", None, index + 1


def _faults_of_output(unit, on, output, reserve):
    """Index 0 is the hour before the first."""
    least, most = unit["power_output_minimum"], unit["power_output_maximum"]
    on, reserve = [unit["unit_on_t0"], *on], [0.0, *reserve]
    output = [unit["power_output_t0"] * on[0], *output]
    above = [mw - least * is_on for mw, is_on in zip(output, on, strict=True)]
    for now in range(1, len(on)):
        starts, stops = on[now] > on[now - 1], on[now] < on[now - 1]
        held, held_before = output[now] + reserve[now], output[now - 1] + reserve[now - 1]
        excess = {
            "minimum": -above[now],
            "maximum": held - most * on[now],
            "negative reserve": -reserve[now],
            "ramp up": above[now] + reserve[now] - above[now - 1] - unit["ramp_up_limit"],
            "ramp down": above[now - 1] - above[now] - unit["ramp_down_limit"],
            "start limit": held - unit["ramp_startup_limit"] if starts else 0.0,
            "stop limit": held_before - unit["ramp_shutdown_limit"] if stops else 0.0,
        }
        yield from ((limit, now) for limit, mw in excess.items() if not mw <= SLACK)


def _faults_of_times(unit, on):
    state = unit["unit_on_t0"]
    hours = unit["time_up_t0"] if state else unit["time_down_t0"]
    for period, is_on in enumerate(on, 1):
        if unit["must_run"] and not is_on:
            yield "must run", period
        if is_on != state:
            if hours < unit["time_up_minimum" if state else "time_down_minimum"]:
                yield "up time" if state else "down time", period
            state, hours = is_on, 0
        hours += 1
