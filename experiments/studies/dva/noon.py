"""The paper's experiments in one hour: which learner converges, and with which settings."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from ...reports.figures import MUTED, PALETTE, house_style, new_figure, to_png
from ...results.intervals import Interval
from ..findings import Claim, Exhibit, Findings, RunBatch

_LEARNERS: dict[str, Any] = {
    "q_learning": "q_learning",
    "wolf_phc": "wolf_phc",
    "ml_wolf_phc": "ml_wolf_phc",
    "optimistic_q": {"name": "q_learning", "initial_value": 2000, "learning_rate": 0.1},
}
_CASES = {"no_penalty": False, "penalty": True}
_PAPERS_ROUNDS = 2000
_NEARLY_ALL, _HALF, _HARDLY_ANY = 0.9, 0.5, 0.1

_PAPERS_VALUES = {"learning_rate": 0.01, "discount": 0.8, "win_step": 0.008, "wolf_weight": 0.5}
_OTHER_VALUES = {
    "learning_rate": [0.001, 0.03, 0.1],
    "discount": [0.0, 0.4, 0.95],
    "win_step": [0.002, 0.004, 0.032],
    "wolf_weight": [0.0, 0.25, 0.75],
}


def compare_learners(
    findings: Findings, run_batch: RunBatch, seeds: int, settings: dict[str, Any]
) -> None:
    sweep = {"market.uncertainty": list(_CASES.values()), "policy": list(_LEARNERS.values())}
    batch = run_batch("learners", "dva-noon", seeds, sweep=sweep, overrides=settings)
    rows, curves = [], {}
    for cell, (case, learner) in enumerate(product(_CASES, _LEARNERS)):
        runs = batch.runs[batch.runs["cell"] == cell]
        row = {
            "converged_share": runs["converged"].mean(),
            "early_share": (runs["converged"] & (runs["days"] <= _PAPERS_ROUNDS)).mean(),
            "median_days": runs.loc[runs["converged"], "days"].astype(float).median(),
            "price": runs["mean_energy_price"].mean(),
            "nash_conv": runs["nash_conv"].mean(),
        }
        findings.metrics |= {f"{learner}_{case}_{name}": value for name, value in row.items()}
        rows.append({"case": case, "learner": learner, **row})
        checks = batch.tables["checks"].query("cell == @cell")
        by_run = checks.pivot(index="day", columns="replication", values="nash_conv_share")
        curves[case, learner] = by_run.ffill().mean(axis=1)

    table = pd.DataFrame(rows)
    findings.claims += learner_claims(table.set_index(["case", "learner"]), settings["days"])
    findings.exhibits += [
        Exhibit(
            "learning",
            "Distance from equilibrium at noon",
            f"Means of {seeds} seeds. A run stops at its first passed check and keeps that value.",
            _draw_curves(curves),
        ),
        Exhibit(
            "learners",
            "The learners at noon",
            f"Early is by day {_PAPERS_ROUNDS:,}, and the median is over the runs that converged. "
            "Prices are in RMB per MWh, and NashConv in RMB a day.",
            table,
        ),
    ]


def learner_claims(table: pd.DataFrame, days: int) -> list[Claim]:
    free, penalised = table.loc["no_penalty"], table.loc["penalty"]
    share, share_penalised = free["converged_share"], penalised["converged_share"]
    early = penalised.loc["ml_wolf_phc", "early_share"]

    def told(case: pd.DataFrame, *learners: str) -> str:
        return "; ".join(
            f"{name}: {case.loc[name, 'converged_share']:.0%} converge, price "
            f"{case.loc[name, 'price']:.0f}"
            for name in learners
        )

    both = share[["wolf_phc", "ml_wolf_phc"]] >= _NEARLY_ALL
    others_fail = share_penalised[["q_learning", "wolf_phc"]].max() <= _HARDLY_ANY
    return [
        Claim.judged(
            "Without penalties, both WoLF variants converge",
            "both to 110 RMB/MWh",
            told(free, "wolf_phc", "ml_wolf_phc"),
            holds=both.all(),
            partly=both.any(),
        ),
        Claim.judged(
            "Without penalties, Q-learning does not converge",
            "not in 20,000 rounds",
            f"in {days:,} days, {told(free, 'q_learning', 'optimistic_q')}",
            holds=share[["q_learning", "optimistic_q"]].max() <= _HARDLY_ANY,
            partly=share["q_learning"] <= _HARDLY_ANY,
        ),
        Claim.judged(
            "With penalties, MLWoLF-PHC alone of the three converges",
            "the other two fail",
            told(penalised, "ml_wolf_phc", "wolf_phc", "q_learning"),
            holds=others_fail and share_penalised["ml_wolf_phc"] >= _NEARLY_ALL,
            partly=share_penalised["ml_wolf_phc"] >= _HALF,
        ),
        Claim.judged(
            "With penalties, MLWoLF-PHC converges quickly",
            f"within {_PAPERS_ROUNDS:,} rounds",
            f"{early:.0%} of seeds by then",
            holds=early >= _NEARLY_ALL,
            partly=early >= _HALF,
        ),
    ]


def sweep_hyperparameters(
    findings: Findings, run_batch: RunBatch, seeds: int, settings: dict[str, Any]
) -> None:
    """One at a time, with penalties. A run that never converges counts with its last day."""
    changes = [(name, value) for name, values in _OTHER_VALUES.items() for value in values]
    options = [{}, *({name: value} for name, value in changes)]
    policies = [{"name": "ml_wolf_phc", **_with_lose_step(each)} for each in options]
    overrides = {**settings, "equilibrium.check_every": 500}
    batch = run_batch(
        "hyperparameters", "dva-noon", seeds, sweep={"policy": policies}, overrides=overrides
    )
    days = batch.runs.pivot(index="replication", columns="cell", values="days").astype(float)
    converged = batch.runs.groupby("cell")["converged"].mean()

    cells = {change: cell for cell, change in enumerate(changes, start=1)}
    cells |= dict.fromkeys(_PAPERS_VALUES.items(), 0)
    rows = []
    for (name, value), cell in sorted(cells.items()):
        mean = Interval.of(days[cell])
        rows.append(
            {
                "parameter": name,
                "value": value,
                "converged_share": converged[cell],
                "mean_days": mean.mean,
                "low": mean.low,
                "high": mean.high,
                "surely_faster": Interval.of(days[cell] - days[0]).high < 0,
            }
        )
    table = pd.DataFrame(rows)
    best, beaten = table.loc[table["mean_days"].idxmin()], table.query("surely_faster")["parameter"]
    findings.metrics |= {
        "paper_settings_days": days[0].mean(),
        "best_settings_days": best["mean_days"],
    }
    findings.claims.append(
        Claim.judged(
            "The paper's four hyperparameters are the fastest",
            ", ".join(f"{name} {value}" for name, value in _PAPERS_VALUES.items()),
            f"they take {days[0].mean():,.0f} days, and {best['parameter']} {best['value']:g} "
            f"takes {best['mean_days']:,.0f}; {beaten.nunique()} of the four can be bettered",
            holds=beaten.empty and converged[0] >= _NEARLY_ALL,
            partly=beaten.nunique() == 1,
        )
    )
    caption = (
        f"MLWoLF-PHC with penalties, {seeds} seeds, with 95% intervals. A run that never converges "
        f"counts as {settings['days']:,} days."
    )
    findings.exhibits += [
        Exhibit("sweep", "Days to equilibrium by hyperparameter", caption, _draw_sweep(table)),
        Exhibit("hyperparameters", "The hyperparameter sweep", caption, table),
    ]


def _with_lose_step(options: dict[str, float]) -> dict[str, float]:
    """The paper has one modification rate; the losing one stays twice as large."""
    return options | {"lose_step": 2 * options["win_step"]} if "win_step" in options else options


@house_style()
def _draw_curves(curves: dict[tuple[str, str], pd.Series]) -> bytes:
    figure = new_figure(3.6, "dva-noon, synthetic data")
    for axes, case in zip(figure.subplots(1, 2, sharex=True, sharey=True), _CASES, strict=True):
        lines = [axes.plot(curves[case, name], marker=".")[0] for name in _LEARNERS]
        axes.set(title=case.replace("_", " ").capitalize(), xlabel="Day")
        axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    figure.axes[0].set(ylabel="NashConv, share of profit", ylim=(0, None), xlim=(0, None))
    figure.legend(lines, list(_LEARNERS), loc="outside upper center", ncols=len(_LEARNERS))
    return to_png(figure)


@house_style()
def _draw_sweep(table: pd.DataFrame) -> bytes:
    figure = new_figure(3.0, "the paper's values in blue; dva-noon, synthetic data")
    panels = figure.subplots(1, len(_PAPERS_VALUES), sharey=True)
    for axes, (name, papers_value) in zip(panels, _PAPERS_VALUES.items(), strict=True):
        rows = table[table["parameter"] == name]
        colours = np.where(rows["value"] == papers_value, PALETTE[0], MUTED).tolist()
        error = (rows["high"] - rows["mean_days"]).fillna(0)
        axes.bar([f"{v:g}" for v in rows["value"]], rows["mean_days"], yerr=error, color=colours)
        axes.set_xlabel(name)
        axes.tick_params(axis="x", labelsize=8)
    panels[0].set_ylabel("Days to equilibrium")
    return to_png(figure)
