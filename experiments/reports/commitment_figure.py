"""When each unit is on over the calendar, and how hard it runs."""

import math

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...core.arrays import Floats
from ..results.run import RunFigures
from .calendar_axis import CalendarAxis
from .figures import new_figure, shorten
from .run_figures import footnote_of
from .run_tables import NOTHING

MOST_UNITS_NAMED = 100

_MOST_ROWS_OF_GROUPS = 50
_BAR_HEIGHT = 0.84  # of a row, for a unit that is always on
_COLOURS = ListedColormap(colormaps["YlGnBu"](np.linspace(0.2, 0.95, 128)))  # none is near white


def commitment_figure(result: RunFigures) -> Figure:
    """A bar's height is the share of passes in which the unit is on, and its colour its load."""
    table = result.tables["commitment"]
    calendar = CalendarAxis(result, table)
    on, mw = (calendar.means(column, "unit").T for column in ("on_share", "mw"))
    use = pd.DataFrame({"on": on.mean(axis=1).round(6), "mw": mw.mean(axis=1)})
    order = use.sort_values(["on", "mw"], ascending=False, kind="stable").index
    is_named = len(order) <= MOST_UNITS_NAMED
    units_a_row = 1 if is_named else math.ceil(len(order) / _MOST_ROWS_OF_GROUPS)

    row = np.arange(len(order)) // units_a_row
    highest_mw = on.mul(_highest_output(table), axis=0).loc[order].groupby(row).sum()
    load = mw.loc[order].groupby(row).sum() / highest_mw.clip(lower=NOTHING)
    share = on.loc[order].groupby(row).mean().to_numpy()
    bars = _bars(calendar.edges, share, load.to_numpy(), units_a_row)

    row_inches = float(np.clip(5.0 / len(share), 0.115, 0.3))
    inches = max(row_inches * len(share), 1.1)
    figure = new_figure(1.2 + inches, footnote_of(result))
    axes = figure.subplots()
    axes.add_collection(bars)
    axes.set(title=calendar.title("Units that are on"), ylim=(len(share) * units_a_row + 0.5, 0.5))
    axes.grid(False, axis="y")
    calendar.label(axes)
    if is_named:
        size = min(62 * row_inches, 9.5)
        axes.set_yticks(range(1, len(order) + 1), map(shorten, order), fontsize=size)
    else:
        axes.set_ylabel(f"Units, counted from the most used; {units_a_row} to a row")
    scale = figure.colorbar(bars, pad=0.02, shrink=min(2.5 / inches, 1), aspect=16, anchor=(0, 1))
    scale.set_label("Output, as a share\nof its highest")
    scale.ax.yaxis.set_major_formatter(PercentFormatter(1.0))
    return figure


def _highest_output(table: pd.DataFrame) -> pd.Series:
    """MW by unit, in the passes in which it is on."""
    while_on = table["mw"] / table["on_share"].clip(lower=NOTHING)
    return while_on.groupby(table["unit"], observed=True).max()


def _bars(edges: Floats, share: Floats, load: Floats, units_a_row: int) -> PolyCollection:
    """`share` and `load` are [row, step]. The axis counts units downwards, from 1."""
    row, step = np.nonzero(share > NOTHING)
    left, right = edges[step], edges[step + 1]
    foot = 0.5 + units_a_row * (row + (1 + _BAR_HEIGHT) / 2)
    top = foot - units_a_row * _BAR_HEIGHT * share[row, step]
    corners = np.array([(left, foot), (right, foot), (right, top), (left, top)])
    return PolyCollection(
        list(corners.transpose(2, 0, 1)),
        array=load[row, step],
        cmap=_COLOURS,
        norm=Normalize(0.0, 1.0),
        linewidths=0,
        antialiased=False,
    )
