"""A run's figures, drawn from its stored tables."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .result import Result

_MOST_AGENTS_NAMED = 10
_STYLE = {
    "text.parse_math": False,  # names and currencies are text, dollar signs included
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "grid.alpha": 0.25,
    "legend.frameon": False,
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        yield


def save_figures(result: Result, folder: Path) -> None:
    with house_style():
        for name, draw in FIGURES.items():
            draw(result).savefig(folder / f"{name}.png", dpi=130)


def prices_figure(result: Result) -> Figure:
    currency = result.summary["currency"]
    markets = result.tables["markets"].groupby("period").mean()
    units = {"energy": "MWh", "reserve": "MW an hour", "carbon": "t"}
    shown = [name for name in units if f"{name}_price" in markets]
    figure, panels = new_figure(result, len(shown))
    for axes, name in zip(panels, shown, strict=True):
        axes.plot(markets[f"{name}_price"], marker="o", markersize=4, label="mean")
        axes.set(title=f"{name.capitalize()} price", ylabel=f"{currency} per {units[name]}")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    by_bus = result.prices.groupby(["period", "bus"])["price"].mean().unstack()
    low, high = by_bus.min(axis=1), by_bus.max(axis=1)
    if (high - low).max() > 1e-6:
        panels[0].fill_between(by_bus.index, low, high, alpha=0.25, label="range over buses")
        panels[0].legend()
    panels[-1].set_xlabel("Hour")
    return figure


def learning_figure(result: Result) -> Figure:
    currency = result.summary["currency"]
    figure, (bids, profits) = new_figure(result, 2)
    price = _mean_curve(result.tables["history"], "energy_price")
    lines, labels = bids.plot(price, color="black", marker=_marker(price), zorder=3), ["price"]
    by_agent = result.tables["agent_history"].groupby("agent", sort=False)
    named = by_agent.ngroups <= _MOST_AGENTS_NAMED
    style = {"linewidth": 1.0} if named else {"linewidth": 0.5, "color": "C0", "alpha": 0.4}
    for name, rows in by_agent:
        line = bids.plot(_mean_curve(rows, "bid_price"), marker=_marker(price), **style)
        profits.plot(_mean_curve(rows, "profit"), marker=_marker(price), **style)
        if named:
            lines, labels = [*lines, *line], [*labels, name]
    figure.legend(lines, labels, loc="outside right upper")
    bids.set(title="Energy bids and price", ylabel=f"{currency} per MWh")
    profits.set(title="Profit", ylabel=f"{currency} a day", xlabel="Day (log scale)")
    _log_days(profits)
    return figure


def nash_conv_figure(result: Result) -> Figure:
    figure, (axes,) = new_figure(result, 1)
    checks = result.tables["checks"].pivot(index="day", columns="world", values="nash_conv_share")
    checks = checks.ffill()
    axes.plot(checks.mean(axis=1), marker="o", label="NashConv", clip_on=False)
    if checks.shape[1] > 1:
        low, high = checks.quantile(0.1, axis=1), checks.quantile(0.9, axis=1)
        axes.fill_between(checks.index, low, high, alpha=0.25, label="middle 80% of worlds")
    tolerance = result.summary["equilibrium"]["tolerance"]
    axes.axhline(tolerance, color="black", linestyle="--", linewidth=1, label="tolerance")
    axes.set(title="Distance from equilibrium", xlabel="Day", ylabel="Share of profit")
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    axes.legend()
    return figure


FIGURES: dict[str, Callable[[Result], Figure]] = {
    "prices": prices_figure,
    "learning": learning_figure,
    "nash_conv": nash_conv_figure,
}


def new_figure(result: Result, panels: int) -> tuple[Figure, Sequence[Axes]]:
    """Panels above one another, over a line that says what they show."""
    summary = result.summary
    figure = Figure(figsize=(7.5, 1.6 + 2.0 * panels), layout="constrained")
    notes = [summary["scenario"], f"seed {summary['seed']}"]
    notes += [f"mean of {summary['worlds']} worlds"] * (summary["worlds"] > 1)
    notes += ["synthetic data"] * summary["synthetic_data"]
    figure.supxlabel(", ".join(notes), x=0.99, ha="right", fontsize="small", color="dimgrey")
    return figure, list(figure.subplots(panels, sharex=True, squeeze=False)[:, 0])


def _mean_curve(rows: pd.DataFrame, column: str) -> pd.Series:
    """A world that has stopped counts with its last value, or the mean would jump as it leaves."""
    return rows.pivot(index="day", columns="world", values=column).ffill().mean(axis=1)


def _marker(curve: pd.Series) -> str:
    return "o" if len(curve) == 1 else ""


def _log_days(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.xaxis.set_minor_formatter("")
