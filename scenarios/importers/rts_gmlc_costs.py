"""From a thermal unit's heat rates and start heats to its costs and emissions."""

from itertools import count, pairwise, takewhile
from typing import Any

from .rts_gmlc_source import SourceRow

FUEL_PRICE = "Fuel Price $/MMBTU"

_BTU_PER_KWH = 1e-3  # in MMBTU per MWh
_TONNES_A_POUND = 0.45359237e-3
_DIGITS = 4  # few enough to read, and enough to keep a curve convex
_SAME_OUTPUT = 1e-3  # as a share of the capacity; the points are published as rounded shares


def costs_of(row: SourceRow) -> dict[str, Any]:
    """The settings of a `unit`, without those that are 0."""
    price, heat = row.amount(FUEL_PRICE), _heat_curve(row)
    capacity = max(heat)
    tonnes = row.number("Emissions CO2 Lbs/MMBTU", 0.0) * _TONNES_A_POUND * heat[capacity]
    settings = {
        "cost_curve": {_key(mw): round(price * each, _DIGITS) for mw, each in heat.items()},
        "variable_cost": row.number("VOM"),
        "start_cost": _start_cost(row),
        "emission_factor": round(tonnes / capacity, _DIGITS),
    }
    return {key: value for key, value in settings.items() if value}


def _heat_curve(row: SourceRow) -> dict[float, float]:
    """MMBTU an hour, by MW: the average rate up to the first point, and then incremental rates."""
    outputs = _outputs(row)
    heat = {outputs[0]: outputs[0] * row.amount("HR_avg_0") * _BTU_PER_KWH}
    last_rate = None
    for point, (low, high) in enumerate(pairwise(outputs), 1):
        if high == low:
            continue
        rate = row.amount(f"HR_incr_{point}")
        if last_rate is not None and rate < last_rate:
            raise row.error(
                f"has {rate:g} in the column 'HR_incr_{point}', after {last_rate:g}. Incremental "
                "heat rates may only rise"
            )
        heat[high] = heat[low] + (high - low) * rate * _BTU_PER_KWH
        if rate == last_rate:
            del heat[low]  # rounding would bend the straight line there
        last_rate = rate
    return heat


def _outputs(row: SourceRow) -> list[float]:
    """MW at the curve's points, which must run from the least output to the capacity."""
    least, capacity = row.amount("PMin MW"), row.amount("PMax MW")
    later = takewhile(row.text, (f"Output_pct_{point}" for point in count(1)))
    headings = ["Output_pct_0", *later]
    outputs = [round(capacity * row.amount(each, most=1.0), _DIGITS) for each in headings]
    for point, limit, name in ((0, least, "PMin MW"), (-1, capacity, "PMax MW")):
        if abs(outputs[point] - limit) <= _SAME_OUTPUT * capacity:
            outputs[point] = limit
        elif outputs[point] > limit or point == -1:
            raise row.error(
                f"has a heat rate curve that ends at {outputs[point]:g} MW, in the column "
                f"'{headings[point]}'. It must reach the '{name}' of {limit:g}"
            )
    for heading, (low, high) in zip(headings[1:], pairwise(outputs), strict=True):
        if high < low:
            raise row.error(f"has less in the column '{heading}' than in the one before it")
    return outputs


def _start_cost(row: SourceRow) -> float | dict[str, float]:
    """By the hours off from which it holds; one number if only one kind of start can happen."""
    price, other = row.amount(FUEL_PRICE), row.amount("Non Fuel Start Cost $")
    shortest_rest = row.amount("Min Down Time Hr")
    by_hours: dict[float, str] = {}
    for kind in ("Hot", "Warm", "Cold"):  # of those with the same time, the coldest holds
        hours = row.amount(f"Start Time {kind} Hr")
        by_hours[hours if hours > shortest_rest else 0.0] = f"Start Heat {kind} MBTU"
    costs: list[float] = []
    for _, heading in sorted(by_hours.items()):
        costs.append(round(price * row.amount(heading) + other, 2))
        if costs[-1] < max(costs):
            raise row.error(f"has less in the column '{heading}' than for a warmer start")
    if len(set(costs)) == 1:
        return costs[0]
    later_hours = sorted(by_hours)[1:]
    return dict(zip(map(_key, [0.0, *later_hours]), costs, strict=True))


def _key(number: float) -> str:
    return f"{number:.12g}"
