"""The figures of the Stackelberg study."""

import pandas as pd

from ...reports.figures import (
    FAINT,
    INK,
    PALETTE,
    house_style,
    label_hours,
    new_figure,
    to_png_with_legend,
)
from .trials import PLAYERS

_WEIGHT_TICKS = (0, 0.25, 0.5, 1, 2, 5, 10, 30)
_PAPERS_RANGE = 0.5


@house_style()
def draw_risk(risk: pd.DataFrame, footnote: str) -> bytes:
    figure, weight = new_figure(5.2, footnote), risk["risk_weight"]
    (sales, price), (profit, cvar) = figure.subplots(2, 2, sharex=True)
    for axes, column in ((sales, "forward_mwh"), (profit, "profit"), (cvar, "cvar_mwh")):
        for player in PLAYERS:
            axes.plot(weight, risk[f"{player}_{column}"], ".-", label=player)
    price.plot(weight, risk["forward_price"], ".-", color=INK)
    sales.set(title="Forward sales", ylabel="MWh")
    price.set(title="Forward price", ylabel="For a MWh")
    profit.set(title="Expected profit", ylabel="For the hour", xlabel="Risk weight")
    cvar.set(title="CVaR of the shortfall", ylabel="MWh", xlabel="Risk weight")
    sales.set_xscale("symlog", linthresh=_PAPERS_RANGE, linscale=0.7)
    sales.set_xticks(_WEIGHT_TICKS, [f"{each:g}" for each in _WEIGHT_TICKS])
    sales.set_xlim(-0.03, 1.15 * weight.max())
    for axes in figure.axes:
        axes.axvspan(0, _PAPERS_RANGE, color=FAINT, alpha=0.2, linewidth=0)
    return to_png_with_legend(figure, columns=4)


@house_style()
def draw_day(day: pd.DataFrame, footnote: str) -> bytes:
    figure, hour = new_figure(4.8, footnote), day["hour"]
    for axes, player in zip(figure.subplots(2, 2).flat, PLAYERS, strict=True):
        available = day[f"{player}_available_mwh"]
        axes.fill_between(hour, available, color=FAINT, alpha=0.35, linewidth=0, label="available")
        axes.plot(hour, day[f"{player}_forward_mwh"], ".-", color=PALETTE[0], label="sold forward")
        axes.plot(hour, day[f"{player}_output_mwh"], color=PALETTE[1], label="output")
        axes.set(title=player.capitalize(), ylabel="MWh")
        label_hours(axes, len(day))
    return to_png_with_legend(figure, columns=4)


@house_style()
def draw_demand(demand: pd.DataFrame, footnote: str) -> bytes:
    figure = new_figure(3.0, footnote)
    panels = {
        "forward_price": ("Forward price", "For a MWh"),
        "spot_price": ("Mean spot price", "For a MWh"),
        "utility_profit": ("The utility's profit", "For the hour"),
    }
    for axes, (column, (title, unit)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        for game, style in (("stackelberg", ".-"), ("cournot", ".--")):
            rows = demand[demand["game"] == game]
            axes.plot(rows["demand_mw"], rows[column], style, label=game.capitalize())
        axes.set(title=title, xlabel="Demand, MW", ylabel=unit)
    return to_png_with_legend(figure, columns=4)
