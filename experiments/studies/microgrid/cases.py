"""The plans that the microgrid study compares, all from the agent's own planner."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ....agents.kinds.microgrid import information_gap
from ....agents.kinds.microgrid.information_gap import InformationGap, Planning, with_scaled_prices
from ....agents.kinds.microgrid.plan import Outlook, Plan
from ....agents.kinds.microgrid.site import Site
from ....environments.markets.given_prices.trader import Trader
from ....errors import InputError
from ...batches.execution import Progress

if TYPE_CHECKING:
    from ....agents.kinds.microgrid.planner import Planner

_PRICE_FACTORS = (0.7, 0.85, 1.0, 1.15, 1.3)
_CALL_FACTORS = (0.0, 0.5, 1.0, 1.5, 2.0)
_ANALYSES = {
    "price_robustness": information_gap.price_robustness,
    "price_opportunity": information_gap.price_opportunity,
    "call_robustness": information_gap.call_robustness,
    "call_opportunity": information_gap.call_opportunity,
}


@dataclass(frozen=True)
class Cases:
    site: Site
    outlook: Outlook
    plan: Plan
    energy_only: Plan
    resold: Plan
    allowance: float
    gaps: dict[str, InformationGap]
    by_price_factor: dict[float, tuple[Outlook, Plan]]
    by_call_factor: dict[float, tuple[Outlook, Plan]]


def solve_cases(
    trader: Trader, reseller: Trader, allowance_for: Callable[[float], float], progress: Progress
) -> Cases:
    outlook, planner = trader.outlook(0), trader.agent.planner
    steps = iter(range(total := 3 + len(_ANALYSES) + len(_PRICE_FACTORS) + len(_CALL_FACTORS)))

    def step(plan: Planning, changed: Outlook) -> tuple[Outlook, Plan]:
        progress(next(steps), total)
        try:
            return changed, plan(changed)
        except InputError as error:
            raise InputError(f"agents.{trader.agent.name}: {error}") from None

    _, energy_only = step(planner.plan, replace(outlook, sells_reserve=False))
    plan = _remembering(planner, outlook, energy_only)
    _, base = step(plan, outlook)
    resold = cheaper(step(reseller.agent.planner.plan, reseller.outlook(0))[1], base)
    allowance, gaps = allowance_for(base.expected_cost), {}
    for name, analysis in _ANALYSES.items():
        progress(next(steps), total)
        gaps[name] = analysis(plan, outlook, base, allowance)
    scaled = {f: step(plan, with_scaled_prices(outlook, f)) for f in _PRICE_FACTORS}
    called = {f: step(plan, information_gap.with_scaled_calls(outlook, f)) for f in _CALL_FACTORS}
    return Cases(trader.site, outlook, base, energy_only, resold, allowance, gaps, scaled, called)


def cheaper(found: Plan, also_feasible: Plan) -> Plan:
    """The solver's gap must not make a wider choice look worse than a narrower one."""
    if found.expected_cost <= also_feasible.expected_cost:
        return found
    return replace(also_feasible, doubt=found.doubt, gap=found.gap)


def _remembering(planner: "Planner", base: Outlook, energy_only: Plan) -> Planning:
    """For outlooks that differ from `base` in the real-time price or the called share only.

    There are dozens of those, so the gap is closed for `base` alone. The others report theirs.
    """
    plans: dict[tuple[bytes, float, float], Plan] = {}

    def remembered(outlook: Outlook) -> Plan:
        prices = outlook.prices.real_time.tobytes()
        key = prices, outlook.price_radius, outlook.call_share * outlook.sells_reserve
        if key not in plans:
            plans[key] = planner.plan(outlook, closes_gap=outlook is base)
            if prices == base.prices.real_time.tobytes() and not outlook.price_radius:
                plans[key] = cheaper(plans[key], energy_only)
        return plans[key]

    return remembered
