"""The bundled microgrid's plan, against the same model with all its binaries.

15 buses, 24 hours and 15 scenarios, on days of synthetic prices that are taken as known. Both sides
use HiGHS and stop at a relative gap of 0.1%, or at the time limit. Each has a model of its own, and
its first day's time includes compiling it. Times are on the clock, and in CPU seconds.
"""

import time
import warnings

from gridagora.errors import InputError, InputWarning
from gridagora.scenarios.building import Blueprint

DAYS, GAP, TIME_LIMIT = 3, 0.001, 120
SETTINGS = {
    "market.prices.forecast_days": 0,
    "agents.microgrid.planning": {"gap": GAP, "absolute_gap": 0, "time_limit": TIME_LIMIT},
}


def timed(solve, outlook):
    """The plan, or None if there was none in time, and the seconds: clock, then CPU."""
    clock, cpu = time.perf_counter(), time.process_time()
    try:
        with warnings.catch_warnings(record=True, category=InputWarning, action="always") as faults:
            plan = solve(outlook)
        assert all("time limit" in str(fault.message) for fault in faults), faults[0].message
    except InputError:
        plan = None
    return plan, time.perf_counter() - clock, time.process_time() - cpu


def describe(name, plan, clock, cpu):
    found = "no plan"
    if plan:
        found = f"cost {plan.expected_cost:8.2f}, gap {plan.gap:.3%}, {plan.binaries:4} binaries"
    limit = ", stopped by the time limit" if plan is None or plan.gap > 1.01 * GAP else ""
    print(f"  {name:13}{clock:6.1f} s, {cpu:6.1f} s of CPU: {found}{limit}", flush=True)


def main():
    blueprint = Blueprint.load("microgrid", SETTINGS)
    ours, plain = (blueprint.build().market.traders[0] for _ in range(2))
    ratios = []
    for day in range(DAYS):
        outlook = ours.outlook(day)
        plan, *short = timed(ours.agent.planner.plan, outlook)
        other, *long = timed(plain.agent.planner.plan_with_all_binaries, outlook)
        print(f"day {day + 1}")
        describe("planner", plan, *short)
        describe("all binaries", other, *long)
        assert plan.gap <= 1.01 * GAP
        if other:  # neither plan may be cheaper than the other's bound
            assert (
                -other.doubt - 1e-4 <= plan.expected_cost - other.expected_cost <= plan.doubt + 1e-4
            )
        ratios.append(long[1] / short[1])
    print("costs agree within the gaps")
    print(
        f"speed-up in CPU time: {', '.join(f'{r:.1f}' for r in ratios)} (the target is at least 3)"
    )
    print("where the time limit stopped a solve, the speed-up is a lower bound")


if __name__ == "__main__":
    main()
