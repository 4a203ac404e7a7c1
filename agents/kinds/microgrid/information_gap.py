"""Information-gap analysis: how wrong may an estimate be before a plan's cost passes a target?

A radius is a share of the estimate. The target is the expected cost, plus an allowance for the
risk-averse and less one for the risk-taking.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .plan import Outlook, Plan

Planning = Callable[[Outlook], Plan]

_MOST_UPDATES = 12
_PRECISION = 1e-3
_SCAN = (0.25, 0.5, 0.75, 1.0)
_HALVINGS = 5


@dataclass(frozen=True)
class InformationGap:
    radius: float  # at most 1; NaN if no radius reaches a risk-taker's target
    cost: float  # at that radius, or at 1
    plan: Plan
    outlook: Outlook


def price_robustness(
    plan: Planning, outlook: Outlook, base: Plan, allowance: float
) -> InformationGap:
    """The largest radius for which some plan stays within the allowance at the worst prices.

    Those are lower in the hours when it sells in real time, and higher when it buys.
    """
    target = base.expected_cost + allowance

    def radius_of(each: Plan) -> float:
        exposure = each.exposure(outlook)
        return min((target - each.expected_cost) / exposure, 1.0) if exposure > 1e-9 else 1.0

    best, radius = base, radius_of(base)
    for _ in range(_MOST_UPDATES if radius < 1.0 else 0):
        found = plan(replace(outlook, price_radius=radius))
        gain = radius_of(found) - radius
        if gain > 0 and found.expected_cost <= target:
            best, radius = found, radius + gain
        if gain < _PRECISION or radius >= 1.0:
            break
    return InformationGap(
        radius, best.expected_cost + radius * best.exposure(outlook), best, outlook
    )


def price_opportunity(
    plan: Planning, outlook: Outlook, base: Plan, allowance: float
) -> InformationGap:
    """The smallest rise of all real-time prices with which some plan saves the allowance.

    A plan's cost is linear in the rise, so from above each plan names a smaller one to try.
    """
    target, radius, reached = base.expected_cost - allowance, 1.0, None
    for _ in range(_MOST_UPDATES):
        scaled = with_scaled_prices(outlook, 1 + radius)
        found = plan(scaled)
        if found.expected_cost > target + 1e-7:
            return reached or InformationGap(np.nan, found.expected_cost, found, scaled)
        revenue = float(outlook.prices.real_time @ found.real_time_sales(outlook))
        step = min((target - found.expected_cost) / revenue, radius) if revenue > 0 else radius
        radius -= step
        cost = found.expected_cost + step * revenue
        reached = InformationGap(radius, cost, found, with_scaled_prices(outlook, 1 + radius))
        if step < _PRECISION:
            break
    assert reached is not None
    return reached


def with_scaled_prices(outlook: Outlook, factor: float) -> Outlook:
    """The paper's reading of a radius. It is a sensitivity, and guarantees nothing."""
    scaled = outlook.prices._replace(real_time=factor * outlook.prices.real_time)
    return replace(outlook, prices=scaled)


def with_scaled_calls(outlook: Outlook, factor: float) -> Outlook:
    return replace(outlook, call_share=min(factor * outlook.call_share, 1.0))


def call_robustness(
    plan: Planning, outlook: Outlook, base: Plan, allowance: float
) -> InformationGap:
    """The largest fall in the called share of reserve that stays within the allowance."""
    target = base.expected_cost + allowance
    before, _ = _scan_calls(plan, outlook, base, -1.0, lambda cost: cost > target)
    return before


def call_opportunity(
    plan: Planning, outlook: Outlook, base: Plan, allowance: float
) -> InformationGap:
    """The smallest rise in the called share of reserve that saves the allowance."""
    target = base.expected_cost - allowance
    before, after = _scan_calls(plan, outlook, base, 1.0, lambda cost: cost <= target)
    return after or replace(before, radius=np.nan)


def _scan_calls(
    plan: Planning, outlook: Outlook, base: Plan, sign: float, passes: Callable[[float], bool]
) -> tuple[InformationGap, InformationGap | None]:
    """The radii just before and just after the cost first passes the target, planned anew."""

    def at(radius: float) -> InformationGap:
        changed = with_scaled_calls(outlook, 1 + sign * radius)
        found = plan(changed)
        return InformationGap(radius, found.expected_cost, found, changed)

    before = InformationGap(0.0, base.expected_cost, base, outlook)
    for after in map(at, _SCAN):
        if passes(after.cost):
            break
        before = after
    else:
        return before, None
    for _ in range(_HALVINGS):
        middle = at((before.radius + after.radius) / 2)
        before, after = (before, middle) if passes(middle.cost) else (middle, after)
    return before, after
