"""The claims of Bahramara et al., judged by their direction.

A change of cost counts only if it is larger than the solver's doubt about the dearer plan.
"""

import pandas as pd

from ..findings import Claim

_SAME_MWH, _SAME_COST = 1e-3, 1e-4
_WORDS = {
    "expected_cost": "cost",
    "sold_ahead_mwh": "day-ahead sales",
    "real_time_mwh": "real-time sales",
    "reserve_mwh": "reserve",
}


def judge(markets: pd.DataFrame, scaling: pd.DataFrame, calls: pd.DataFrame) -> list[Claim]:
    by_case = markets.set_index("case")
    base, resold = by_case.loc["with_reserve"], by_case.loc["resold_reserve"]
    by_price, by_call = scaling.set_index("factor"), calls.set_index("factor")
    bought = base["bought_ahead_mwh"] - base["sold_ahead_mwh"]
    roles = bought > _SAME_MWH, base["real_time_mwh"] > _SAME_MWH
    stored, low = base["from_batteries_mwh"], by_price.loc[0.7]
    return [
        _moves(
            "The reserve market lowers the expected cost",
            "cost 133.76 to 75.74 $",
            before=by_case.loc["energy_only"],
            after=base,
            expected_cost=-1,
        ),
        Claim.judged(
            "Batteries supply all the reserve",
            "all of 12.7 MWh",
            f"{stored:.1f} of {base['reserve_mwh']:.1f} MWh",
            holds=stored > max(base["reserve_mwh"] - _SAME_MWH, _SAME_MWH),
            partly=stored > max(base["reserve_mwh"] / 2, _SAME_MWH),
        ),
        Claim.judged(
            "The microgrid buys day-ahead and sells in real time",
            "no day-ahead sales; 47.7 MWh sold in real time",
            f"net purchases of {bought:.1f} MWh day-ahead, net sales of "
            f"{base['real_time_mwh']:.1f} MWh in real time",
            holds=all(roles),
            partly=any(roles),
        ),
        _moves(
            "With real-time prices 30% lower, the cost rises, and sales move from real time to "
            "the day-ahead and reserve markets",
            "cost 75.74 to 279.47 $; day-ahead sales 0 to 8.5; reserve 12.7 to 13.8 MWh",
            before=base,
            after=low,
            expected_cost=1,
            sold_ahead_mwh=1,
            real_time_mwh=-1,
            reserve_mwh=1,
        ),
        _moves(
            "With them 30% higher, the cost falls, and sales move from reserve to real time",
            "real-time sales 47.7 to 51.2; reserve 12.7 to 11.1 MWh",
            before=base,
            after=by_price.loc[1.3],
            expected_cost=-1,
            real_time_mwh=1,
            reserve_mwh=-1,
        ),
        _moves(
            "If reserve is never called, the cost rises and less of it is sold",
            "cost 75.74 to 101.88 $; reserve 12.7 to 8.8 MWh",
            before=base,
            after=by_call.loc[0.0],
            expected_cost=1,
            reserve_mwh=-1,
        ),
        _moves(
            "If half as much again is called, the cost falls and more is sold",
            "cost 75.74 to 67.41 $; reserve 12.7 to 13.6 MWh",
            before=base,
            after=by_call.loc[1.5],
            expected_cost=-1,
            reserve_mwh=1,
        ),
        Claim.judged(
            "Planning for lower real-time prices protects against the worst case",
            "assumed",
            f"the plan for 30% lower prices expects {low['expected_cost']:,.2f}, and errors of "
            f"30% can make that {low['worst_cost']:,.2f}",
            holds=low["worst_cost"] <= low["expected_cost"] + _SAME_COST,
            partly=False,
        ),
        Claim.judged(
            "Reserve that the paper's model sells can be delivered",
            "assumed",
            f"{resold['undeliverable_mwh']:.1f} of {resold['reserve_mwh']:.1f} MWh cannot",
            holds=resold["undeliverable_mwh"] <= _SAME_MWH,
            partly=False,
        ),
    ]


def _moves(claim: str, paper: str, before: pd.Series, after: pd.Series, **signs: int) -> Claim:
    """Each keyword is a column, and the way that the paper says it moves."""
    doubt = max(before, after, key=lambda row: row["expected_cost"])["doubt"] + _SAME_COST
    agrees, words = [], []
    for column, sign in signs.items():
        is_cost, change = column == "expected_cost", after[column] - before[column]
        agrees.append(sign * change > (doubt if is_cost else _SAME_MWH))
        shape = ",.2f" if is_cost else ".1f"
        words.append(f"{_WORDS[column]} {before[column]:{shape}} to {after[column]:{shape}}")
        if is_cost and _SAME_COST < abs(change) <= doubt:
            words[-1] += " (within the solver's gap)"
    ours = "; ".join(words) + (" MWh" if len(words) > 1 else "")
    return Claim.judged(claim, paper, ours, holds=all(agrees), partly=any(agrees))
