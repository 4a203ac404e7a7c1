"""The figures of the reserve game's study."""

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from ...reports.figures import MUTED, PALETTE, house_style, new_figure, to_png, to_png_with_legend

_RULES = {
    "tuned": ("tuned ε", PALETTE[0]),
    "untuned": ("the whole ε", PALETTE[1]),
    "bonferroni": ("Bonferroni, ε/N", PALETTE[2]),
    "unregulated": ("no limit", PALETTE[3]),
}
_TITLES = {
    "joint_rate": ("Joint rate of breaches", "Share of unseen days"),
    "shortfall_mwh": ("Reserve not delivered", "MWh a day"),
    "leader_cost": ("Operator's cost as leader", "$ a day"),
    "extra_cost": ("Its excess over the whole ε", "$ a day"),
    "microgrid_cost": ("A microgrid's cost", "$ a day"),
    "pair_cost": ("Cost of one of the pair", "$ a day"),
    "reserve_mw": ("A microgrid's reserve", "MW"),
}


@house_style()
def draw_radius(radius: pd.DataFrame, target: float, footnote: str) -> bytes:
    columns = [
        ["joint_rate", "shortfall_mwh"],
        ["leader_cost", "reserve_mw"],
        ["microgrid_cost", "pair_cost"],
    ]
    figure = _by_rule(radius, "radius", columns, footnote)
    figure.axes[0].set_xscale("log")
    figure.axes[0].xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    figure.axes[0].xaxis.set_minor_formatter(NullFormatter())
    _mark(figure.axes[0], target)
    return to_png_with_legend(figure, columns=3)


@house_style()
def draw_players(players: pd.DataFrame, target: float, footnote: str) -> bytes:
    figure = _by_rule(players, "microgrids", [["joint_rate", "shortfall_mwh"]], footnote)
    _mark(figure.axes[0], target)
    return to_png_with_legend(figure, columns=3)


@house_style()
def draw_costs(players: pd.DataFrame, footnote: str) -> bytes:
    untuned = players.query("rule == 'untuned'").set_index("microgrids")["leader_cost"]
    shown = players.assign(extra_cost=players["leader_cost"] - players["microgrids"].map(untuned))
    columns = [["leader_cost", "extra_cost"], ["microgrid_cost", "reserve_mw"]]
    return to_png_with_legend(_by_rule(shown, "microgrids", columns, footnote), columns=3)


@house_style()
def draw_convergence(tuning: pd.DataFrame, target: float, footnote: str) -> bytes:
    figure = new_figure(3.2, footnote)
    of_epsilon, of_rate = figure.subplots(1, 2, sharex=True)
    largest = tuning["microgrids"].max()
    for size, tried in tuning.groupby("microgrids"):
        best = _best_so_far(tried, target)
        color = colormaps["viridis_r"](0.1 + 0.9 * size / largest)
        days = tried["evaluation"]
        of_epsilon.step(days, best["epsilon"], where="post", color=color, label=str(size))
        of_rate.step(days, best["tuning_rate"], where="post", color=color)
    band = best["tuning_rate_low"], best["tuning_rate_high"]
    of_rate.fill_between(days, *band, step="post", color=color, alpha=0.12, linewidth=0)
    of_epsilon.set(title="The best ε so far", xlabel="Evaluation")
    of_rate.set(title="Its joint rate", xlabel="Evaluation", ylabel="Share of tuning days")
    of_rate.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    _mark(of_rate, target)
    figure.legend(title="Microgrids", loc="outside upper center", ncols=7)
    return to_png(figure)


def _best_so_far(tried: pd.DataFrame, target: float) -> pd.DataFrame:
    """The cheapest that meets the target, or else the nearest to it."""
    ranked = tried.assign(excess=(tried["tuning_rate"] - target).round(9).clip(lower=0.0))
    firsts = (ranked.iloc[: count + 1] for count in range(len(ranked)))
    return pd.DataFrame(each.sort_values(["excess", "cost"]).iloc[0] for each in firsts)


def _by_rule(table: pd.DataFrame, across: str, columns: list[list[str]], footnote: str) -> Figure:
    figure = new_figure(0.8 + 2.2 * len(columns), footnote)
    grid = figure.subplots(len(columns), len(columns[0]), sharex=True, squeeze=False)
    for axes, column in zip(grid.flat, (name for row in columns for name in row), strict=True):
        for rule, rows in table.groupby("rule", sort=False):
            label, color = _RULES[str(rule)]
            axes.plot(rows[across], rows[column], ".-", color=color, label=label)
            if f"{column}_low" in rows:
                band = rows[f"{column}_low"], rows[f"{column}_high"]
                axes.fill_between(rows[across], *band, color=color, alpha=0.15, linewidth=0)
        axes.set(title=_TITLES[column][0], ylabel=_TITLES[column][1])
    for axes in grid[-1]:
        axes.set_xlabel(across.capitalize())
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    return figure


def _mark(axes: Axes, target: float) -> None:
    axes.axhline(target, color=MUTED, linestyle="--", linewidth=1)
    axes.set_ylim(bottom=0)
