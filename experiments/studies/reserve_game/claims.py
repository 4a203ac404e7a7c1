"""The claims of Ding and Hobbs. Rates are judged on the unseen days.

The operator's cost is judged under leader pricing, as in the paper. At competitive prices it pays
a microgrid what the thermal reserve would have cost, so ε seldom matters to it.
"""

import numpy as np
import pandas as pd

from ..findings import Claim

PAPERS_EPSILON = {2: 0.2, 4: 0.1502, 6: 0.1373, 8: 0.1254, 10: 0.111, 12: 0.1042, 14: 0.0982}
_PAPERS_RADIUS, _SMALL_RADIUS = 0.035, 0.01
_ACCEPTED = 0.05  # the paper's deviation from the target, and our "close to zero"
_SAME_EPSILON, _SAME_COST = 0.02, 1e-3
_SAME_SHARE, _NOTICEABLE = 0.005, 0.02
_ALMOST_NONE = 0.25  # of the tuned rule's reserve


def judge(players: pd.DataFrame, radius: pd.DataFrame, target: float) -> list[Claim]:
    rules = {rule: rows.set_index("microgrids") for rule, rows in players.groupby("rule")}
    strict, tuned, loose = (rules[name] for name in ("bonferroni", "tuned", "untuned"))
    return [
        *_on_tuning(tuned, target),
        *_on_rules(strict, tuned, loose, target),
        *_on_radius(radius.query("rule == 'untuned'").set_index("radius"), target),
    ]


def _on_tuning(tuned: pd.DataFrame, target: float) -> list[Claim]:
    near = (tuned["joint_rate"] - target).abs() <= _ACCEPTED + 1e-9
    epsilon = tuned["epsilon"]
    gap = (epsilon - pd.Series(PAPERS_EPSILON)).dropna().abs()
    return [
        Claim.judged(
            "Twenty evaluations bring the joint rate close to the target",
            "0.2 ± 0.05 in every game",
            f"within 0.05 in {near.sum()} of {len(near)} games; {_rate_of_largest(tuned)}",
            holds=near.all(),
            partly=near.any(),
        ),
        Claim.judged(
            "The tuned ε falls as microgrids join",
            "0.200 for 2, to 0.098 for 14",
            _ends(epsilon, ".3f"),
            holds=epsilon.is_monotonic_decreasing and epsilon.iloc[-1] < epsilon.iloc[0],
            partly=epsilon.iloc[-1] < epsilon.iloc[0],
        ),
        Claim.judged(
            "It takes the values of Table II",
            ", ".join(f"{each:.3f}" for each in PAPERS_EPSILON.values()),
            f"within {_SAME_EPSILON} in {(gap <= _SAME_EPSILON).sum()} of {len(gap)} games; at "
            f"most {gap.max():.3f} apart",
            holds=(gap <= _SAME_EPSILON).all(),
            partly=(gap <= _SAME_EPSILON).mean() > 0.5,
        ),
    ]


def _on_rules(
    strict: pd.DataFrame, tuned: pd.DataFrame, loose: pd.DataFrame, target: float
) -> list[Claim]:
    over = loose.loc[4:, "joint_rate_low"] > target
    reserve, tuned_reserve = strict["reserve_mw"].iloc[-1], tuned["reserve_mw"].iloc[-1]
    rare = strict["joint_rate"] <= _ACCEPTED
    costs = np.array([each["leader_cost"] for each in (strict, tuned, loose)])
    ranked = (costs[0] > costs[1] + _SAME_COST) & (costs[1] >= costs[2] - _SAME_COST)
    return [
        Claim.judged(
            "With the whole ε for each, the joint rate overshoots from four microgrids on",
            "0.6 for 10",
            f"clearly over in {over.sum()} of {len(over)} games; {_rate_of_largest(loose)}",
            holds=over.any() and over.all(),
            partly=over.any(),
        ),
        Claim.judged(
            "Bonferroni's ε/N keeps the joint rate close to zero",
            "as stated",
            f"at most 0.05 in {rare.sum()} of {len(rare)} games; {_rate_of_largest(strict)}",
            holds=rare.all(),
            partly=rare.any(),
        ),
        Claim.judged(
            "It leaves almost no reserve bids",
            "as stated",
            f"{reserve:.2f} MW each in the largest game, against {tuned_reserve:.2f} when tuned",
            holds=reserve <= _ALMOST_NONE * tuned_reserve,
            partly=reserve < tuned_reserve,
        ),
        Claim.judged(
            "The operator pays most under ε/N, less when tuned, and least with the whole ε",
            "as stated",
            f"in {ranked.sum()} of {ranked.size} games; in the largest, "
            + ", ".join(f"{each:,.0f}" for each in costs[:, -1]),
            holds=ranked.all(),
            partly=ranked.any(),
        ),
        _falling("The operator's cost falls as microgrids join", tuned["leader_cost"], ",.0f"),
        _falling("Each microgrid sells less reserve as more join", tuned["reserve_mw"], ".2f"),
    ]


def _on_radius(sweep: pd.DataFrame, target: float) -> list[Claim]:
    cost, radii = sweep["leader_cost"], sweep.index.to_numpy()
    shortfall = sweep["shortfall_mwh"]
    fall = shortfall.iloc[0] - shortfall
    early = fall[radii <= _SMALL_RADIUS].to_numpy().max(initial=0.0)
    nearest = radii[np.abs(radii - _PAPERS_RADIUS).argmin()]
    miss = abs(sweep.loc[nearest, "joint_rate"] - target)
    averse, plain = sweep["pair_reserve_mw"], sweep["plain_pair_reserve_mw"]
    cut, rise = 1 - averse / plain, cost.iloc[-1] - cost.iloc[0]
    return [
        Claim.judged(
            "The radius matters only from about 0.01",
            "between 0.01 and 0.1",
            f"the shortfall goes from {shortfall.iloc[0]:.2f} to {shortfall.iloc[-1]:.2f} MWh; "
            f"{early:.2f} of that comes by 0.01",
            holds=early < fall.iloc[-1] / 4,
            partly=early < fall.iloc[-1] / 2,
        ),
        Claim.judged(
            "For six microgrids, a radius of 0.035 gives the target rate",
            "0.2",
            f"{_rate(sweep.loc[nearest])} at {nearest:g}",
            holds=miss <= _ACCEPTED,
            partly=miss <= 2 * _ACCEPTED,
        ),
        Claim.judged(
            "The operator's cost rises with the radius",
            "rapidly",
            _ends(cost, ",.0f"),
            holds=(np.diff(cost) >= -_SAME_COST).all() and rise > _NOTICEABLE * cost.iloc[0],
            partly=rise > _SAME_COST,
        ),
        Claim.judged(
            "Microgrids that pay more for a shortfall sell less reserve",
            "as stated",
            f"{cut.min():.2%} to {cut.max():.2%} less than if they paid 1",
            holds=cut.max() > _NOTICEABLE,
            partly=cut.max() > _SAME_SHARE,
        ),
    ]


def _falling(claim: str, values: pd.Series, form: str) -> Claim:
    falls = values.iloc[-1] < values.iloc[0]
    steadily = falls and values.is_monotonic_decreasing
    return Claim.judged(claim, "as stated", _ends(values, form), holds=steadily, partly=falls)


def _ends(values: pd.Series, form: str) -> str:
    return ", to ".join(f"{values.iloc[end]:{form}} for {values.index[end]:g}" for end in (0, -1))


def _rate(row: pd.Series) -> str:
    return f"{row['joint_rate']:.3f} ({row['joint_rate_low']:.3f} to {row['joint_rate_high']:.3f})"


def _rate_of_largest(games: pd.DataFrame) -> str:
    return f"{_rate(games.iloc[-1])} for {games.index[-1]}"
