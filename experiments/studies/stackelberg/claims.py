"""The claims of Li et al."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..findings import Claim
from .trials import FOLLOWERS, PLAYERS

PAPERS_ITERATIONS = {
    (3, 0.01): (3, 2), (3, 0.001): (9, 5), (6, 0.01): (12, 4), (6, 0.001): (27, 11),
    (12, 0.01): (16, 5), (12, 0.001): (31, 14), (24, 0.01): (20, 8), (24, 0.001): (43, 18),
}  # fmt: skip
"""By followers and tolerance: plain and accelerated."""

_PAPERS_WEIGHT, _PAPERS_LEAST_SAVING = 0.5, 1.5
_SAME = 0.01  # MWh or currency
_FULL = 0.999


def judge(
    risk: pd.DataFrame,
    demand: pd.DataFrame,
    day: pd.DataFrame,
    iterations: pd.DataFrame,
    metrics: Mapping[str, float],
) -> list[Claim]:
    return [
        *_on_risk(risk.set_index("risk_weight")),
        _on_capacity(day),
        *_on_leading(demand.set_index(["game", "demand_mw"])),
        *_on_algorithms(iterations, metrics),
    ]


def _on_risk(risk: pd.DataFrame) -> list[Claim]:
    neutral, averse, most = risk.iloc[0], risk.loc[_PAPERS_WEIGHT], risk.iloc[-1]
    last = f"at {risk.index[-1]:g}"

    def rise(claim: str, column: str, paper: tuple[float, float], form: str) -> Claim:
        """It holds with at least half of the paper's relative rise."""
        before, after = neutral[column], averse[column]
        return Claim.judged(
            claim,
            f"{paper[0]:,} to {paper[1]:,}",
            f"{before:{form}} to {after:{form}}; {most[column]:{form}} {last}",
            holds=after - before >= abs(before) * (paper[1] / paper[0] - 1) / 2,
            partly=after > before + _SAME,
        )

    change = {
        name: (averse - neutral)[[f"{follower}_{column}" for follower in FOLLOWERS]]
        for name, column in (("bids", "forward_mwh"), ("CVaRs", "cvar_mwh"), ("profits", "profit"))
    }
    fall = pd.concat(change) < -_SAME
    (wind, others), (wind_last, others_last) = (
        (row["wind_forward_mwh"], row[["solar_forward_mwh", "aggregator_forward_mwh"]].min())
        for row in (averse, most)
    )
    return [
        rise(
            "Raising the followers' risk weight from 0 to 0.5 lifts the forward price by a sixth",
            "forward_price",
            (61.3, 71.4),
            ".2f",
        ),
        rise(
            "It lifts the leader's profit by two fifths", "utility_profit", (24934, 34758), ",.0f"
        ),
        Claim.judged(
            "It lowers the followers' bids, CVaRs and profits",
            "as stated",
            ", ".join(f"{fall[name].sum()} of 3 {name}" for name in change) + " fall",
            holds=fall.all(),
            partly=fall.any(),
        ),
        Claim.judged(
            "At 0.5, wind bids much less than the other followers",
            "67.32 MWh",
            f"{wind:.1f} MWh against at least {others:.1f}; {wind_last:.1f} against "
            f"{others_last:.1f} {last}",
            holds=wind < 0.9 * others,
            partly=wind < others - _SAME or wind_last < others_last - _SAME,
        ),
    ]


def _on_capacity(day: pd.DataFrame) -> Claim:
    forward, output, available = (
        day[[f"{player}_{name}" for player in PLAYERS]].to_numpy()
        for name in ("forward_mwh", "output_mwh", "available_mwh")
    )
    sold, run = ((each >= _FULL * available)[available > 0] for each in (forward, output))
    return Claim.judged(
        "Everyone bids its full capacity in all 24 hours",
        "as stated, for a large demand",
        f"at the base demand, a seller's mean capacity is sold forward in {sold.sum()} of "
        f"{sold.size} cases, and produced in {run.sum()}",
        holds=sold.all(),
        partly=sold.mean() >= 0.5,
    )


def _on_leading(demand: pd.DataFrame) -> list[Claim]:
    led, level = demand.loc["stackelberg"], demand.loc["cournot"]

    def higher(claim: str, column: str) -> Claim:
        more = led[column] - level[column]
        above, below = (more > _SAME).sum(), (more < -_SAME).sum()
        return Claim.judged(
            claim,
            "at every demand",
            f"higher at {above} of {len(more)} demands, lower at {below}; by {more.min():+,.1f} to "
            f"{more.max():+,.1f}",
            holds=above == len(more),
            partly=above > below,
        )

    price, last_price = led["forward_price"].iloc[[0, -1]]
    profit, last_profit = led["utility_profit"].iloc[[0, -1]]
    return [
        higher("The utility earns more by leading than under Cournot", "utility_profit"),
        higher("The forward price is higher than under Cournot", "forward_price"),
        Claim.judged(
            "The price and the leader's profit grow with demand",
            "in general, from 400 to 2,000",
            f"{price:.1f} to {last_price:.1f}; {profit:,.0f} to {last_profit:,.0f}",
            holds=last_price > price and last_profit > profit,
            partly=last_price > price or last_profit > profit,
        ),
    ]


def _on_algorithms(iterations: pd.DataFrame, metrics: Mapping[str, float]) -> list[Claim]:
    polyak, robust = (
        iterations["damped_iterations"] / iterations[f"{kind}_iterations"]
        for kind in ("polyak", "robust")
    )
    failed = f" (no convergence in {polyak.isna().sum()} rows)" if polyak.isna().any() else ""
    found, led, level = (
        metrics[f"leader_profit_{method}"] for method in ("alternation", "stackelberg", "cournot")
    )
    return [
        Claim.judged(
            "Heavy ball needs fewer iterations than plain best response",
            "by a factor of 1.5 to 3.2",
            f"{polyak.min():.1f} to {polyak.max():.1f} with the paper's parameters{failed}; "
            f"{robust.min():.1f} to {robust.max():.1f} with the robust ones",
            holds=(polyak >= _PAPERS_LEAST_SAVING).all(),
            partly=(np.fmax(polyak, robust) > 1).any(),
        ),
        Claim.judged(
            "Algorithm 2 finds the Stackelberg equilibrium",
            "as stated",
            f"its leader earns {found:,.0f}, against {level:,.0f} under Cournot and {led:,.0f} "
            "under Stackelberg",
            holds=found >= led - _SAME and led > level + _SAME,
            partly=found >= led - _SAME,  # the two equilibria coincide, which shows nothing
        ),
    ]
