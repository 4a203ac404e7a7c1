"""What the report of a batch says."""

from typing import Any

import pandas as pd

from ..results.batch import BatchResult, outcome_in_words
from . import batch_figures
from .batch_figures import cell_heading, cell_names
from .figures import house_style, to_png
from .metric_names import Metric, describe
from .parts import Column, counted, decimals_for, is_missing, number_column, text_column
from .run_tables import NOTHING
from .time_limit import batch_time_limit

_CHECK_METRICS = ("converged", "nash_conv_share")
_ANSWER_METRICS = ("mean_energy_price", "total_profit", "mae", "correlation")
_DESIGN_METRICS: tuple[str, ...] = (
    "production_cost",
    "consumer_cost",
    "congestion_rent",
    "uplift",
    "starts",
    "redispatch_cost",
    "redispatch_mwh",
)
_QUANTILES = {"q05": "5% quantile", "median": "Median", "q95": "95% quantile"}
_MOST_ERRORS_SHOWN = 10
_MOST_SEEDS_SHOWN = 5


def batch_content(batch: BatchResult) -> dict[str, Any]:
    summary, names = batch.summary, cell_names(batch)
    converged = int(batch.runs["converged"].sum())
    errors = _errors(batch)
    return {
        "title": summary["scenario"],
        "facts": _facts(summary),
        "converged": converged,
        "is_backtest": batch_figures.is_backtest(batch),
        "outcome": outcome_in_words(summary),
        "tolerance": None if summary["tolerance"] is None else f"{100 * summary['tolerance']:g}%",
        "answer": _answer_table(batch),
        "time_limit": batch_time_limit(batch.runs),
        "compares_clearings": "market.clearing" in summary["sweep"],
        "costs": _cost_table(batch) if "production_cost" in batch.runs else [],
        "zone_prices": _table_by_name(batch, "price_", "Zone"),
        "profits": _table_by_name(batch, "profit_", "Agent"),
        "errors": errors[:_MOST_ERRORS_SHOWN],
        "errors_left_out": max(len(errors) - _MOST_ERRORS_SHOWN, 0),
        "images": _draw(batch) if summary["finished_runs"] else {},
        "has_bands": batch_figures.has_bands(batch),
        "statistics": [
            (names[cell], _statistics_table(rows, summary["currency"]))
            for cell, rows in batch.statistics.groupby("cell")
            if rows["count"].any()
        ],
    }


def _draw(batch: BatchResult) -> dict[str, bytes]:
    drawings = {"spread": batch_figures.spread_figure}
    if not batch_figures.is_backtest(batch):
        drawings["nash_conv"] = batch_figures.nash_conv_figure
    if "nash_conv" in drawings and len(batch.tables.get("history", ())):
        drawings["learning"] = batch_figures.learning_figure
    if batch.tables["markets"]["period"].nunique() > 1:
        drawings["prices"] = batch_figures.prices_figure
    with house_style():
        return {name: to_png(draw(batch)) for name, draw in drawings.items()}


def _facts(summary: dict[str, Any]) -> list[str]:
    runs = counted(summary["runs"], "run")
    size = f"{summary['cells']:,} cells of {runs}" if summary["cells"] > 1 else runs
    return [size, f"seed {summary['seed']}"]


def _answer_table(batch: BatchResult) -> list[Column]:
    columns = [text_column(cell_heading(batch), cell_names(batch))]
    if batch.summary["failed_runs"]:
        failed = batch.runs.groupby("cell")["error"].count()
        columns.append(number_column("Failed", failed, "runs", decimals=0))
    paid = ("mean_price_paid",) if "market.pricing" in batch.summary["sweep"] else ()
    of_check = () if batch_figures.is_backtest(batch) else _CHECK_METRICS
    for name, rows in _by_metric(batch, (*of_check, *_ANSWER_METRICS, *paid)).items():
        columns.append(_mean_column(describe(name, batch.summary["currency"]), rows))
    return columns


def _cost_table(batch: BatchResult) -> list[Column]:
    """What market designs are compared by, and whatever makes a cell's costs misleading."""
    names = _DESIGN_METRICS
    if (batch.runs["shortage_mwh"] > NOTHING).any():
        names += ("shortage_mwh",)
    if batch_time_limit(batch.runs):
        names += ("timed_out_share", "largest_gap")
    columns = [text_column(cell_heading(batch), cell_names(batch))]
    for name, rows in _by_metric(batch, names).items():
        columns.append(_mean_column(describe(name, batch.summary["currency"]), rows))
    return columns


def _table_by_name(batch: BatchResult, prefix: str, heading: str) -> list[Column]:
    """Of metrics such as profit_<agent>. Cells or names, whichever are more, run down the page."""
    metrics = [name for name in batch.statistics["metric"].unique() if name.startswith(prefix)]
    if not metrics:
        return []
    names, cells = [name.removeprefix(prefix) for name in metrics], cell_names(batch)
    figures = batch.statistics[batch.statistics["metric"].isin(metrics)]
    decimals = decimals_for(figures["mean"])
    if len(names) > max(len(cells), 6) or len(cells) == 1:
        first, headings, across = text_column(heading, names), cells, "cell"
    else:
        first, headings, across = text_column(cell_heading(batch), cells), names, "metric"
    groups = zip(headings, figures.groupby(across, sort=False), strict=True)
    return [first, *(_mean_column(Metric(name, ""), rows, decimals) for name, (_, rows) in groups)]


def _by_metric(batch: BatchResult, names: tuple[str, ...]) -> dict[str, pd.DataFrame]:
    found = dict(list(batch.statistics.groupby("metric")))
    return {name: found[name] for name in names if name in found}


def _mean_column(metric: Metric, rows: pd.DataFrame, decimals: int | None = None) -> Column:
    decimals = decimals_for(rows["mean"]) if decimals is None else decimals
    return Column(
        metric.label,
        [metric.text(mean, decimals) for mean in rows["mean"]],
        metric.bare_unit,
        notes=[_interval(metric, row, decimals) for row in rows.itertuples()],
    )


def _interval(metric: Metric, row: Any, decimals: int) -> str:
    if is_missing(row.ci_low):
        return ""
    return f"{metric.text(row.ci_low, decimals)} to {metric.text(row.ci_high, decimals)}"


def _statistics_table(rows: pd.DataFrame, currency: str) -> list[Column]:
    described = [
        (describe(row.metric, currency), row, decimals_for([row.mean, row.q05, row.q95]))
        for row in rows.itertuples()
    ]

    def texts(figure: str) -> list[str]:
        return [metric.text(getattr(row, figure), places) for metric, row, places in described]

    labels = [metric.label for metric, _, _ in described]
    units = [metric.bare_unit for metric, _, _ in described]
    intervals = [_interval(*each) for each in described]
    return [
        Column("Metric", labels, numeric=False, notes=units),
        Column("Mean", texts("mean"), "95% interval", notes=intervals),
        *(Column(heading, texts(figure)) for figure, heading in _QUANTILES.items()),
        number_column("Runs", rows["count"], decimals=0),
    ]


def _errors(batch: BatchResult) -> list[dict[str, str]]:
    """Each different error once, the commonest first, with runs that can repeat it."""
    failed = batch.runs.dropna(subset="error").groupby("error", sort=False)
    errors = []
    for message, runs in sorted(failed, key=lambda group: -len(group[1])):
        first = runs.head(_MOST_SEEDS_SHOWN).itertuples()
        examples = "; ".join(f"cell #{run.cell}, seed {run.seed}" for run in first)
        more = "; and others" if len(runs) > _MOST_SEEDS_SHOWN else ""
        errors.append(
            {"message": message, "count": counted(len(runs), "run"), "runs": examples + more}
        )
    return errors
