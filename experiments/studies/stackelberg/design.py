"""The study of Li et al.: a utility that leads risk-averse followers in forward and spot sales."""

from typing import Annotated, Any, cast

import numpy as np
import pandas as pd
from pydantic import Field

from ....clearing.cournot.iteration import solve_cournot_by_alternation
from ....clearing.cournot.nash import solve_nash
from ....core.spec import Count, Spec
from ....data.dated_days import HOURS
from ....environments.markets.forward.market import ForwardMarket
from ....environments.markets.forward.rules import CurveData
from ....environments.results import market_tables
from ..findings import Exhibit, Findings, Lab, StudyDesign
from .claims import PAPERS_ITERATIONS, judge
from .figures import draw_day, draw_demand, draw_risk
from .trials import (
    FOLLOWERS,
    PLAYERS,
    SCENARIO,
    Bench,
    count_iterations,
    figures_of,
    split_followers,
)

_RISK_WEIGHTS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0)
_SIZES = range(400, 2001, 200)  # MW bought at a price of zero
_BASE_SIZE = 1200


class StackelbergData(Spec):
    market: CurveData | None = None


class StackelbergSettings(Spec):
    data: StackelbergData = StackelbergData()
    hour: Annotated[Count, Field(le=HOURS)] = 13
    samples: Annotated[Count, Field(le=10_000)] = 30
    followers: Annotated[list[Count], Field(min_length=1)] = Field(default=[3, 6, 12, 24])
    draws: Count = 10


def conduct(settings: StackelbergSettings, lab: Lab) -> Findings:
    curves = settings.data.market or CurveData(synthetic="curves")
    given = curves.model_dump(exclude_unset=True)
    if curves.file:
        given = _sized(curves, _BASE_SIZE) | given
    bench = Bench({"curves": given, "samples": settings.samples, "seed": lab.seed}, settings.hour)
    findings = Findings(scenario=bench.blueprint({}).scenario.resolved(), synthetic=not curves.file)

    findings.metrics |= _base_case(bench)
    day = _play_day(bench, findings)
    risk, demand = _sweep_risk(bench), _sweep_demand(bench, curves)
    iterations = _iterate(bench, settings, lab, findings)
    _certify(bench, findings)

    findings.claims += judge(risk, demand, day, iterations, findings.metrics)
    findings.notes.append(
        "The paper gives neither its demand curves nor its costs and followers, so its figures "
        "cannot be reproduced. The sellers here are synthetic"
        + (", and so are the curves." if findings.synthetic else ".")
    )
    if curves.file:
        scale = (
            f"scaled to a mean of {mean:,.0f} MW" if (mean := given["mean_demand"]) else "as read"
        )
        findings.notes.append(
            f"The file's demand is {scale}, and money is in its currency. An hour with a price of "
            "zero or less is left out."
        )
    footnote = "synthetic data" if findings.synthetic else "curves from a file, synthetic sellers"
    findings.exhibits += _exhibits(risk, demand, day, iterations, settings.hour, footnote)
    return findings


def _sized(curves: CurveData, size: float) -> dict[str, float]:
    """The settings by which `size` MW would be bought at a price of zero."""
    if curves.file:
        return {"mean_demand": size / (1 + curves.elasticity)}
    return {"forward_size": size, "spot_size": size}


def _base_case(bench: Bench) -> dict[str, float]:
    game, metrics = bench.game({}), {}
    methods = {
        "stackelberg": bench.lead(game),
        "cournot": solve_nash(game),
        "alternation": solve_cournot_by_alternation(game, 0),
    }
    for method, found in methods.items():
        figures = figures_of(game, found)
        metrics[f"leader_profit_{method}"] = figures["utility_profit"]
        metrics |= {f"{name}_{method}": figures[name] for name in ("forward_price", "spot_price")}
    return metrics


def _play_day(bench: Bench, findings: Findings) -> pd.DataFrame:
    """All 24 hours, by best responses in the day loop."""
    model = bench.blueprint({}).build()
    while model.running:
        model.step()
    market, settled = cast(ForwardMarket, model.market), model.evaluation
    assert settled is not None
    bench.solved += market.commitments
    distance = market.metrics(settled.means)["equilibrium_distance_mwh"]
    findings.metrics["day_by_day_days"] = model.loop.day
    findings.metrics["day_by_day_distance_mwh"] = distance.item()
    if not settled.has_settled.all():
        findings.notes.append("Day-by-day play had not settled by its last day.")
    prices = market_tables(market, settled.means)["markets"]
    columns = {
        "hour": prices["period"],
        "forward_price": prices["forward_price"],
        "spot_price": prices["real_time_price"],
    }
    available = np.array([game.available.mean(axis=1) for game in market.games])
    for name, values in (
        ("forward_mwh", settled.means["awards/energy_mw"][0]),
        ("output_mwh", settled.means["awards/output_mw"][0]),
        ("available_mwh", available),
    ):
        columns |= {f"{player}_{name}": values[:, i] for i, player in enumerate(PLAYERS)}
    return pd.DataFrame(columns)


def _sweep_risk(bench: Bench) -> pd.DataFrame:
    rows = []
    for weight in _RISK_WEIGHTS:
        game = bench.game({f"agents.{name}.risk_weight": weight for name in FOLLOWERS})
        rows.append({"risk_weight": weight} | figures_of(game, bench.lead(game)))
    return pd.DataFrame(rows)


def _sweep_demand(bench: Bench, curves: CurveData) -> pd.DataFrame:
    rows = []
    for size in _SIZES:
        game = bench.game({"market.curves": _sized(curves, size)})
        for name, found in (("stackelberg", bench.lead(game)), ("cournot", solve_nash(game))):
            rows.append({"demand_mw": size, "game": name} | figures_of(game, found))
    return pd.DataFrame(rows)


def _iterate(
    bench: Bench, settings: StackelbergSettings, lab: Lab, findings: Findings
) -> pd.DataFrame:
    """Medians over the draws, with a column for each kind of iteration."""
    cases = [(count, draw) for count in settings.followers for draw in range(settings.draws)]
    rows: list[dict[str, Any]] = []
    with lab.progress("iterations") as progress:
        for done, (count, draw) in enumerate(cases):
            progress(done, len(cases))
            game = bench.game({"agents": split_followers(count), "market.seed": lab.seed + draw})
            rows += count_iterations(game, bench.lead(game))
    runs = pd.DataFrame(rows)
    for kind, failed in np.isinf(runs["iterations"]).groupby(runs["kind"]):
        if failed.any():
            findings.notes.append(
                f"The {kind} iteration did not converge in {failed.sum()} of {len(failed)} runs."
            )
    medians = runs.groupby(["followers", "tolerance", "kind"]).median().unstack("kind")
    medians.columns = [f"{kind}_{name}" for name, kind in medians.columns]
    papers = [PAPERS_ITERATIONS.get(case, (np.nan, np.nan)) for case in medians.index]
    medians[["papers_plain", "papers_accelerated"]] = papers
    return medians.replace(np.inf, np.nan).sort_index(ascending=[True, False]).reset_index()


def _certify(bench: Bench, findings: Findings) -> None:
    gain = np.concatenate([each.gain[1:] for each in bench.solved])
    utility = np.concatenate([each.utility[1:] for each in bench.solved])
    findings.metrics |= {
        "max_follower_gain": gain.max(),
        "max_follower_gain_share": (gain / np.maximum(np.abs(utility), 1.0)).max(),
        "max_leader_gap": max(each.bound_gap for each in bench.solved),
    }
    if doubtful := sum(not each.certified for each in bench.solved):
        findings.notes.append(f"{doubtful} of {len(bench.solved)} equilibria are not certified.")


def _exhibits(
    risk: pd.DataFrame,
    demand: pd.DataFrame,
    day: pd.DataFrame,
    iterations: pd.DataFrame,
    hour: int,
    footnote: str,
) -> list[Exhibit]:
    prices, sales = ["forward_price", "spot_price"], [f"{name}_forward_mwh" for name in PLAYERS]
    of_hour = f"hour {hour}, {footnote}"
    return [
        Exhibit(
            "by_risk",
            "The followers' risk weight (the paper's Figure 1)",
            "The axis is linear over the paper's range, which is shaded, and logarithmic beyond "
            "it. Profits are before the risk term.",
            draw_risk(risk, of_hour),
        ),
        Exhibit(
            "by_hour",
            "Bids over 24 hours (the paper's Figure 2)",
            "Played day by day, with a risk weight of 0.1. Output and what is available are means "
            "over the samples.",
            draw_day(day, footnote),
        ),
        Exhibit(
            "by_demand",
            "Stackelberg against Cournot (the paper's Figure 3)",
            "Demand is what would be bought at a price of zero; from a file, the day's mean.",
            draw_demand(demand, of_hour),
        ),
        Exhibit(
            "iterations",
            "Iterations and times (the paper's Table 1)",
            "Medians over the draws, from zero, with the leader at its commitment. The tolerance "
            "is in MWh. A median is missing where half of the draws did not converge. The paper's "
            "runs took 10 to 239 seconds.",
            iterations,
        ),
        Exhibit(
            "risk",
            "Every risk weight",
            f"Hour {hour}.",
            risk[["risk_weight", *prices, "utility_profit", *sales]],
        ),
        Exhibit(
            "demand",
            "Every demand",
            f"Hour {hour}.",
            demand[["demand_mw", "game", *prices, *(f"{name}_profit" for name in PLAYERS)]],
        ),
        Exhibit("hours", "Every hour", "Prices and forward sales.", day[["hour", *prices, *sales]]),
    ]


STACKELBERG = StudyDesign(
    title="A leading utility in forward and spot markets",
    paper='Li et al., "Integrating Demand Response and Renewable Energy in Wholesale Market"',
    scenario=SCENARIO,
    Settings=StackelbergSettings,
    quick_settings={"draws": 2},
    conduct=conduct,
)
