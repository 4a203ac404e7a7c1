"""A dated run's figures: its prices and dispatch over time, and its errors."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..results.run import RunFigures
from .figures import FAINT, INK, PALETTE, new_figure, shorten
from .run_figures import currency_of, footnote_of, signed_panels

_STYLES = {"observed_price": ("observed", INK), "energy_price": ("simulated", PALETTE[1])}
_MOST_PERIODS_IN_DETAIL = 24 * 35  # a longer series is drawn as daily means too
_MOST_MONTHS_NAMED = 12


def has_observed_prices(result: RunFigures) -> bool:
    return bool(result.summary["metrics"].get("scored_hours"))


def series_figure(result: RunFigures) -> Figure:
    prices = _prices(result)
    views = {"Energy price": prices}
    if _is_long(result):
        views["Daily mean"] = prices.resample("D").mean()
    figure, panels = signed_panels(result, len(views), 2.1)
    for axes, (title, shown) in zip(panels, views.items(), strict=True):
        width = 0.4 if len(shown) > _MOST_PERIODS_IN_DETAIL else 1.1
        marker = "o" if len(shown) == 1 else ""
        for name in shown:
            label, colour = _STYLES[str(name)]
            times, values = _plain_times(shown), shown[name].to_numpy()
            axes.plot(times, values, color=colour, linewidth=width, marker=marker, label=label)
        axes.set(title=title, ylabel=_price_unit(result))
    label_dates(panels[-1], result)
    _add_legend(panels[0])
    return figure


def duration_figure(result: RunFigures) -> Figure:
    """Beside observed prices, both curves are of the periods that have one."""
    prices = _prices(result).dropna()
    figure, (axes,) = signed_panels(result, 1, 2.2)
    shares = np.linspace(0.0, 1.0, len(prices) + 1)
    for name in prices:
        label, colour = _STYLES[str(name)]
        falling = np.sort(prices[name])[::-1]
        heights = np.append(falling, falling[-1])
        axes.plot(shares, heights, drawstyle="steps-post", color=colour, linewidth=1.4, label=label)
    axes.set(title="Price duration curve", ylabel=_price_unit(result), xlim=(-0.01, 1.01))
    axes.set_xlabel("Share of the time with at least that price")
    axes.xaxis.set_major_formatter(PercentFormatter(1.0))
    _add_legend(axes)
    return figure


def errors_figure(result: RunFigures) -> Figure:
    prices = _prices(result).dropna()
    error, times = prices["energy_price"] - prices["observed_price"], pd.DatetimeIndex(prices.index)
    figure = new_figure(3.1, footnote_of(result))
    by_hour, by_month = figure.subplots(1, 2, sharey=True)

    _draw_errors(by_hour, error, times.hour)
    by_hour.set(title="Error by hour of the day", ylabel=_price_unit(result))
    by_hour.set(xlabel=f"Hour's start, {_zone(result)}", xticks=range(0, 24, 3))

    months = 12 * times.year + times.month - 1
    _draw_errors(by_month, error, months)
    first, last = months.min(), months.max()
    named = range(first, last + 1, (last - first) // _MOST_MONTHS_NAMED + 1)
    labels = [f"{month // 12}-{month % 12 + 1:02}" for month in named]
    by_month.set_xticks(named, labels, rotation=90, fontsize=8)
    by_month.set(title="Error by month", xlim=(first - 1, last + 1))
    figure.legend(*by_hour.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def dispatch_figure(result: RunFigures) -> Figure:
    """A technology's net sales are stacked upwards, and its net purchases downwards."""
    mw = _by_technology(result)
    sales, purchases = mw.clip(lower=0.0), mw.clip(upper=0.0)
    step = pd.Timedelta(hours=result.scenario.get("period_hours", 1.0))
    title = "Dispatch by technology"
    if _is_long(result):
        sales, purchases = sales.resample("D").mean(), purchases.resample("D").mean()
        step, title = pd.Timedelta(days=1), f"{title}, daily means"
    starts = _plain_times(sales)
    edges = np.append(starts, starts[-1] + step.to_timedelta64())

    figure, (axes,) = signed_panels(result, 1, 2.7)
    colours = (*PALETTE, FAINT)
    for side in (purchases, sales):
        layers = np.vstack([side, side.iloc[-1]]).T
        bands = axes.stackplot(edges, layers, colors=colours, step="post", linewidth=0)
    figure.legend(bands[::-1], map(shorten, mw.columns[::-1]), loc="outside right upper")
    axes.set(title=title, ylabel="MW")
    axes.yaxis.set_major_locator(MaxNLocator(7))
    axes.yaxis.set_major_formatter("{x:,g}")
    label_dates(axes, result)
    return figure


def _is_long(result: RunFigures) -> bool:
    return result.tables["dated_markets"]["time"].nunique() > _MOST_PERIODS_IN_DETAIL


def _prices(result: RunFigures) -> pd.DataFrame:
    """By local time, as means over the worlds."""
    names = list(_STYLES) if has_observed_prices(result) else ["energy_price"]
    prices = result.tables["dated_markets"].groupby("time")[names].mean().round(6)
    return prices.tz_convert(_zone(result))


def _by_technology(result: RunFigures) -> pd.DataFrame:
    """MW by local time, the largest first. Beyond the palette, the smallest are added up."""
    rows = result.tables["dated_dispatch"].groupby(["time", "technology"], observed=True)
    mw = rows["mw"].sum().unstack() / result.summary["worlds"]
    mw.columns = mw.columns.astype(str)
    mw = mw[mw.abs().sum().sort_values(ascending=False, kind="stable").index]
    if mw.shape[1] > len(PALETTE) + 1:
        named, rest = mw.iloc[:, : len(PALETTE)], mw.iloc[:, len(PALETTE) :]
        mw = pd.concat([named, rest.sum(axis=1).rename(f"{rest.shape[1]} others")], axis=1)
    return mw.tz_convert(_zone(result))


def _draw_errors(axes: Axes, error: pd.Series, groups: pd.Index) -> None:
    size, bias = error.abs().groupby(groups).mean(), error.groupby(groups).mean()
    axes.bar(size.index, size, color=PALETTE[5], label="mean absolute error")
    label = "mean error: simulated less observed"
    axes.plot(bias, color=INK, marker="o", markersize=3, linewidth=1, label=label)
    axes.axhline(0.0, color=FAINT, linewidth=0.8)
    axes.grid(False, axis="x")


def _plain_times(table: pd.DataFrame) -> np.ndarray:
    """In UTC. Matplotlib converts times with a zone one by one."""
    return pd.DatetimeIndex(table.index).tz_convert(None).to_numpy()


def label_dates(axes: Axes, result: RunFigures, most_ticks: int = 13) -> None:
    zone = _zone(result)
    ticks = AutoDateLocator(zone, minticks=4, maxticks=most_ticks)
    axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(ticks, zone))
    axes.set_xlabel(f"Time in {zone}")
    axes.margins(x=0.0)


def _add_legend(axes: Axes) -> None:
    if len(axes.lines) > 1:
        legend = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
        for line in legend.get_lines():
            line.set_linewidth(1.6)


def _zone(result: RunFigures) -> str:
    return str(result.summary["dates"]["time_zone"])


def _price_unit(result: RunFigures) -> str:
    return f"{currency_of(result)} per MWh"
