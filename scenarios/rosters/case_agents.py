"""A network's own generators as the settings of agents."""

from typing import Any, NamedTuple

import numpy as np

from ...core.notes import note
from ...grid.network import CaseOffers
from .owners import Entry

_UNLIMITED_MW = 1e6  # a capacity is finite, and a much larger one would cost the solvers digits
_MOST_NAMES_LISTED = 5


class _Step(NamedTuple):
    """From `start` to `end` MW of output, the marginal cost is `price + slope * output`."""

    start: float
    end: float
    price: float
    slope: float


def case_agents(offers: CaseOffers) -> list[Entry]:
    entries, sell_only, buyers = [], [], []
    for number in np.unique(offers.generator).tolist():
        rows, name = np.flatnonzero(offers.generator == number), f"gen{number}"
        steps, bus = _steps(offers, rows), int(offers.bus[rows[0]])
        if steps[0].start < 0 and steps[-1].end <= 0:
            buyers.append(name)
            entries.append(Entry(name, {"kind": "consumer", "bus": bus, **_purchase(steps)}))
            continue
        if steps[0].start < 0:
            sell_only.append(name)
        units = [_unit(step) for step in [each for each in steps if each.end > 0] or steps]
        units[0] |= _minimum_output(steps)
        numbered = {f"step{place}": unit for place, unit in enumerate(units, 1)}
        plant = units[0] if len(units) == 1 else {"units": numbered}
        entries.append(Entry(name, {"kind": "generator", "bus": bus, **plant}))
    if sell_only:
        note(f"agents_from: the negative minimum output of {_listed(sell_only)} is read as 0.")
    if buyers:
        note(f"agents_from: {_listed(buyers)} can only take power, and will bid as consumers.")
    if abs(offers.fixed_cost) > 1e-6:
        note(
            f"agents_from: constant costs of {offers.fixed_cost:,.2f} an hour change no dispatch, "
            "and are left out of costs and profits."
        )
    return entries


def _steps(offers: CaseOffers, rows: np.ndarray) -> list[_Step]:
    """The first offer runs from the minimum output, and each later one adds to it."""
    ends = np.cumsum(offers.quantity[rows])
    edges = np.append(offers.min_quantity[rows[0]], ends).clip(-_UNLIMITED_MW, _UNLIMITED_MW)
    terms = np.column_stack([edges[:-1], edges[1:], offers.price[rows], offers.slope[rows]])
    return [_Step(*row) for row in terms.tolist()]


def _unit(step: _Step) -> dict[str, Any]:
    start = max(step.start, 0.0)
    return {
        "capacity": step.end - start,
        "linear_cost": step.price,
        "quadratic_cost": step.slope / 2,
    }


def _minimum_output(steps: list[_Step]) -> dict[str, float]:
    """The first unit also holds the output below the minimum."""
    first = steps[0]
    return {"capacity": first.end, "min_output": first.start} if first.start > 0 else {}


def _purchase(steps: list[_Step]) -> dict[str, float]:
    """A consumer has one value, so it gets the mean of the curve."""
    widths = [step.end - step.start for step in steps]
    values = [step.price + step.slope * (step.start + step.end) / 2 for step in steps]
    value = float(np.average(values, weights=widths if any(widths) else None))
    return {"load": -steps[0].start, "value": max(value, 0.0)}


def _listed(names: list[str]) -> str:
    hidden = len(names) - _MOST_NAMES_LISTED
    return ", ".join(names[:_MOST_NAMES_LISTED]) + (f" and {hidden} more" if hidden > 0 else "")
