"""Turns a MATPOWER case's generators and cost curves into offers."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...errors import InputError
from ..network import CaseOffers
from .matpower_columns import CONSTANTS
from .matpower_tables import CaseTable

# Published curves are rounded, so a dent up to this share of the largest cost is let pass.
_CONVEXITY_TOLERANCE = 1e-4


class _Offer(NamedTuple):
    price: float
    slope: float
    min_quantity: float
    quantity: float


class _UnusableCurveError(Exception):
    pass


def case_offers(generators: CaseTable, costs: CaseTable, generator_count: int) -> CaseOffers:
    """Offers of the in-service `generators`, out of `generator_count` in the whole case."""
    if len(costs) < generator_count:
        raise InputError(
            f"{costs.path}: {costs.name} has {len(costs)} rows for {generator_count} generators. "
            "Give each generator a row."
        )
    # Rows beyond the generators' own price reactive power, which a DC model does not have.
    costs = costs.rows(generators.row_numbers - 1)
    lowest = generators.column("PMIN", may_be_infinite=True)
    highest = generators.column("PMAX", may_be_infinite=True)
    generators.refuse(lowest > highest, lowest, "PMIN, {}, is above PMAX. Correct one of them")
    models, counts = costs.column("MODEL"), costs.column("NCOST")

    offers: list[_Offer] = []
    owners: list[int] = []
    fixed_cost = 0.0
    for row, terms in enumerate(costs.values[:, CONSTANTS["COST"] - 1 :]):
        try:
            own, constant = _curve(models[row], counts[row], terms, lowest[row], highest[row])
        except _UnusableCurveError as error:
            raise costs.error(row, str(error)) from None
        offers += own
        owners += [row] * len(own)
        fixed_cost += constant
    price, slope, min_quantity, quantity = np.array(offers).reshape(-1, 4).T
    return CaseOffers(
        generator=generators.row_numbers[owners],
        bus=generators.column("GEN_BUS")[owners].astype(np.int64),
        price=price,
        slope=slope,
        min_quantity=min_quantity,
        quantity=quantity,
        fixed_cost=float(fixed_cost),
    )


def _curve(
    model: float, count: float, terms: Floats, lowest: float, highest: float
) -> tuple[list[_Offer], float]:
    """One generator's offers, and the constant part of its cost."""
    if model not in (CONSTANTS["PW_LINEAR"], CONSTANTS["POLYNOMIAL"]):
        raise _UnusableCurveError("the cost model must be 1 (piecewise linear) or 2 (polynomial)")
    is_polynomial = model == CONSTANTS["POLYNOMIAL"]
    needed = int(count) * (1 if is_polynomial else 2)
    if count % 1 or not 0 <= needed <= terms.size or not np.isfinite(terms[:needed]).all():
        raise _UnusableCurveError(
            f"NCOST is {count:g}, which does not fit the finite values after it. Correct the row"
        )
    return (_polynomial if is_polynomial else _piecewise)(terms[:needed], lowest, highest)


def _polynomial(terms: Floats, lowest: float, highest: float) -> tuple[list[_Offer], float]:
    *higher, quadratic, linear, constant = np.concatenate([np.zeros(3), terms])
    if any(higher):
        raise _UnusableCurveError(
            "the cost has a cubic or higher term. Use a quadratic or piecewise-linear cost"
        )
    if quadratic < 0:
        raise _UnusableCurveError("the cost is not convex. Use a quadratic term of 0 or more")
    return [_Offer(linear, 2 * quadratic, lowest, highest)], constant


def _piecewise(terms: Floats, lowest: float, highest: float) -> tuple[list[_Offer], float]:
    """As in MATPOWER, the cost is the highest of the segments' lines, beyond the points too."""
    output, cost = terms[::2], terms[1::2]
    if output.size < 2 or (np.diff(output) <= 0).any():
        raise _UnusableCurveError("the cost needs two or more points, in order of rising output")
    prices = np.diff(cost) / np.diff(output)
    intercepts = cost[:-1] - prices * output[:-1]
    dent = (np.outer(output, prices) + intercepts).max(axis=1) - cost
    if dent.max() > _CONVEXITY_TOLERANCE * np.abs(cost).max():
        raise _UnusableCurveError("the cost is not convex. Let no segment be cheaper than the last")

    segments, starts = _upper_envelope(prices, intercepts)
    ends = [*starts[1:], np.inf]
    first = min(int(np.searchsorted(ends, lowest, side="right")), len(ends) - 1)
    offers = [_Offer(prices[segments[first]], 0.0, lowest, min(ends[first], highest))]
    offers += [
        _Offer(prices[segments[later]], 0.0, 0.0, min(ends[later], highest) - starts[later])
        for later in range(first + 1, len(segments))
        if starts[later] < highest
    ]
    return offers, intercepts[segments[first]]


def _upper_envelope(slopes: Floats, intercepts: Floats) -> tuple[list[int], list[float]]:
    """The lines that are highest somewhere, from left to right, and where each takes over."""
    lines: list[int] = []
    starts: list[float] = []
    for line in np.argsort(slopes).tolist():
        if lines and np.isclose(slopes[line], slopes[lines[-1]], rtol=1e-12, atol=0):
            continue
        start = -np.inf
        while lines:
            start = (intercepts[lines[-1]] - intercepts[line]) / (slopes[line] - slopes[lines[-1]])
            if start > starts[-1]:
                break
            del lines[-1], starts[-1]
        lines.append(line)
        starts.append(start)
    return lines, starts
