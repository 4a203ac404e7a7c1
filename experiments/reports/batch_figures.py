"""A batch's figures, which set its cells side by side."""

from itertools import product

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..results.batch import BatchResult
from .figures import INK, PALETTE, label_hours, new_figure, shorten, stacked_panels
from .metric_names import PRICE_UNITS, describe
from .run_figures import frame_nash_conv, label_days

_SPREAD_METRICS = ("nash_conv_share", "mean_energy_price", "total_profit")
_MOST_CELLS_NAMED = 36
_MOST_BANDS = 4
_BAND = (0.1, 0.9)


def cell_names(batch: BatchResult) -> list[str]:
    """Each cell's swept values, and the number that it has in the stored tables."""
    if not batch.summary["sweep"]:
        return ["All runs"]
    cells = product(*batch.summary["sweep"].values())
    return [f"{', '.join(values)} (#{cell})" for cell, values in enumerate(cells)]


def cell_heading(batch: BatchResult) -> str:
    return ", ".join(batch.summary["sweep"]) or "Cell"


def has_bands(batch: BatchResult) -> bool:
    return batch.summary["cells"] <= _MOST_BANDS and batch.summary["runs"] > 1


def is_backtest(batch: BatchResult) -> bool:
    """Whether runs finished, and none sought better bids."""
    return bool(batch.summary["finished_runs"] and batch.runs["nash_conv"].isna().all())


def spread_figure(batch: BatchResult) -> Figure:
    names = cell_names(batch)
    figure = new_figure(1.2 + 0.26 * min(len(names), _MOST_CELLS_NAMED))
    shown = [name for name in _SPREAD_METRICS if batch.runs[name].notna().any()]
    panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    for axes, name in zip(panels, shown, strict=True):
        metric = describe(name, shorten(batch.summary["currency"], 10))
        _draw_spread(axes, batch.runs.groupby("cell")[name], len(names))
        axes.set(title=metric.label, xlabel=metric.unit)
        axes.locator_params("x", nbins=3)
        if metric.is_share:
            axes.xaxis.set_major_formatter(PercentFormatter(1.0))
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    if len(names) <= _MOST_CELLS_NAMED:
        panels[0].set_yticks(range(len(names)), [shorten(name, 28) for name in names])
    else:
        panels[0].set_ylabel("Cell")
    return figure


def prices_figure(batch: BatchResult) -> Figure:
    markets = batch.tables["markets"]
    shown = [name for name in PRICE_UNITS if f"{name}_price" in markets]
    figure = new_figure(max(0.8 + 1.8 * len(shown), 2.9))
    panels = stacked_panels(figure, len(shown))
    for axes, name in zip(panels, shown, strict=True):
        for cell, rows in markets.groupby("cell"):
            price = rows.pivot(index="period", columns="replication", values=f"{name}_price")
            _draw_cell(axes, batch, cell, price.round(6))
        unit = PRICE_UNITS[name].format(shorten(batch.summary["currency"], 10))
        axes.set(title=f"{name.capitalize().replace('_', '-')} price", ylabel=unit)
    label_hours(panels[-1], markets["period"].max())
    _add_legend(figure, panels[0], batch)
    return figure


def learning_figure(batch: BatchResult) -> Figure:
    figure, currency = new_figure(4.4), shorten(batch.summary["currency"], 10)
    panels = stacked_panels(figure, 2)
    curves = {"energy_price": "mean_energy_price", "total_profit": "total_profit"}
    for axes, (column, name) in zip(panels, curves.items(), strict=True):
        for cell, rows in batch.tables["history"].groupby("cell"):
            by_run = rows.pivot(index="day", columns="replication", values=column)
            _draw_cell(axes, batch, cell, by_run.ffill().round(6))
        metric = describe(name, currency)
        axes.set(title=metric.label, ylabel=metric.unit)
    label_days(panels[-1], int(batch.tables["history"]["day"].max()))
    _add_legend(figure, panels[0], batch)
    return figure


def nash_conv_figure(batch: BatchResult) -> Figure:
    figure = new_figure(3.2)
    axes = figure.subplots()
    for cell, rows in batch.tables["checks"].groupby("cell"):
        shares = rows.pivot(index="day", columns="replication", values="nash_conv_share")
        _draw_cell(axes, batch, cell, shares.ffill())
    frame_nash_conv(axes, batch.summary["tolerance"])
    _add_legend(figure, axes, batch)
    return figure


def _draw_spread(axes: Axes, by_cell: "pd.api.typing.SeriesGroupBy", cells: int) -> None:
    """A box plot without outliers, drawn as lines so that hundreds of cells stay quick."""
    levels = by_cell.quantile([0.0, 0.25, 0.5, 0.75, 1.0]).unstack().round(6)
    least, lower, median, upper, most = levels.to_numpy(float).T
    scale = min(1.0, _MOST_CELLS_NAMED / cells)
    colours = [_colour(cell, cells) for cell in levels.index]
    axes.hlines(levels.index, least, most, colours, linewidth=1.2 * scale)
    axes.hlines(levels.index, lower, upper, colours, linewidth=9 * scale)
    axes.plot(median, levels.index, "o", ms=4.5 * scale, mfc="white", mec=INK, mew=0.8)
    axes.grid(False, axis="y")


def _draw_cell(axes: Axes, batch: BatchResult, cell: int, by_run: pd.DataFrame) -> None:
    cells = batch.summary["cells"]
    colour, alpha = _colour(cell, cells), 1.0 if cells <= len(PALETTE) else 0.4
    axes.plot(by_run.mean(axis=1), "o-", color=colour, alpha=alpha, ms=3, label=str(cell))
    if has_bands(batch):
        low, high = (by_run.quantile(level, axis=1) for level in _BAND)
        if len(by_run) > 1:
            axes.fill_between(by_run.index, low, high, color=colour, alpha=0.15, linewidth=0)
        else:
            axes.vlines(by_run.index, low, high, color=colour, alpha=0.2, linewidth=8)


def _colour(cell: int, cells: int) -> str:
    return PALETTE[cell if cells <= len(PALETTE) else 0]


def _add_legend(figure: Figure, axes: Axes, batch: BatchResult) -> None:
    names, entries = cell_names(batch), {}
    for line, label in zip(*axes.get_legend_handles_labels(), strict=True):
        if label.isdigit():
            few = len(names) <= len(PALETTE)
            label = shorten(names[int(label)], 28) if few else f"each of {len(names):,} cells"
        entries[label] = line
    figure.legend(list(entries.values()), list(entries), loc="outside right upper")
