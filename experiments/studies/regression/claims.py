"""The claims of Dvorkin, judged on the test samples unless they say otherwise."""

from collections.abc import Mapping

import pandas as pd

from ..findings import Claim

_MUCH_LOWER = 0.75  # of the baseline's figure
_MARGINAL = 0.2  # of the baseline's gains
_SAME_OBJECTIVE, _NEAR_OBJECTIVE = 5e-4, 5e-3
_PAPERS_SIGNS = {5: 1, 16: -1, 21: -1, 23: -1}


def judge(
    revenues: pd.DataFrame,
    costs: pd.DataFrame,
    shift_by_bus: Mapping[int | None, float],
    metrics: Mapping[str, float],
) -> list[Claim]:
    """The paper's equilibrium is taken to be the day-by-day one, but for the last three claims."""
    tested = costs.query("samples == 'test'").set_index("method")
    paid = revenues.query("samples == 'test'").set_index(["method", "party"])
    farms = revenues.dropna(subset="gain").set_index(["samples", "method", "party"]).sort_index()
    before, after = tested.loc["baseline"], tested.loc["day_by_day"]
    ratio, ratio_after = (
        farms.loc["test", m]["competitive_ratio"] for m in ("baseline", "day_by_day")
    )
    gain, gain_after = (farms.loc["train", m]["gain"] for m in ("baseline", "day_by_day"))
    charges, charges_after = (
        paid.loc[(m, "demand charges"), "revenue"] for m in ("baseline", "day_by_day")
    )
    central = tested.loc["central", "cost"]
    gap = abs(metrics["admm_objective"] / metrics["central_objective"] - 1)
    shifts = {bus: shift_by_bus[bus] for bus in _PAPERS_SIGNS if bus in shift_by_bus}
    as_in_paper = sum(shift * _PAPERS_SIGNS[bus] > 0 for bus, shift in shifts.items())

    def change(column: str) -> str:
        return f"{before[column]:,.0f} to {after[column]:,.0f}"

    return [
        Claim.judged(
            "Every farm earns more at equilibrium than with least squares",
            "competitive ratios from 83-90% to 88-94%",
            f"from {ratio.min():.0%}-{ratio.max():.0%} to {ratio_after.min():.0%}-"
            f"{ratio_after.max():.0%}; {(ratio_after > ratio).sum()} of {len(ratio)} earn more",
            holds=(ratio_after > ratio).all(),
            partly=(ratio_after > ratio).any(),
        ),
        Claim.judged(
            "On the training set, farms gain by leaving least squares, and hardly by leaving "
            "the equilibrium",
            "31-67 $ against 0",
            f"at least {gain.min():.0f}-{gain.max():.0f} against {gain_after.min():.0f}-"
            f"{gain_after.max():.0f}",
            holds=(gain > 0).all() and gain_after.sum() <= _MARGINAL * gain.sum(),
            partly=gain_after.sum() < gain.sum(),
        ),
        Claim.judged(
            "The dispatch cost falls, though the forecast error rises",
            "cost 21,520 to 21,379 $; RMSE 46 to 54",
            f"cost {change('cost')}; RMSE {change('rmse_mw')}",
            holds=after["cost"] < before["cost"] and after["rmse_mw"] > before["rmse_mw"],
            partly=after["cost"] < before["cost"],
        ),
        Claim.judged(
            "The day-ahead cost rises and the real-time cost falls sharply",
            "21,092 to 21,456 $; 428 to -77 $",
            f"{change('day_ahead_cost')}; {change('real_time_cost')}",
            holds=after["day_ahead_cost"] > before["day_ahead_cost"]
            and after["real_time_cost"] <= _MUCH_LOWER * before["real_time_cost"],
            partly=after["real_time_cost"] < before["real_time_cost"],
        ),
        Claim.judged(
            "The worst 5% of cost errors are much smaller",
            "2,402 to 1,246 $",
            change("cvar_cost_error"),
            holds=after["cvar_cost_error"] <= _MUCH_LOWER * before["cvar_cost_error"],
            partly=after["cvar_cost_error"] < before["cvar_cost_error"],
        ),
        Claim.judged(
            "Demand pays more",
            "32,237 to 32,627 $",
            f"{charges:,.0f} to {charges_after:,.0f}",
            holds=charges_after > charges,
            partly=False,
        ),
        Claim.judged(
            "The central program's forecasts lower the cost of the market",
            "by 0.7%",
            f"cleared in sequence, {central:,.0f}: {central / before['cost'] - 1:+.1%}",
            holds=central < before["cost"],
            partly=False,
        ),
        Claim.judged(
            "They are too high at bus 5, and too low at buses 16, 21 and 23",
            "as stated",
            ", ".join(f"bus {bus} {mw:+.0f} MW" for bus, mw in shifts.items()) or "no farms there",
            holds=as_in_paper == len(_PAPERS_SIGNS),
            partly=as_in_paper > len(_PAPERS_SIGNS) / 2,
        ),
        Claim.judged(
            "ADMM finds the central program's solution",
            "identical, after 10.8 hours",
            f"objectives {gap:.4%} apart, after {metrics['admm_iterations']:,.0f} iterations",
            holds=gap <= _SAME_OBJECTIVE,
            partly=gap <= _NEAR_OBJECTIVE,
        ),
    ]
