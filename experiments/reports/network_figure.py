"""The network, with its prices, its agents and the lines that reach their limits."""

from collections import defaultdict

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...core.arrays import Floats
from ..results.run import RunFigures
from .figures import ALERT, FAINT, INK, MUTED, new_figure, shorten
from .network_layout import feeder_layout, mesh_layout
from .parts import percent
from .run_figures import currency_of, differs_between_buses, price_by_hour_and_bus

_PRICE_COLOURS = "YlGnBu"
_MOST_BUSES_NUMBERED = 130
_MOST_SITES_NAMED = 12
_MOST_LINES_NAMED = 6
_DARK_SHADE = 0.55  # of the colour scale; numbers on darker buses are white


def line_loading(result: RunFigures) -> pd.DataFrame:
    """By line: its ends and limit, its mean flow either way, and how often it is at the limit."""
    hourly = result.tables["flows"].groupby(["line", "period"]).mean()
    return (
        result.tables["lines"]
        .set_index("line")
        .assign(
            mean_mw=hourly["flow_mw"].abs().groupby("line").mean(),
            binding_share=hourly["binding_share"].groupby("line").mean(),
            worst_hour=hourly["binding_share"].unstack().idxmax(axis=1),
        )
    )


def network_figure(result: RunFigures) -> Figure:
    lines, buses = line_loading(result), pd.Index(result.prices["bus"].unique())
    ends = np.column_stack([buses.get_indexer(lines[end]) for end in ("from_bus", "to_bus")])
    graph = nx.empty_graph(len(buses))
    graph.add_edges_from(ends.tolist())
    is_feeder = nx.is_tree(graph)
    places = feeder_layout(graph) if is_feeder else mesh_layout(graph)
    figure, axes, diameter = _canvas(places, is_feeder)
    segments = places[ends]
    if is_feeder:
        segments = _draw_drops(axes, segments)
    _draw_lines(axes, segments, lines, diameter)
    sites = _agents_by_bus(result)
    _draw_buses(axes, result, buses, places, buses.isin(list(sites)), diameter)
    if len(sites) <= _MOST_SITES_NAMED and len(buses) <= _MOST_BUSES_NUMBERED:
        for bus, names in sites.items():
            label = shorten(names[0], 14) + (f" +{len(names) - 1}" if len(names) > 1 else "")
            _tag(axes, label, places[buses.get_loc(bus)], max(diameter, 6) / 2 + 3, INK)
    _add_legend(figure, congested=bool(lines["binding_share"].any()))
    return figure


def _canvas(places: Floats, is_feeder: bool) -> tuple[Figure, Axes, float]:
    """Also the diameter, in points, that a bus has room for."""
    columns, rows = np.ptp(places, axis=0) + 1
    if is_feeder:
        inches = float(np.clip(0.6 * rows, 1.6, 6.0))
        diameter = 0.7 * 72 * min(6.2 / columns, inches / rows)
    else:
        inches = 4.0 if len(places) <= 40 else 5.8
        diameter = 115 / np.sqrt(len(places))
    figure = new_figure(inches + 0.7)
    axes = figure.subplots()
    axes.set_axis_off()
    axes.margins(0.05, 0.45 / inches)
    return figure, axes, float(np.clip(diameter, 1.5, 17))


def _draw_drops(axes: Axes, segments: Floats) -> Floats:
    """A branch drops from its parent, then runs level. Returns the level parts."""
    left_first = np.argsort(segments[:, :, :1], axis=1)
    parent, child = np.take_along_axis(segments, left_first, axis=1).transpose(1, 0, 2)
    corner = np.column_stack([parent[:, 0], child[:, 1]])
    drops = np.stack([parent, corner], axis=1)
    axes.add_collection(LineCollection(list(drops), colors=FAINT, linewidths=1, zorder=1))
    return np.stack([corner, child], axis=1)


def _draw_lines(axes: Axes, segments: Floats, lines: pd.DataFrame, diameter: float) -> None:
    load = (lines["mean_mw"] / max(lines["mean_mw"].max(), 1e-9)).to_numpy()
    widths = (1 + 3 * load) * np.clip(diameter / 12, 0.5, 1)
    axes.add_collection(LineCollection(list(segments), colors=FAINT, linewidths=widths, zorder=1))
    share = lines["binding_share"].to_numpy()
    tight = share > 0
    red = LineCollection(list(segments[tight]), colors=ALERT, capstyle="round", zorder=2)
    red.set_linewidth(np.maximum(widths[tight], 3))
    axes.add_collection(red)
    if tight.sum() <= _MOST_LINES_NAMED:
        # Parallel lines share a place, and so a label.
        labels = {tuple(segments[i].mean(axis=0)): share[i] for i in np.argsort(share) if tight[i]}
        for middle, value in labels.items():
            _tag(axes, percent(value), np.array(middle), -diameter / 2 - 3, ALERT)


def _draw_buses(
    axes: Axes,
    result: RunFigures,
    buses: pd.Index,
    places: Floats,
    hosts: np.ndarray,
    diameter: float,
) -> None:
    by_hour = price_by_hour_and_bus(result)[buses]
    price = by_hour.mean()
    colours, shade = np.ones((len(buses), 4)), np.zeros(len(buses))
    if differs_between_buses(price.to_frame().T):
        scale = axes.scatter([], [], c=[], cmap=_PRICE_COLOURS, vmin=price.min(), vmax=price.max())
        label = f"Mean price, {currency_of(result)} per MWh"
        axes.figure.colorbar(scale, ax=axes, label=label, pad=0.02, shrink=0.85, aspect=25)
        shade = ((price - price.min()) / (price.max() - price.min())).to_numpy()
        colours = colormaps[_PRICE_COLOURS](shade)
    for chosen, marker, size, edge, width in (
        (~hosts, "o", diameter, MUTED, min(diameter / 20, 0.6)),
        (hosts, "s", max(diameter, 6), INK, 1.3),
    ):
        style = {"marker": marker, "edgecolors": edge, "linewidths": width, "zorder": 3}
        axes.scatter(*places[chosen].T, s=size**2, c=colours[chosen], **style)  # type: ignore[arg-type,misc]
    digits = max(len(str(bus)) for bus in buses)
    font_size = min(1.45 * diameter / max(digits, 2), 0.52 * diameter, 8)
    if len(buses) <= _MOST_BUSES_NUMBERED and font_size >= 4.5:
        for bus, (x, y), dark in zip(buses, places, shade > _DARK_SHADE, strict=True):
            colour = "white" if dark else INK
            text = axes.text(x, y, str(bus), size=font_size, color=colour, zorder=4)
            text.set(ha="center", va="center_baseline", in_layout=False)


def _tag(axes: Axes, label: str, place: Floats, points_above: float, colour: str) -> None:
    axes.annotate(
        label,
        (place[0], place[1]),
        (0, points_above),
        textcoords="offset points",
        ha="center",
        va="bottom" if points_above > 0 else "top",
        color=colour,
        size=8.5,
        weight="bold",
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.8},
        zorder=5,
    )


def _add_legend(figure: Figure, congested: bool) -> None:
    entries = {
        "bus with an agent": Line2D([], [], ls="", marker="s", ms=8, mfc="white", mec=INK),
        "line, wider for more flow": Line2D([], [], color=FAINT, linewidth=2.5),
    }
    if congested:
        entries["line that reaches its limit"] = Line2D([], [], color=ALERT, linewidth=3)
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=3)


def _agents_by_bus(result: RunFigures) -> dict[int, list[str]]:
    sites = defaultdict(list)
    for name, agent in result.scenario["agents"].items():
        sites[agent["bus"]].append(name)
    return sites
