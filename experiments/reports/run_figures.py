"""A run's figures over the hours and the days, drawn from its stored tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ..results.run import RunFigures
from .figures import FAINT, INK, PALETTE, label_hours, new_figure, shorten, stacked_panels
from .metric_names import PRICE_UNITS
from .parts import number

MOST_AGENTS_MAPPED = 20

_MOST_BUSES_NAMED = 40
_POINTS_PER_DOUBLING = 6
_SAME_PRICE = 1e-6


def price_by_hour_and_bus(result: RunFigures) -> pd.DataFrame:
    return result.prices.groupby(["period", "bus"])["price"].mean().unstack()


def buses_are_zones(result: RunFigures) -> bool:
    """Zones without a network are stored as buses, numbered in their order."""
    return "zones" in result.tables and "lines" not in result.tables


def place_names(result: RunFigures) -> tuple[str, str]:
    """What one and several of the places that have a price are called."""
    return ("zone", "zones") if buses_are_zones(result) else ("bus", "buses")


def differs_between_buses(price: pd.DataFrame) -> bool:
    return bool((price.max(axis=1) - price.min(axis=1)).max() > _SAME_PRICE)


def currency_of(result: RunFigures) -> str:
    return shorten(result.summary["currency"], 10)


def period_name(result: RunFigures) -> str:
    return "Hour" if result.scenario.get("period_hours", 1) == 1 else "Period"


def storage_figure(result: RunFigures) -> Figure:
    stored = _by_agent_and_hour(result.awards, "stored_mwh")
    stored = stored[stored.max(axis=1) > 0].iloc[: len(PALETTE)]
    figure, (axes,) = signed_panels(result, 1, 1.7)
    if len(stored):
        lines = axes.plot(stored.T, marker="o", markersize=3.5)
        figure.legend(lines, map(shorten, stored.index), loc="outside right upper")
    axes.set(title="Energy stored, at each period's end", ylabel="MWh", ylim=(0, None))
    label_hours(axes, stored.shape[1], period_name(result))
    return figure


def prices_figure(result: RunFigures) -> Figure:
    markets = result.tables["markets"].groupby("period").mean()
    shown = [name for name in PRICE_UNITS if f"{name}_price" in markets]
    figure, panels = signed_panels(result, len(shown), 1.7)
    for axes, name in zip(panels, shown, strict=True):
        price = markets[f"{name}_price"]
        axes.plot(price.round(6), marker="o", markersize=3.5, label="mean")
        unit = PRICE_UNITS[name].format(currency_of(result))
        axes.set(title=f"{name.capitalize().replace('_', '-')} price", ylabel=unit)
        if price.isna().all():
            axes.text(0.5, 0.5, "No price was set", ha="center", transform=axes.transAxes)
            axes.set_yticks([])
        elif len(price) == 1:
            place = (1, price.iloc[0])
            axes.annotate(number(place[1]), place, (8, 0), textcoords="offset points", va="center")
    by_bus = price_by_hour_and_bus(result)
    if differs_between_buses(by_bus):
        low, high = by_bus.min(axis=1), by_bus.max(axis=1)
        _, places = place_names(result)
        panels[0].fill_between(by_bus.index, low, high, alpha=0.2, label=f"range over {places}")
        _legend_beside_title(panels[0])
    label_hours(panels[-1], len(markets), period_name(result))
    return figure


def bus_prices_figure(result: RunFigures) -> Figure:
    mean = result.tables["markets"].groupby("period")["energy_price"].mean()
    price = price_by_hour_and_bus(result).T - mean
    place, places = place_names(result)
    if buses_are_zones(result):
        price.index = pd.Index(result.tables["zones"]["zone"].unique())
    named = len(price) <= _MOST_BUSES_NAMED
    if not named:
        price = price.loc[price.mean(axis=1).sort_values(ascending=False, kind="stable").index]
    figure = new_figure(min(1.6 + 0.12 * len(price), 5.2))
    axes = _heat_map(figure, price, "RdBu_r", CenteredNorm(), f"{currency_of(result)} per MWh")
    axes.set(title=f"Energy price at each {place}, less the mean", xlabel=period_name(result))
    axes.set_ylabel((place if named else f"{places}, counted from the dearest").capitalize())
    if named:
        axes.set_yticks(range(1, len(price) + 1), map(shorten, price.index), fontsize=7.5)
    return figure


def learning_figure(result: RunFigures) -> Figure:
    currency, by_agent = currency_of(result), result.tables["agent_history"]
    figure, (bids, profits) = signed_panels(result, 2, 2.0)
    price = _curves(result.tables["history"].assign(agent=""), "energy_price")
    marker = "o" if len(price) == 1 else ""
    price_line = bids.plot(price, color=INK, linewidth=2, marker=marker, zorder=3)
    bid = _curves(by_agent, "bid_price")
    named = bid.shape[1] <= len(PALETTE)
    style = {"linewidth": 1.3} if named else {"linewidth": 0.6, "color": "C0", "alpha": 0.3}
    lines = bids.plot(bid, marker=marker, **style)
    profits.plot(_curves(by_agent, "profit"), marker=marker, **style)
    names = [shorten(name) for name in bid] if named else [f"each of {bid.shape[1]} agents"]
    figure.legend(
        [*price_line, *lines[: len(names)]], ["market price", *names], loc="outside right upper"
    )
    bids.set(
        title="Energy bids and price" if bid.notna().any(axis=None) else "Energy price",
        ylabel=f"{currency} per MWh",
    )
    profits.set(title="Profit", ylabel=f"{currency} a day")
    if result.summary["worlds"] > 1:
        _add_bands(bids, result.tables["history"].assign(agent=""), "energy_price", price_line)
        if named:
            _add_bands(profits, by_agent, "profit", lines)
    label_days(profits, result.summary["days"])
    return figure


def label_days(axes: Axes, last_day: int) -> None:
    axes.set(xlabel="Day (log scale)", xscale="log")
    steps = (1,) if last_day >= 1000 else (1, 2, 5)
    days = [step * 10**power for power in range(10) for step in steps]
    axes.set_xticks([day for day in days if day <= last_day])
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.minorticks_off()


def _add_bands(axes: Axes, history: pd.DataFrame, column: str, lines: list[Line2D]) -> None:
    """The middle 80% of the worlds, in the colour of each agent's line."""
    low, high = (_curves(history, column, quantile) for quantile in (0.1, 0.9))
    for name, line in zip(low, lines, strict=True):
        axes.fill_between(
            low.index, low[name], high[name], color=line.get_color(), alpha=0.15, lw=0
        )


def has_two_estimates(result: RunFigures) -> bool:
    """Whether they ever differ. A result stored without the table `verdicts` has one."""
    if "verdicts" not in result.tables:
        return False
    high, low = result.tables["checks"]["nash_conv"], result.tables["verdicts"]["nash_conv_low"]
    return not np.allclose(high, low, equal_nan=True)


def nash_conv_figure(result: RunFigures) -> Figure:
    figure, (axes,) = signed_panels(result, 1, 2.0)
    checks = _by_check_and_world(result.tables["checks"], "nash_conv_share")
    has_low = has_two_estimates(result)
    style: dict[str, Any] = {"color": "C0", "marker": "o", "markersize": 4, "clip_on": False}
    axes.plot(checks.mean(axis=1), label="high estimate" if has_low else "NashConv", **style)
    if has_low:
        lows = _by_check_and_world(result.tables["verdicts"], "nash_conv_low_share")
        style |= {"linestyle": ":", "markerfacecolor": "white"}
        axes.plot(lows.mean(axis=1), label="low estimate", **style)
    if checks.shape[1] > 1:
        low, high = checks.quantile(0.1, axis=1), checks.quantile(0.9, axis=1)
        label = "middle 80% of worlds"
        if len(checks) > 1:
            axes.fill_between(checks.index, low, high, alpha=0.2, label=label)
        else:
            axes.vlines(checks.index, low, high, linewidth=8, alpha=0.2, label=label)
    check = result.summary["equilibrium"]
    frame_nash_conv(axes, check["tolerance"])
    if check.get("measured_against") == "turnover":
        axes.set_ylabel("NashConv, % of a tenth\nof turnover")
    if has_low:
        figure.legend(loc="outside right upper")
    else:
        _legend_beside_title(axes)
    return figure


def frame_nash_conv(axes: Axes, tolerance: float | None) -> None:
    if tolerance is not None:
        axes.axhline(tolerance, color=INK, linestyle="--", linewidth=1, label="tolerance")
    axes.set(title="Distance from equilibrium", xlabel="Day", ylabel="NashConv, % of profit")
    axes.set(xlim=(0, 1.04 * axes.dataLim.x1), ylim=(0, 1.1 * axes.get_ylim()[1]))
    axes.locator_params("x", integer=True)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))


def gains_figure(result: RunFigures) -> Figure:
    gain = _by_agent_and_hour(result.gains, "gain")
    if len(gain) > MOST_AGENTS_MAPPED:
        largest = gain.sum(axis=1).nlargest(MOST_AGENTS_MAPPED)
        gain = gain.loc[largest.index[largest > 0]]
    figure = new_figure(1.4 + 0.2 * len(gain))
    axes = _heat_map(figure, gain, "Blues", Normalize(vmin=0), f"{currency_of(result)} an hour")
    axes.set(title="Gain from bidding otherwise", xlabel=period_name(result))
    axes.set_yticks(range(1, len(gain) + 1), map(shorten, gain.index))
    return figure


def emissions_figure(result: RunFigures) -> Figure:
    emissions = _by_agent_and_hour(result.awards, "emissions_t")
    names, colours = [shorten(name) for name in emissions.index], list(PALETTE)
    layers = emissions.to_numpy()
    if len(names) > len(PALETTE):
        names, colours, layers = ["all agents"], [FAINT], layers.sum(axis=0, keepdims=True)
    figure = new_figure(2.7)
    axes = figure.subplots()
    edges = np.arange(layers.shape[1] + 1) + 0.5
    bands = [
        axes.stairs(top, edges, baseline=top - layer, fill=True, color=colour, alpha=0.85)
        for layer, top, colour in zip(layers, layers.cumsum(axis=0), colours, strict=False)
    ]
    figure.legend(bands[::-1], names[::-1], loc="outside right upper")
    axes.set(title="Emissions", ylabel="t an hour")
    label_hours(axes, layers.shape[1], period_name(result))
    return figure


def signed_panels(result: RunFigures, count: int, inches: float) -> tuple[Figure, Sequence[Axes]]:
    figure = new_figure(0.9 + inches * count, footnote_of(result))
    return figure, stacked_panels(figure, count)


def footnote_of(result: RunFigures) -> str:
    summary = result.summary
    notes = [shorten(summary["scenario"], 40), f"seed {summary['seed']}"]
    notes += [f"mean of {summary['worlds']:,} worlds"] * (summary["worlds"] > 1)
    notes += ["synthetic data"] * summary["synthetic_data"]
    return ", ".join(notes)


def _legend_beside_title(axes: Axes) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0, columnspacing=1)


def _heat_map(
    figure: Figure, values: pd.DataFrame, colours: str, scale: Normalize, unit: str
) -> Axes:
    """Row 1 is at the top, and the columns are hours."""
    axes, (rows, hours) = figure.subplots(), values.shape
    across, down = np.arange(hours + 1) + 0.5, np.arange(rows + 1) + 0.5
    mesh = axes.pcolormesh(across, down, values.to_numpy(float), cmap=colours, norm=scale)
    figure.colorbar(mesh, label=unit, pad=0.02, aspect=6 * figure.get_figheight())
    axes.invert_yaxis()
    axes.grid(False)
    label_hours(axes, hours)
    return axes


def _by_check_and_world(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """A world that has stopped counts with its last value."""
    return table.pivot(index="day", columns="world", values=column).ffill()


def _by_agent_and_hour(table: pd.DataFrame, column: str) -> pd.DataFrame:
    means = table.groupby(["agent", "period"])[column].mean().unstack()
    return means.loc[table["agent"].unique()]


def _curves(history: pd.DataFrame, column: str, quantile: float | None = None) -> pd.DataFrame:
    """The worlds' mean or a quantile, by day and agent, over equal spans on a log scale."""
    # A world that has stopped counts with its last value, or the mean would jump as it leaves.
    by_world = history.pivot(index="day", columns=["agent", "world"], values=column).ffill()
    by_agent = by_world.T.groupby("agent")
    curves = (by_agent.mean() if quantile is None else by_agent.quantile(quantile)).T
    curves = curves[history["agent"].unique()]
    days = curves.index.to_series()
    span = np.ceil(_POINTS_PER_DOUBLING * np.log2(days))
    weights = curves.notna().mul(np.diff(days, prepend=0), axis=0)
    means = (curves * weights).groupby(span).sum() / weights.groupby(span).sum()
    return means.set_axis(days.groupby(span).max()).round(6)
