"""What a run's report says of its units and its block orders."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ..results.run import RunFigures
from .commitment_figure import MOST_UNITS_NAMED
from .parts import LONG_TABLE, Column, first_rows, number_column, percent_column, text_column
from .run_tables import metric_tiles

_MOST_ROWS = 100


def commitment_content(result: RunFigures) -> dict[str, Any]:
    units, blocks = _by_asset(result, "unit"), _by_asset(result, "block")
    money = f"{result.summary['currency']} a day"
    figures = ("starts", "blocks_rejected_in_the_money", "consumer_cost")
    return {
        "tiles": metric_tiles(result.summary, *figures),
        "units": _unit_table(units, money) if len(units) else [],
        "blocks": _block_table(blocks, money) if len(blocks) else [],
        "unit_count": len(units),
        "block_count": len(blocks),
        "most_rows": _MOST_ROWS,
        "has_groups": len(units) > MOST_UNITS_NAMED,
    }


def _by_asset(result: RunFigures, kind: str) -> pd.DataFrame:
    """Means over the worlds; empty if there is no asset of that kind."""
    if f"{kind}s" not in result.tables:
        return pd.DataFrame()
    assets = result.tables[f"{kind}s"].groupby([kind, "agent"], sort=False)
    return assets.mean().reset_index("agent")


def _unit_table(units: pd.DataFrame, money: str) -> list[Column]:
    if len(units) > LONG_TABLE:
        units = units.sort_values(["uplift", "energy_mwh"], ascending=False, kind="stable")
    columns = [
        text_column("Unit", units.index, total="All units"),
        number_column("Starts", units["starts"], "a day", decimals=2, total=True),
        number_column("On", units["hours_on"], "hours a day", decimals=1),
        number_column("Energy", units["energy_mwh"], "MWh a day", total=True, bars=True),
        number_column("Uplift", units["uplift"], money, total=True),
        *_owner_column(units),
    ]
    return first_rows(columns, _MOST_ROWS)


def _block_table(blocks: pd.DataFrame, money: str) -> list[Column]:
    blocks = blocks.sort_values("rejected_in_the_money", ascending=False, kind="stable")
    share = blocks["rejected_in_the_money"]
    rejected = percent_column("Rejected in the money", share, "of days")
    columns = [
        text_column("Block", blocks.index),
        replace(rejected, flags=list(share > 0)),
        percent_column("Accepted", blocks["accepted_share"], "of its energy"),
        number_column("Surplus if accepted", blocks["surplus_if_accepted"], money),
        *_owner_column(blocks),
    ]
    return first_rows(columns, _MOST_ROWS)


def _owner_column(assets: pd.DataFrame) -> list[Column]:
    """Left out where every asset is an agent of its own."""
    if (assets["agent"] == assets.index).all():
        return []
    return [text_column("Agent", assets["agent"])]
