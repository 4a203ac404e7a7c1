"""Each zone's price over the calendar."""

import numpy as np
from matplotlib.figure import Figure

from ..results.run import RunFigures
from .calendar_axis import CalendarAxis
from .figures import FAINT, PALETTE, shorten
from .run_figures import currency_of, signed_panels

_NAMED_AT_EACH_END = 3  # of the order by mean price, where zones outnumber the colours
_MOST_STEPS_IN_BOLD = 200


def zone_prices_figure(result: RunFigures) -> Figure:
    """Each line is thinner than the one before, so that zones with one price all show."""
    calendar = CalendarAxis(result, result.tables["zone_prices"])
    prices = calendar.means("price", "zone").round(6)
    named, others = list(prices), []
    if len(named) > len(PALETTE):
        ranked = list(prices.mean().sort_values(ascending=False, kind="stable").index)
        named = ranked[:_NAMED_AT_EACH_END] + ranked[-_NAMED_AT_EACH_END:]
        others = ranked[_NAMED_AT_EACH_END:-_NAMED_AT_EACH_END]

    figure, (axes,) = signed_panels(result, 1, 2.5)
    edges = calendar.edges
    widths = np.linspace(2.4, 1.0, len(named)) * (1 if len(prices) <= _MOST_STEPS_IN_BOLD else 0.5)
    lines = [
        axes.stairs(prices[zone], edges, baseline=None, color=colour, linewidth=width, zorder=3)
        for zone, colour, width in zip(named, PALETTE, widths, strict=False)
    ]
    faint = [
        axes.stairs(prices[zone], edges, baseline=None, color=FAINT, linewidth=0.6)
        for zone in others
    ]
    labels = [shorten(zone) for zone in named] + [f"{len(others)} others"] * bool(others)
    figure.legend(lines + faint[:1], labels, loc="outside right upper")
    unit = f"{currency_of(result)} per MWh"
    axes.set(title=calendar.title("Energy price by zone"), ylabel=unit)
    calendar.label(axes)
    return figure
