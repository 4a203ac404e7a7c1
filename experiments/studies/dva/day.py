"""The paper's experiments over 24 hours: prices with and without uncertainty and carbon."""

from itertools import product
from typing import Any

import pandas as pd

from ...reports.figures import (
    PALETTE,
    house_style,
    label_hours,
    new_figure,
    stacked_panels,
    to_png_with_legend,
)
from ...results.intervals import Interval
from ..findings import Claim, Exhibit, Findings, RunBatch

# In the order of the sweep: carbon off and on, and within that uncertainty off and on.
_CASES = ("base", "uncertainty", "carbon", "both")
_PAPERS_POLICY = "ml_wolf_phc"
_LIGHT_LOAD, _SUNNY = list(range(1, 10)), list(range(11, 17))
_CARBON_SHORT = [*range(1, 7), *range(15, 23)]
_HALF_A_TICK = 5.0
_STRONG, _SOME = 0.8, 0.5  # correlations
_NEGLIGIBLE = 0.02  # of the price


def with_defaults(policy: str) -> dict[str, str | None]:
    """Overrides that drop the scenario's tuned options, as a policy's defaults are the paper's."""
    return {"policy": None, "policy.name": policy, "equilibrium.max_rounds": None}


def checked_at_the_end(policy: str, days: int, rounds: int) -> dict[str, Any]:
    """Overrides for a run of a policy with its defaults, and one check on the last day."""
    checks = {"first_check": days, "check_every": days, "rounds": rounds}
    return {**with_defaults(policy), "days": days, "equilibrium": checks}


def price_the_day(
    findings: Findings, run_batch: RunBatch, sizes: dict[str, tuple[int, int]], rounds: int
) -> None:
    """`sizes` gives each policy its seeds and days. The claims are judged on the paper's policy."""
    sweep = {"market.carbon": [False, True], "market.uncertainty": [False, True]}
    markets, rows = {}, []
    for policy, (seeds, days) in sizes.items():
        overrides = checked_at_the_end(policy, days, rounds)
        batch = run_batch(f"day-{policy}", "dva", seeds, sweep=sweep, overrides=overrides)
        for cell, case in enumerate(_CASES):
            markets[policy, case] = batch.tables["markets"].query("cell == @cell")
            runs = batch.runs[batch.runs["cell"] == cell]
            prices = [f"mean_{market}_price" for market in ("energy", "reserve", "carbon")]
            means = runs[[*prices, "emissions_t", "nash_conv_share"]].astype(float).mean()
            findings.metrics |= {f"{policy}_{case}_{k}": v for k, v in means.dropna().items()}
            rows.append({"policy": policy, "case": case, **means})

    findings.claims += price_claims({case: markets[_PAPERS_POLICY, case] for case in _CASES})
    table = pd.DataFrame(rows)
    distance = table.query("policy == @_PAPERS_POLICY")["nash_conv_share"]
    findings.notes.append(
        f"Over the whole day the paper's learner ends with a NashConv of {distance.min():.0%} to "
        f"{distance.max():.0%} of profit. The price claims are judged on it, as in the paper; "
        "best_response stands beside it for comparison."
    )
    lines = f"Solid: {_PAPERS_POLICY}. Dashed: best_response. Means over the seeds."
    findings.exhibits += [
        Exhibit(
            "uncertainty",
            "Prices with and without uncertainty",
            f"No carbon market. {lines}",
            _draw_prices(markets, ("base", "uncertainty"), ("energy", "reserve")),
        ),
        Exhibit(
            "carbon",
            "Prices with and without the carbon market",
            f"No uncertainty. {lines}",
            _draw_prices(markets, ("base", "carbon"), ("energy", "reserve", "carbon")),
        ),
        Exhibit(
            "day",
            "The whole day",
            "Prices are in RMB per MWh, per MW an hour and per tonne. Emissions are for a day.",
            table,
        ),
    ]


def price_claims(markets: dict[str, pd.DataFrame]) -> list[Claim]:
    """Differences are taken seed by seed, and given with their 95% intervals."""

    def rise(case: str, column: str, hours: list[int] | slice = slice(None)) -> Interval:
        before, after = (
            markets[each].pivot(index="replication", columns="period", values=column)
            for each in ("base", case)
        )
        return Interval.of((after - before).loc[:, hours].mean(axis=1))

    base, carbon = (markets[case].groupby("period").mean() for case in ("base", "carbon"))
    price, light = base["energy_price"], base.loc[_LIGHT_LOAD, "energy_price"]
    with_load = price.corr(base["demand_mw"])
    with_change = base["reserve_price"].corr(base["reserve_demand_mw"])
    sunny = rise("uncertainty", "energy_price", _SUNNY)
    energy, reserve = rise("carbon", "energy_price"), rise("carbon", "reserve_price")
    negligible = _NEGLIGIBLE * base["reserve_price"].mean()
    at_cap = carbon.index[carbon["carbon_price"] >= 340 - _HALF_A_TICK]
    as_claimed = at_cap.intersection(_CARBON_SHORT).size
    return [
        Claim.judged(
            "At light load, in hours 1-9, the energy price stays near the floor",
            "110 to 120 RMB/MWh",
            f"{light.min():.0f} to {light.max():.0f}",
            holds=light.max() <= 120,
            partly=light.median() <= 120,
        ),
        Claim.judged(
            "The energy price follows the load",
            "strongly correlated, up to 200 RMB/MWh",
            f"correlation {with_load:.2f}, up to {price.max():.0f}",
            holds=with_load >= _STRONG and price.max() >= 200 - _HALF_A_TICK,
            partly=with_load >= _SOME,
        ),
        Claim.judged(
            "Uncertainty raises the energy price in hours 11-16",
            "clearly higher",
            f"{sunny} RMB/MWh",
            holds=sunny.low > 0,
            partly=sunny.mean > 0,
        ),
        Claim.judged(
            "The reserve price follows the change in load",
            "correlated",
            f"correlation {with_change:.2f}",
            holds=with_change >= _STRONG,
            partly=with_change >= _SOME,
        ),
        Claim.judged(
            "The carbon market raises the energy price",
            "higher",
            f"{energy} RMB/MWh",
            holds=energy.low > 0,
            partly=energy.mean > 0,
        ),
        Claim.judged(
            "The carbon market leaves the reserve price alone",
            "no effect",
            f"{reserve} RMB per MW",
            holds=-negligible <= reserve.low and reserve.high <= negligible,
            partly=abs(reserve.mean) <= negligible,
        ),
        Claim.judged(
            "The carbon price reaches its cap at night and in the evening",
            "340 RMB/t in hours 1-6 and 15-22",
            f"in {as_claimed} of those {len(_CARBON_SHORT)} hours; at the cap in hours "
            f"{', '.join(map(str, at_cap)) or 'none'}",
            holds=as_claimed == len(_CARBON_SHORT),
            partly=as_claimed > 0,
        ),
    ]


@house_style()
def _draw_prices(
    markets: dict[tuple[str, str], pd.DataFrame], cases: tuple[str, str], shown: tuple[str, ...]
) -> bytes:
    units = {"energy": "MWh", "reserve": "MW an hour", "carbon": "t"}
    figure = new_figure(1.2 + 1.9 * len(shown), "dva, synthetic data")
    panels = stacked_panels(figure, len(shown))
    for (axes, market), (policy, case) in product(zip(panels, shown, strict=True), markets):
        if case in cases:
            prices = markets[policy, case].groupby("period")[f"{market}_price"].mean()
            label = f"{('without', 'with')[cases.index(case)]} {cases[1]}, {policy}"
            style = {} if policy == _PAPERS_POLICY else {"linestyle": "--", "linewidth": 1.0}
            axes.plot(prices, color=PALETTE[cases.index(case)], label=label, **style)  # type: ignore[arg-type]
            axes.set(title=f"{market.capitalize()} price", ylabel=f"RMB per {units[market]}")
    label_hours(panels[-1], 24)
    return to_png_with_legend(figure, columns=2)
