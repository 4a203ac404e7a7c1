"""What the report of a search for equilibria says, and its figure."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ..results.equilibria import (
    IF_NONE,
    MORE_MAY_EXIST,
    OUTCOMES,
    EquilibriaFigures,
    cost_in_words,
    headline,
    runs_in_words,
    unit_of,
)
from .figures import FAINT, PALETTE, house_style, new_figure, shorten, to_png
from .parts import (
    Column,
    Tile,
    counted,
    decimals_for,
    number,
    number_column,
    percent,
    text_column,
)

_MOST_ROWS_NAMED = 24
_MOST_AGENTS_ACROSS = 6
_MOST_AGENTS_DRAWN = 7
_MOST_ERRORS_SHOWN = 10
_MARKERS = "oDs^vP"
_NARROWEST_AXIS = 0.1  # of the values, so that runs that are alike also look it


def equilibria_content(result: EquilibriaFigures, image: bytes | None) -> dict[str, Any]:
    summary = result.summary
    found, errors = summary["equilibria"] > 0, result.runs["error"].value_counts()
    starts = counted(summary["starts"], "start")
    return {
        "title": summary["scenario"],
        "facts": [
            counted(len(summary["rules"]), "rule"),
            f"{starts} each",
            f"seed {summary['seed']}",
        ],
        "headline": headline(summary),
        "runs_in_words": runs_in_words(summary),
        "caveat": MORE_MAY_EXIST if found else IF_NONE,
        "cost_in_words": cost_in_words(summary),
        "alike": {name: percent(share, 0) for name, share in summary["alike_within"].items()},
        "ranges": _ranges(summary) if found else [],
        "equilibria": _equilibria_table(result),
        "profits": _profit_table(result.profits),
        "runs": _runs_table(result),
        "errors": list(errors.head(_MOST_ERRORS_SHOWN).items()),
        "image": image,
    }


def draw_equilibria(result: EquilibriaFigures) -> bytes | None:
    """None if no run passed."""
    if not result.summary["equilibria"]:
        return None
    with house_style():
        return to_png(_figure(result))


def _ranges(summary: dict[str, Any]) -> list[Tile]:
    tiles = []
    for name, (low, high) in summary["ranges"].items():
        span = _span(low, high, decimals_for([low, high]))
        tiles.append(Tile(OUTCOMES[name], span, unit_of(name, summary["currency"])))
    return tiles


def _span(low: float, high: float, decimals: int) -> str:
    ends = number(low, decimals), number(high, decimals)
    return ends[0] if ends[0] == ends[1] else " to ".join(ends)


def _mean_column(heading: str, rows: pd.DataFrame, name: str, unit: str, decimals: int) -> Column:
    """Under a mean stands the range of its runs, where they differ."""
    ends = zip(rows[f"{name}_min"], rows[f"{name}_max"], strict=True)
    spans = [_span(low, high, decimals) for low, high in ends]
    means = [number(mean, decimals) for mean in rows[name]]
    notes = ["" if span == mean else span for span, mean in zip(spans, means, strict=True)]
    return Column(heading, means, unit, notes=notes)


def _equilibria_table(result: EquilibriaFigures) -> list[Column]:
    table, currency = result.equilibria, result.summary["currency"]
    return [
        text_column("Equilibrium", table["equilibrium"]),
        text_column("Reached by", table["rules"]),
        number_column("Runs", table["runs"], decimals=0),
        *(
            _mean_column(heading, table, name, unit_of(name, currency), decimals_for(table[name]))
            for name, heading in OUTCOMES.items()
        ),
    ]


def _profit_table(profits: pd.DataFrame) -> list[Column]:
    """Agents run across the page, unless there are many of them."""
    down, across = "equilibrium", "agent"
    if profits["agent"].nunique() > max(profits["equilibrium"].nunique(), _MOST_AGENTS_ACROSS):
        down, across = across, down
    decimals = decimals_for(profits["profit"])
    columns = [text_column(down.capitalize(), profits[down].unique())]
    for name, rows in profits.groupby(across, sort=False):
        heading = str(name) if across == "agent" else f"Equilibrium {name}"
        columns.append(_mean_column(heading, rows, "profit", "", decimals))
    return columns


def _runs_table(result: EquilibriaFigures) -> list[Column]:
    runs, currency = result.runs, result.summary["currency"]
    verdicts = [
        run.verdict if pd.isna(run.equilibrium) else f"equilibrium {run.equilibrium}"
        for run in runs.itertuples()
    ]
    return [
        text_column("Rule", runs["rule"]),
        text_column("First bids", runs["first_bids"]),
        text_column("Seed", runs["seed"]),
        text_column("Verdict", verdicts),
        number_column("Days", runs["days"], decimals=0),
        Column("NashConv", [percent(share, 2) for share in runs["nash_conv_share"]]),
        *(number_column(OUTCOMES[name], runs[name], unit_of(name, currency)) for name in OUTCOMES),
    ]


def _figure(result: EquilibriaFigures) -> Figure:
    summary, table = result.summary, result.equilibria
    passed, count = result.runs.dropna(subset="equilibrium"), len(table)
    data = ", synthetic data" if summary["synthetic_data"] else ""
    footnote = (
        f"{shorten(summary['scenario'], 40)}{data}; a mark for each run that passed the check"
    )
    figure = new_figure(3.2 + 0.55 * min(count, _MOST_ROWS_NAMED), footnote)
    layout = [list(OUTCOMES), ["agents"] * len(OUTCOMES)]
    mosaic = figure.subplot_mosaic(layout, sharey=True)  # type: ignore[arg-type]
    panels = [mosaic[name] for name in OUTCOMES]
    _draw_profits(mosaic["agents"], result)
    for axes, (name, heading) in zip(panels, OUTCOMES.items(), strict=True):
        ends = table[f"{name}_min"], table[f"{name}_max"]
        axes.hlines(table["equilibrium"].to_numpy(int), *ends, FAINT, linewidth=3)
        _draw_runs(axes, passed, name, summary["rules"])
        axes.set(title=heading, xlabel=unit_of(name, shorten(summary["currency"], 10)))
    panels[0].set(ylim=(count + 0.5, 0.5), ylabel="Equilibrium")
    if count <= _MOST_ROWS_NAMED:
        names = [f"{row.equilibrium} ({counted(row.runs, 'run')})" for row in table.itertuples()]
        panels[0].set_yticks(range(1, count + 1), names)
    # Labels are given by hand, since matplotlib hides those that start with an underscore.
    rules = [shorten(rule, 32) for rule in summary["rules"]]
    figure.legend(panels[0].lines, rules, loc="outside upper right", ncols=3)
    return figure


def _draw_profits(axes: Axes, result: EquilibriaFigures) -> None:
    """Equilibria with the same totals can differ in who earns them."""
    profits = result.profits.pivot(index="equilibrium", columns="agent", values="profit")
    largest = profits.abs().mean().nlargest(_MOST_AGENTS_DRAWN).index
    shown = [agent for agent in result.scenario["agents"] if agent in largest]
    parts = [(shorten(agent, 16), profits[agent].to_numpy()) for agent in shown]
    if len(shown) < profits.shape[1]:
        parts.append(("all others", profits.drop(columns=shown).sum(axis=1).to_numpy()))
    gains, losses = np.zeros((2, len(profits)))
    for colour, (_, profit) in zip(PALETTE[2:], parts, strict=False):
        left = np.where(profit < 0, losses, gains)
        axes.barh(profits.index.to_numpy(int), profit, 0.6, left, color=colour, edgecolor="white")
        gains, losses = gains + np.maximum(profit, 0), losses + np.minimum(profit, 0)
    names = [name for name, _ in parts]
    axes.legend(
        axes.containers,
        names,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=4,
        borderaxespad=2,
    )
    currency = shorten(result.summary["currency"], 10)
    axes.set(title=f"Who earned what, in {currency} a day", ylabel="Equilibrium")
    axes.xaxis.set_major_formatter(FuncFormatter(_tick))
    axes.locator_params("x", nbins=5)
    axes.grid(False, axis="y")


def _tick(value: float, place: int) -> str:
    return f"{value + 0.0:,.10g}"


def _draw_runs(axes: Axes, passed: pd.DataFrame, name: str, rules: list[str]) -> None:
    for place, rule in enumerate(rules):
        runs = passed[passed["rule"] == rule]
        # Rules lie a little apart in a row, or one would hide another that ends alike.
        shift = 0.4 * (place - (len(rules) - 1) / 2) / len(rules)
        axes.plot(
            runs[name].to_numpy(float),
            runs["equilibrium"].to_numpy(float) + shift,
            _MARKERS[place % len(_MARKERS)],
            color=PALETTE[place % len(PALETTE)],
            markersize=5,
            alpha=0.8,
        )
    low, high = passed[name].min(), passed[name].max()
    middle = (low + high) / 2
    half = max(0.6 * (high - low), _NARROWEST_AXIS / 2 * abs(middle), 0.5)
    axes.set_xlim(middle - half, middle + half)
    axes.locator_params("x", nbins=3)
    axes.xaxis.set_major_formatter(FuncFormatter(_tick))
    axes.grid(False, axis="y")
