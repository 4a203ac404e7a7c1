"""What the report of one run says."""

from typing import Any

import pandas as pd

from ...environments.equilibrium.verdict import EQUILIBRIUM, NOT_APPLICABLE
from ...environments.results import sales_column
from ..results.run import RunFigures
from ..results.verdict_words import method_note, not_searched, other_equilibria, verdict, verdict_of
from . import dated_figures, run_figures
from .commitment_figure import commitment_figure
from .commitment_report import commitment_content
from .design_facts import clearing_of, design_facts
from .figures import PALETTE, house_style, to_png
from .metric_names import describe
from .network_figure import line_loading, network_figure
from .parts import (
    Column,
    Tile,
    counted,
    decimals_for,
    number,
    number_column,
    percent_column,
    text_column,
)
from .run_tables import NOTHING, daily_sum, means_by, metric_tiles, reading_order
from .time_limit import largest_gap, run_time_limit
from .zone_figure import zone_prices_figure
from .zone_report import redispatch_content, zone_content

_HEADLINE_METRICS = (
    "mean_energy_price",
    "mean_forward_price",
    "mean_real_time_price",
    "total_cost",
    "realised_cost",
    "pool_cost",
    "unseen_joint_rate",
    "reserve_margin",
    "mean_reserve_price",
    "mean_carbon_price",
    "production_cost",
    "uplift",
    "redispatch_cost",
    "total_profit",
)
_ITEM_NAMES = {"start_up": "Start-up"}
_SCORES = (
    "mae",
    "rmse",
    "correlation",
    "mean_observed_price",
    "negative_hours",
    "observed_negative_hours",
    "scored_hours",
)


def draw_run(result: RunFigures) -> dict[str, bytes]:
    """PNG images by name. A figure that would show nothing is left out."""
    hourly = result.tables["markets"]["period"].nunique() > 1
    drawings = {
        "prices": run_figures.prices_figure,
        "learning": run_figures.learning_figure,
    }
    is_game = verdict_of(result.summary) != NOT_APPLICABLE
    if is_game:
        drawings["nash_conv"] = run_figures.nash_conv_figure
    if "stored_mwh" in result.awards and hourly:
        drawings["storage"] = run_figures.storage_figure
    if "lines" in result.tables:
        drawings["network"] = network_figure
    if hourly and run_figures.differs_between_buses(run_figures.price_by_hour_and_bus(result)):
        drawings["bus_prices"] = run_figures.bus_prices_figure
    has_gains = is_game and result.gains["gain"].max() > NOTHING
    if has_gains and result.gains["period"].nunique() > 1:
        drawings["gains"] = run_figures.gains_figure
    if hourly and result.awards["emissions_t"].max() > NOTHING:
        drawings["emissions"] = run_figures.emissions_figure
    if "dated_markets" in result.tables:
        drawings["dated_prices"] = dated_figures.series_figure
        drawings["duration"] = dated_figures.duration_figure
        if dated_figures.has_observed_prices(result):
            drawings["errors"] = dated_figures.errors_figure
        if "dated_dispatch" in result.tables:
            drawings["dispatch"] = dated_figures.dispatch_figure
    if "commitment" in result.tables:
        drawings["commitment"] = commitment_figure
    if "zone_prices" in result.tables:
        drawings["zone_prices"] = zone_prices_figure
    with house_style():
        return {name: to_png(draw(result)) for name, draw in drawings.items()}


def run_content(result: RunFigures, images: dict[str, bytes]) -> dict[str, Any]:
    summary = result.summary
    headline, _, detail = verdict(summary).partition(": ")
    profits = means_by(result.profits, "agent")
    money = f"{summary['currency']} a day"
    return {
        "title": summary["scenario"],
        "facts": _facts(result),
        "headline": headline,
        "detail": detail[:1].upper() + detail[1:],
        "method_note": method_note(summary),
        "is_game": verdict_of(summary) != NOT_APPLICABLE,
        "is_equilibrium": verdict_of(summary) == EQUILIBRIUM,
        "other_equilibria": other_equilibria(summary).split("`"),
        "searched": summary["equilibrium"].get("searched", []),
        "not_searched": not_searched(summary),
        "has_two_estimates": run_figures.has_two_estimates(result),
        "images": images,
        "hours": result.tables["markets"]["period"].nunique(),
        "buses": result.prices["bus"].nunique(),
        "places": run_figures.place_names(result),
        "clearing": clearing_of(result),
        "colours": len(PALETTE),
        "most_agents_mapped": run_figures.MOST_AGENTS_MAPPED,
        "time_limit": run_time_limit(result.tables["worlds"]),
        "answer_tiles": _answer_tiles(result),
        "score_tiles": metric_tiles(summary, *_SCORES),
        "has_many_days": "dates" in summary or "calendar_prices" in result.tables,
        "profits": _profit_table(profits),
        "hourly_prices": _hourly_table(result),
        "supply_tiles": metric_tiles(
            summary,
            "shortage_mwh",
            "shortfall_mwh",
            "curtailed_mwh",
            "spilled_mwh",
            "forecast_rmse_mw",
            "losses_mwh",
        ),
        "commitment": commitment_content(result),
        "zones": zone_content(result),
        "redispatch": redispatch_content(result),
        "network_tiles": metric_tiles(summary, "congested_share", "congestion_rent"),
        "congested_lines": _congestion_table(result) if "lines" in result.tables else [],
        "gains": _gain_table(result, profits["profit"], money),
        "emission_tiles": metric_tiles(summary, "emissions_t", "fuel_cost"),
        "power_tiles": metric_tiles(
            summary, "markup_over_truthful", "truthful_energy_price", "lerner_index", "hhi"
        ),
        "market_power": _market_power_table(result) if "hhi" in summary["metrics"] else [],
        "pivotal_owners": _pivotal_table(result) if "market_power" in result.tables else [],
        "backtest": _backtest_table(result) if "backtest" in result.tables else [],
        "ledger": _ledger_table(means_by(result.tables["ledger"], "party")),
    }


def _facts(result: RunFigures) -> list[str]:
    summary = result.summary
    facts = [counted(len(summary["policies"]), "agent"), counted(summary["days"], "day")]
    facts += [counted(summary["worlds"], "world")] * (summary["worlds"] > 1)
    if dates := summary.get("dates"):
        ends = (
            pd.Timestamp(dates[end]).tz_convert(dates["time_zone"]) for end in ("first", "last")
        )
        facts.append(" to ".join(f"{end:%Y-%m-%d}" for end in ends))
    return [*facts, *design_facts(result), f"seed {summary['seed']}"]


def _answer_tiles(result: RunFigures) -> list[Tile]:
    summary = result.summary
    metrics, currency = summary["metrics"], summary["currency"]
    low, high = (number(metrics.get(f"{end}_energy_price")) for end in ("min", "max"))
    notes = {"mean_energy_price": f"lowest {low}, highest {high}"} if low != high else {}
    tiles = [
        describe(name, currency).tile(metrics[name], notes.get(name, ""))
        for name in _HEADLINE_METRICS
        if name in metrics
    ]
    has_choices = "starts" in metrics or "blocks_rejected_in_the_money" in metrics
    if has_choices or metrics.get("timed_out_share"):
        note = "stopped at the time limit" if metrics["timed_out_share"] else ""
        gap = largest_gap(result.tables["worlds"])
        tiles.append(describe("largest_gap", currency).tile(gap, note))
    if (strategic := summary["equilibrium"].get("strategic_gain")) is not None:
        tiles.append(describe("strategic_gain", currency).tile(strategic))
    return tiles


def _item_columns(amounts: pd.DataFrame, decimals: int) -> list[Column]:
    """Items under which nobody pays anything are left out."""
    return [
        number_column(_item_name(str(item)), values, decimals=decimals, total=True)
        for item, values in amounts.items()
        if not (values.abs() < NOTHING).all()
    ]


def _item_name(item: str) -> str:
    return _ITEM_NAMES.get(item, item.replace("_", " ").capitalize())


def _profit_table(profits: pd.DataFrame) -> list[Column]:
    profits = profits.loc[reading_order(profits["profit"])]
    decimals = decimals_for(profits.abs().max())
    return [
        text_column("Agent", profits.index, total="Total"),
        number_column("Profit", profits["profit"], decimals=decimals, total=True, bars=True),
        *_item_columns(profits.drop(columns="profit"), decimals),
    ]


def _ledger_table(ledger: pd.DataFrame) -> list[Column]:
    decimals = decimals_for(ledger.abs().max())
    return [
        text_column("Party", ledger.index, total="Total"),
        number_column("Net", ledger.sum(axis=1, skipna=False), decimals=decimals, total=True),
        *_item_columns(ledger, decimals),
    ]


def _hourly_table(result: RunFigures) -> list[Column]:
    markets = means_by(result.tables["markets"], "period")
    columns = [text_column(run_figures.period_name(result), markets.index)]
    columns.append(number_column("Demand", markets["demand_mw"], "MW"))
    for name in markets.filter(regex="_price$"):
        metric = describe(f"mean_{name}", result.summary["currency"])
        columns.append(number_column(metric.label, markets[name], metric.unit))
    return columns


def _backtest_table(result: RunFigures) -> list[Column]:
    by_world = result.tables["backtest"].groupby(["day", "world"], sort=False)
    costs = by_world.sum(numeric_only=True, min_count=1).groupby("day", sort=False).mean()
    return [
        text_column("Day", costs.index, total="Total"),
        *(number_column(describe(name, "").label, costs[name], total=True) for name in costs),
    ]


def _congestion_table(result: RunFigures) -> list[Column]:
    lines = line_loading(result).query("binding_share > 0")
    if lines.empty:
        return []
    lines = lines.sort_values("binding_share", ascending=False, kind="stable")
    return [
        text_column("Line", lines.index),
        percent_column("At its limit", lines["binding_share"], "of hours", bars=True),
        number_column("Most often", lines["worst_hour"], "in hour", decimals=0),
        number_column("Limit", lines["limit_mw"], "MW"),
        number_column("Mean flow", lines["mean_mw"], "MW"),
    ]


def _gain_table(result: RunFigures, profit: pd.Series, money: str) -> list[Column]:
    gain = daily_sum(result.gains, "gain").loc[reading_order]
    size = profit.abs().where(profit.abs() > NOTHING)
    return [
        text_column("Agent", gain.index, total="NashConv"),
        number_column("Gain", gain, money, decimals=2, total=True, bars=True),
        percent_column("Gain", gain / size[gain.index], "of own profit or loss"),
        text_column("Policy", [result.summary["policies"][name] for name in gain.index]),
    ]


def _pivotal_table(result: RunFigures) -> list[Column]:
    power = means_by(result.tables["market_power"], "owner")
    power = power.loc[reading_order(-power["min_rsi"])]
    unit = f"{result.summary['currency']} per MWh"
    hours = power["pivotal_hours"]
    return [
        text_column("Owner", power.index),
        number_column("Mean RSI", power["mean_rsi"], decimals=2),
        number_column("Lowest RSI", power["min_rsi"], decimals=2),
        number_column("Pivotal", hours, "hours", decimals=1 if (hours % 1).any() else 0),
        percent_column("Pivotal", power["pivotal_share"], "of the time"),
        number_column("Received", power["price_received"], unit),
        number_column("If truthful", power["truthful_price"], unit),
        percent_column("Markup", power["markup_over_truthful"], "over truthful"),
    ]


def _market_power_table(result: RunFigures) -> list[Column]:
    hours = result.scenario.get("period_hours", 1.0)
    sold = hours * daily_sum(result.awards, sales_column(result.awards)).loc[reading_order]
    emissions = daily_sum(result.awards, "emissions_t")[sold.index]
    markups = means_by(result.tables["markups"], "agent")["lerner_index"][sold.index]
    return [
        text_column("Agent", sold.index, total="Total"),
        percent_column("Markup", markups, "of the price", bars=True),
        percent_column("Market share", sold / sold.sum(), "of energy sold", bars=True),
        number_column("Energy sold", sold, "MWh a day", total=True),
        number_column("Emissions", emissions, "t a day", total=True),
    ]
