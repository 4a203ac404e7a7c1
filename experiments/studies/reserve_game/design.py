"""The study of Ding and Hobbs: how much risk an ISO can allow each of many microgrids."""

from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import Field

from ....core.spec import Count, Fraction, NonNegative, Spec
from ....environments.markets.pool.errors import ErrorData
from ..findings import Exhibit, Findings, Lab, StudyDesign
from .claims import PAPERS_EPSILON, judge
from .figures import draw_convergence, draw_costs, draw_players, draw_radius
from .trials import SCENARIO, Games, PoolTrial

_POLICIES = {"bonferroni": "bonferroni", "tuned": "bayesian", "untuned": "untuned"}
_RADIUS_PLAYERS, _PAIRS_LOST_LOAD_VALUE = 6, 20.0


class ReserveGameData(Spec):
    solar: ErrorData | None = None


class ReserveGameSettings(Spec):
    data: ReserveGameData = ReserveGameData()
    microgrids: Annotated[Count, Field(ge=2, le=56)] = 14
    step: Count = 2
    radii: Annotated[list[Annotated[NonNegative, Field(gt=0)]], Field(min_length=2)] = Field(
        default=[1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.02, 0.035, 0.05, 0.07, 0.1]
    )
    synthetic_days: Annotated[Count, Field(ge=10, le=99_000)] = 5000  # tuning, and as many unseen
    correlation: Fraction = 0.5
    pricing: Literal["competitive", "leader"] = "competitive"
    epsilon: Literal["common", "individual"] = "common"


def conduct(settings: ReserveGameSettings, lab: Lab) -> Findings:
    games, largest = Games(_market(settings, lab.seed), lab.seed), settings.microgrids
    sizes = [*range(2, largest, settings.step), largest]
    cases = [(size, rule) for size in sizes for rule in _POLICIES]
    trials = {}
    with lab.progress("players") as progress:
        for done, (size, rule) in enumerate(cases):
            progress(done, len(cases))
            trials[size, rule] = games.play(size, _POLICIES[rule])
    players = pd.DataFrame(
        {"microgrids": size, "rule": rule} | trial.figures for (size, rule), trial in trials.items()
    )
    tuning = pd.DataFrame(
        {"microgrids": size} | row for size in sizes for row in trials[size, "tuned"].evaluations
    )
    radius = _sweep_radius(games, settings.radii, lab)

    tuned = trials[largest, "tuned"]
    findings = Findings(
        scenario=games.blueprint(largest, "bayesian").scenario.resolved(),
        synthetic=settings.data.solar is None or settings.data.solar.file is None,
    )
    for rule in _POLICIES:
        figures = trials[largest, rule].figures
        findings.metrics |= {f"{rule}_{n}": figures[n] for n in figures if "pair" not in n}
    findings.metrics["tuned_evaluations"] = len(tuned.evaluations)
    for split, errors in tuned.market.sellers.errors._asdict().items():
        findings.metrics[f"{split}_days"] = errors.shape[1]
    target = tuned.market.rules.target
    findings.claims += judge(players, radius, target)
    findings.notes += _notes(players, tuned, findings.synthetic)
    findings.exhibits += _exhibits(players, radius, tuning, target, findings.synthetic)
    return findings


def _market(settings: ReserveGameSettings, seed: int) -> dict[str, Any]:
    days = ErrorData.model_fields["samples"].default + 2 * settings.synthetic_days
    errors = {"days": days, "correlation": settings.correlation, "seed": seed}
    if settings.data.solar is not None:
        errors |= settings.data.solar.model_dump(exclude_unset=True)
    return {"errors": errors, **settings.model_dump(include={"pricing", "epsilon"})}


def _sweep_radius(games: Games, radii: list[float], lab: Lab) -> pd.DataFrame:
    cases = [(rule, r) for rule in ("untuned", "unregulated") for r in sorted(set(radii))]
    rows = []
    with lab.progress("radii") as progress:
        for done, (rule, radius) in enumerate(cases):
            progress(done, len(cases))
            averse, plain = (
                games.play(_RADIUS_PLAYERS, rule, value, radius=radius).figures
                for value in (_PAIRS_LOST_LOAD_VALUE, None)
            )
            control = {"plain_pair_reserve_mw": plain["pair_reserve_mw"]}
            rows.append({"rule": rule, "radius": radius} | averse | control)
    return pd.DataFrame(rows)


def _notes(players: pd.DataFrame, largest: PoolTrial, synthetic: bool) -> list[str]:
    target, tuned = largest.market.rules.target, players.query("rule == 'tuned'")
    known, tuning, unseen = (errors.shape[1] for errors in largest.market.sellers.errors)
    source = "synthetic" if synthetic else "read from the file"
    notes = [
        f"The errors are {source}: {known:,} days for the ambiguity set, {tuning:,} for tuning and "
        f"{unseen:,} unseen. Loads are synthetic, as the paper does not give its own, so its costs "
        "cannot be reproduced."
    ]
    if not synthetic:
        notes.append(
            "Microgrids take the file's zones in turn. Each further round of zones has the same "
            "days in another order, so it is independent of the earlier rounds."
        )
    under = tuned["tuning_rate"] < target - 1e-9
    unreached = {
        "the rate stays under the target even at the largest ε": under
        & (tuned["epsilon"] >= target - 1e-9),
        "no ε that was tried meets the target": tuned["tuning_rate"] > target + 1e-9,
    }
    for finding, rows in unreached.items():
        if rows.any():
            sizes = ", ".join(map(str, tuned.loc[rows, "microgrids"]))
            notes.append(f"With {sizes} microgrids, {finding}.")
    return notes


def _exhibits(
    players: pd.DataFrame,
    radius: pd.DataFrame,
    tuning: pd.DataFrame,
    target: float,
    synthetic: bool,
) -> list[Exhibit]:
    footnote = "synthetic data" if synthetic else "errors from a file, synthetic loads"
    rates = ["joint_rate", "joint_rate_low", "joint_rate_high"]
    tuning_rates = ["tuning_rate", "tuning_rate_low", "tuning_rate_high"]
    tuned = players.query("rule == 'tuned'")[["microgrids", "epsilon", *tuning_rates, *rates]]
    tuned.insert(2, "papers_epsilon", tuned["microgrids"].map(PAPERS_EPSILON))
    amounts = ["shortfall_mwh", "cost", "operator_cost", "leader_cost"]
    by_group = ["pair_reserve_mw", "plain_pair_reserve_mw"]
    return [
        Exhibit(
            "by_radius",
            "The radius of the ambiguity set (the paper's Figures 5 and 6)",
            "Six microgrids, each allowed the whole ε or not limited at all. A pair of them "
            "pay 20 for a MWh of shortfall, and the others 1. Bands are 95% intervals; the dashed "
            "line is the target.",
            draw_radius(radius, target, footnote),
        ),
        Exhibit(
            "convergence",
            "The optimiser's convergence (the paper's Figure 7)",
            "The cheapest ε so far that meets the target, and its rate on the tuning days. The "
            "band is the largest game's 95% interval.",
            draw_convergence(tuning, target, footnote),
        ),
        Exhibit(
            "by_players",
            "More microgrids under the three rules (the paper's Figure 8)",
            "On the unseen days. Bands are 95% intervals; the dashed line is the target.",
            draw_players(players, target, footnote),
        ),
        Exhibit(
            "costs",
            "Costs of the operator and the microgrids (the paper's Figures 9 and 10)",
            "The operator bears the thermal costs and pays the microgrids. Its cost as leader is "
            "that of the same ε at the paper's prices. A microgrid's profit is a negative cost. "
            "Each new microgrid replaces its bus's load, which lowers the costs too.",
            draw_costs(players, footnote),
        ),
        Exhibit(
            "epsilon",
            "The tuned ε (the paper's Table II)",
            "The joint rate is the share of unseen days on which any microgrid breaches. Low and "
            "high are the ends of Wilson's 95% interval.",
            tuned.reset_index(drop=True),
        ),
        Exhibit(
            "players",
            "Every game",
            "For a day. The cost is the pool's optimised objective, and the leader cost the "
            "operator's at the paper's prices. The reserve and the microgrid cost are means over "
            "the microgrids, and the shortfall is their sum.",
            players[["microgrids", "rule", *rates, *amounts, "microgrid_cost", "reserve_mw"]],
        ),
        Exhibit(
            "radius",
            "Every radius",
            "The pair are the two microgrids that pay 20 for a MWh of shortfall. The plain pair "
            "are the same two in a game where they pay 1.",
            radius[["rule", "radius", *rates, *amounts, *by_group]],
        ),
    ]


RESERVE_GAME = StudyDesign(
    title="Microgrids' reserve under a joint chance constraint",
    paper='Ding and Hobbs, "Joint Chance-constrained Game for Coordinating Microgrids in Energy '
    'and Reserve Markets: A Bayesian Optimization Approach"',
    scenario=SCENARIO,
    Settings=ReserveGameSettings,
    quick_settings={"step": 6, "radii": [1e-4, 0.01, 0.035, 0.1]},
    conduct=conduct,
)
