"""The figures of the microgrid study."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....agents.kinds.microgrid.site import SiteDispatch
from ....core.arrays import Floats
from ...reports.figures import (
    FAINT,
    INK,
    MUTED,
    PALETTE,
    house_style,
    label_hours,
    new_figure,
    shorten,
    stacked_panels,
    to_png_with_legend,
)
from .cases import Cases

_COLUMNS, _MOST_BATTERIES = 2, 8


@house_style()
def draw_bids(bids: pd.DataFrame, footnote: str) -> bytes:
    figure = new_figure(4.8, footnote)
    prices, quantities = stacked_panels(figure, 2)
    markets = (
        ("day-ahead", "day_ahead_price", "energy_mw"),
        ("real time", "real_time_price", "real_time_mw"),
        ("reserve", "reserve_price", "reserve_mw"),
    )
    for place, (name, price, quantity) in enumerate(markets):
        prices.plot(bids["hour"], bids[price], ".-", label=name)
        quantities.bar(bids["hour"] + 0.28 * (place - 1), bids[quantity], 0.28)
    prices.set(title="Expected prices", ylabel="Per MWh")
    quantities.set(title="Sales", ylabel="MW")
    label_hours(quantities, len(bids))
    return to_png_with_legend(figure, columns=5)


@house_style()
def draw_schedules(cases: Cases, footnote: str) -> bytes:
    figure, plan = new_figure(5.2, footnote), cases.plan
    ahead, real = stacked_panels(figure, 2)
    weather, probability = cases.outlook.scenarios
    mean = SiteDispatch(*(np.tensordot(probability, each, 1) for each in plan.real_time))
    _supply(ahead, plan.ahead, plan.bids.exchange, cases.outlook.forecast.load)
    _supply(real, mean, probability @ plan.export, probability @ (weather.load + plan.losses))
    ahead.set(title="Day-ahead, on the forecast", ylabel="MW")
    real.set(title="Real time, expected; the load includes losses", ylabel="MW")
    label_hours(real, cases.site.periods)
    return to_png_with_legend(figure, columns=5)


@house_style()
def draw_storage(cases: Cases, footnote: str) -> bytes:
    site, plan = cases.site, cases.plan
    names, hours = site.battery_names[:_MOST_BATTERIES], np.arange(1, site.periods + 1)
    columns = min(len(names), _COLUMNS)
    rows = -(-len(names) // columns)
    figure = new_figure(0.9 + 1.8 * rows, footnote)
    for index, name in enumerate(names):
        axes, real = figure.add_subplot(rows, columns, index + 1), plan.real_time_energy[..., index]
        axes.plot(hours, plan.ahead_energy[:, index], ".-", label="day-ahead")
        axes.plot(hours, cases.outlook.scenarios.probability @ real, ".-", label="real time, mean")
        spread = real.min(axis=0), real.max(axis=0)
        axes.fill_between(hours, *spread, color=PALETTE[1], alpha=0.25, lw=0, label="all scenarios")
        for limit in (site.batteries.min_energy, site.batteries.max_energy):
            axes.axhline(limit[index], color=MUTED, linestyle=":", linewidth=0.8)
        axes.set(title=shorten(name), ylabel="" if index % columns else "MWh")
        label_hours(axes, site.periods, "Hour" if index >= len(names) - columns else "")
    return to_png_with_legend(figure, columns=5)


@house_style()
def draw_sensitivities(scaling: pd.DataFrame, calls: pd.DataFrame, footnote: str) -> bytes:
    figure = new_figure(4.6, footnote)
    panels = figure.subplots(2, 2, sharex="col")
    sides = (
        (scaling, "factor", "Uniform scaling", "Factor on the real-time price"),
        (calls, "call_share", "Calls of reserve", "Called share"),
    )
    for (cost, reserve), (table, across, title, label) in zip(panels.T, sides, strict=True):
        cost.plot(table[across], table["expected_cost"], ".-", label="as planned")
        bound = table["expected_cost"] - table["doubt"]
        cost.fill_between(
            table[across], bound, table["expected_cost"], color=FAINT, lw=0, label="solver's gap"
        )
        reserve.plot(table[across], table["reserve_mwh"], ".-", color=PALETTE[2])
        cost.set(title=title)
        reserve.set(xlabel=label, xticks=table[across])
    panels[0, 0].plot(scaling["factor"], scaling["worst_cost"], ".--", label="at the worst prices")
    panels[0, 0].set(ylabel="Expected cost")
    panels[1, 0].set(ylabel="Reserve sold, MWh")
    return to_png_with_legend(figure, columns=5)


def _supply(axes: Axes, dispatch: SiteDispatch, export: Floats, load: Floats) -> None:
    hours, above, below = np.arange(1, load.size + 1), 0.0 * load, 0.0 * load
    parts = (
        ("sun and wind", dispatch.renewable.sum(axis=-1), PALETTE[2]),
        ("units", dispatch.output.sum(axis=-1), PALETTE[1]),
        ("batteries", (dispatch.discharge - dispatch.charge).sum(axis=-1), PALETTE[4]),
        ("main grid", -export, FAINT),
    )
    axes.use_sticky_edges = False
    for name, power, colour in parts:
        axes.bar(hours, power, bottom=np.where(power > 0, above, below), color=colour, label=name)
        above, below = above + power.clip(0.0), below + power.clip(max=0.0)
    axes.plot(hours, load, ".-", color=INK, label="load")
