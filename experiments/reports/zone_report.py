"""What a run's report says of its zones, their borders, and the redispatch."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..results.run import RunFigures
from .metric_names import PRICE_UNITS
from .parts import Column, Tile, decimals_for, number, number_column, text_column
from .run_tables import daily_sum, means_by, metric_tiles, reading_order

_LEAST_MOVE = 1e-4  # MWh a day; less is the solver's rounding


def zone_content(result: RunFigures) -> dict[str, Any]:
    """Empty without zones."""
    if "zones" not in result.tables:
        return {}
    congestion = () if "lines" in result.tables else ("congested_share", "congestion_rent")
    return {
        "tiles": metric_tiles(result.summary, *congestion),
        "table": _zone_table(result),
        "borders": _border_table(result) if "borders" in result.tables else [],
    }


def redispatch_content(result: RunFigures) -> dict[str, Any]:
    """Empty without a redispatch."""
    if "redispatch_cost" not in result.summary["metrics"]:
        return {}
    overload = result.tables["markets"]["overload_mw"].mean()
    tiles = metric_tiles(result.summary, "redispatch_cost", "redispatch_mwh", "consumer_cost")
    tiles.insert(2, Tile("Overload before it", number(overload), "MW, over all lines"))
    return {
        "tiles": tiles,
        "moves": _move_table(result),
        "is_at_cost": result.scenario["market"]["redispatch"]["paid"] == "cost",
    }


def _zone_table(result: RunFigures) -> list[Column]:
    zones = means_by(result.tables["zones"], "zone")
    zones = zones.loc[reading_order(zones["price"])]
    unit = PRICE_UNITS["energy"].format(result.summary["currency"])
    decimals = decimals_for(zones[["demand_mw", "net_export_mw"]].abs().max())
    return [
        text_column("Zone", zones.index),
        number_column("Price", zones["price"], unit, bars=True),
        number_column("Demand", zones["demand_mw"], "MW", decimals=decimals),
        number_column("Net export", zones["net_export_mw"], "MW", decimals=decimals, bars=True),
    ]


def _border_table(result: RunFigures) -> list[Column]:
    table, money = result.tables["borders"], f"{result.summary['currency']} a day"
    income = daily_sum(table, "congestion_income", "border").loc[reading_order]
    borders = table.groupby("border")
    limits = borders[["forward_limit_mw", "backward_limit_mw"]].first().loc[income.index]
    return [
        text_column("Border", income.index, total="Total"),
        number_column("Congestion income", income, money, total=True, bars=True),
        number_column("Mean flow", borders["flow_mw"].mean()[income.index], "MW"),
        _limit_column("Limit forward", limits["forward_limit_mw"]),
        _limit_column("Limit back", limits["backward_limit_mw"]),
    ]


def _limit_column(heading: str, limits: pd.Series) -> Column:
    column = number_column(heading, limits, "MW")
    pairs = zip(column.cells, limits, strict=True)
    return replace(column, cells=["none" if np.isinf(limit) else text for text, limit in pairs])


def _move_table(result: RunFigures) -> list[Column]:
    """Of the agents that were moved; empty if none was."""
    hours = result.scenario.get("period_hours", 1.0)
    up, down = (hours * daily_sum(result.awards, f"{way}_mw") for way in ("up", "down"))
    moved = reading_order((up + down)[up + down > _LEAST_MOVE])
    if moved.empty:
        return []
    paid = means_by(result.profits, "agent")["redispatch"][moved]
    decimals = decimals_for([up.max(), down.max()])
    energy: dict[str, Any] = {"unit": "MWh a day", "decimals": decimals, "total": True}
    return [
        text_column("Agent", moved, total="Total"),
        number_column("Moved up", up[moved], bars=True, **energy),
        number_column("Moved down", down[moved], bars=True, **energy),
        number_column("Paid", paid, f"{result.summary['currency']} a day", total=True),
    ]
