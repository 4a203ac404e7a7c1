"""Energy and reserve cleared together, as in the paper, beside one after the other."""

import pandas as pd

from ...results.intervals import Interval
from ..findings import Exhibit, Findings, RunBatch
from .day import checked_at_the_end

_COMPARED = ("mean_energy_price", "mean_reserve_price", "operator_cost", "nash_conv_share")


def compare_clearings(
    findings: Findings, run_batch: RunBatch, sizes: dict[str, tuple[int, int]], rounds: int
) -> None:
    """`sizes` gives each policy its seeds and days. Truthful bids show the rule's own effect."""
    sweep = {"market.reserve.joint": [False, True]}
    rows = []
    for policy, (seeds, days) in {"truthful": (2, 1), **sizes}.items():
        overrides = checked_at_the_end(policy, days, rounds)
        runs = run_batch(f"clearing-{policy}", "dva", seeds, sweep=sweep, overrides=overrides).runs
        for name in _COMPARED:
            by_seed = runs.pivot(index="replication", columns="cell", values=name).astype(float)
            means = dict(zip(("sequential", "joint"), by_seed.mean(), strict=True))
            change = Interval.of(by_seed[1] - by_seed[0])
            findings.metrics |= {f"{policy}_{rule}_{name}": mean for rule, mean in means.items()}
            ends = {"change_low": change.low, "change_high": change.high}
            rows.append({"policy": policy, "metric": name, **means, **ends})
    caption = (
        "The whole day with uncertainty and carbon. The operator's cost is fuel, curtailment, "
        "payments for reserve and load shed. The ends are those of the change's 95% interval."
    )
    title = "Sequential against joint clearing of energy and reserve"
    findings.exhibits.append(Exhibit("clearing", title, caption, pd.DataFrame(rows)))
