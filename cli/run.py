"""`gridagora run`: a progress bar while it runs, and a table at the end."""

from pathlib import Path

import pandas as pd

from ..environments.equilibrium.verdict import (
    EQUILIBRIUM,
    NO_EQUILIBRIUM,
    NOT_APPLICABLE,
    UNDECIDED,
)
from ..environments.results import sales_column
from ..experiments.reports.design_facts import design_facts
from ..experiments.reports.time_limit import largest_gap
from ..experiments.results.storage import claim_folder, unused_folder
from ..experiments.results.verdict_words import OTHER_EQUILIBRIA, method_note, verdict
from ..experiments.runs.result import Result
from ..experiments.runs.running import simulate
from ..experiments.runs.world_groups import PreparedRun
from .terminal import compile_notice, console, figure, print_table, progress_bar

INTERRUPTED = 130
_MOST_AGENTS_SHOWN = 30
_MOST_ZONES_SHOWN = 12
_VERDICT_STYLES = {
    EQUILIBRIUM: "bold green",
    NO_EQUILIBRIUM: "bold yellow",
    UNDECIDED: "bold yellow",
}


def run_and_store(
    run: PreparedRun, out: Path | None, csv: bool, force: bool, workers: int | None
) -> int:
    """Returns the exit code."""
    model, name = run.models[0], run.blueprint.scenario.name
    folder = claim_folder(out, force) if out else unused_folder(Path("runs"), name)
    try:
        with compile_notice(), progress_bar() as progress:
            task = progress.add_task("Days", total=model.last_day)
            checking = progress.add_task("Check", visible=False)

            def show_check(rounds: int, agents_done: int, agents: int) -> None:
                label = f"Checking {rounds:,} frozen days, agents"
                progress.update(
                    checking, description=label, completed=agents_done, total=agents, visible=True
                )

            def show_progress() -> None:
                if model.checks and model.checks[-1].day == model.loop.day:
                    progress.update(checking, visible=False)
                if model.loop.day % 10 == 0:
                    is_checked = model.checks and model.equilibrium.check
                    share = model.checks[-1].nash_conv_share.mean() if is_checked else None
                    label = "Days" if share is None else f"NashConv {share:.1%}, days"
                    progress.update(task, completed=model.loop.day, description=label)

            model.show_check = show_check
            result = simulate(run, show_progress, workers)
        result.save(folder, csv=csv, overwrite=force)
    finally:
        if not any(folder.iterdir()) and out is None:
            folder.rmdir()
    print_result(result)
    console.print(f"Stored in {folder}; open report.html there.", soft_wrap=True)
    return INTERRUPTED if result.summary["interrupted"] else 0


def print_result(result: Result) -> None:
    summary = result.summary
    synthetic = ", synthetic data" * summary["synthetic_data"]
    console.print(f"{summary['scenario']} (seed {summary['seed']}{synthetic})", style="bold")
    if facts := design_facts(result):
        console.print(", ".join(facts))
    _print_markets(result)
    _print_zones(result)
    _print_costs(result)
    _print_scores(result)
    _print_agents(result)
    for note in summary.get("notes", ()):
        console.print(note)
    if summary["interrupted"]:
        console.print("\nInterrupted. These are the days simulated so far.", style="yellow", end="")
    console.print(f"\n{verdict(summary)}", style=_VERDICT_STYLES.get(summary["verdict"], "bold"))
    console.print(method_note(summary), style="dim")
    if summary["converged"]:
        console.print(OTHER_EQUILIBRIA, style="dim")


def _print_markets(result: Result) -> None:
    currency, metrics = result.summary["currency"], result.summary["metrics"]
    title, by_period = _prices_by_period(result)
    rows = [
        (
            f"{name.replace('_', ' ')} ({currency}/{unit})",
            *map(figure, by_period[column].agg(["mean", "min", "max"])),
        )
        for name, unit in (
            ("energy", "MWh"),
            ("forward", "MWh"),
            ("real_time", "MWh"),
            ("reserve", "MW/h"),
            ("carbon", "t"),
        )
        if (column := f"{name}_price") in by_period
    ]
    print_table(title, ["market", "mean", "lowest", "highest"], rows)
    if "congested_share" not in metrics:
        return
    has_lines, has_zones = "lines" in result.tables, "zones" in result.tables
    places = "buses" if has_lines and "borders" not in result.tables else "zones"
    congested = f" Prices differ between {places} in {metrics['congested_share']:.0%} of hours."
    console.print(
        f"A day has {figure(metrics['emissions_t'])} t of emissions and "
        f"{figure(metrics['shortage_mwh'])} MWh of demand unmet."
        + (congested if has_lines or has_zones else "")
    )


def _prices_by_period(result: Result) -> tuple[str, pd.DataFrame]:
    """A title, and the finest prices that the result has, as means over the worlds."""
    tables = result.tables
    if "dated_markets" in tables:
        return "Prices over all dates", tables["dated_markets"].groupby("time").mean()
    if "calendar_prices" in tables:
        by_day = tables["calendar_prices"].groupby(["day", "period"]).mean()
        return "Prices over the calendar", by_day
    return "Prices over the mean day", tables["markets"].groupby("period").mean()


def _print_zones(result: Result) -> None:
    if "zones" not in result.tables:
        return
    columns = ["price", "demand_mw", "net_export_mw"]
    zones = result.tables["zones"].groupby("zone", sort=False)[columns].mean()
    title = f"Zones, in {result.summary['currency']}/MWh and MW"
    if len(zones) > _MOST_ZONES_SHOWN:
        title += f" (the {_MOST_ZONES_SHOWN} of {len(zones)} with the most demand)"
        zones = zones.nlargest(_MOST_ZONES_SHOWN, "demand_mw")
    rows = [(str(name), *map(figure, values)) for name, values in zones.iterrows()]
    print_table(title, ["zone", "price", "demand", "net export"], rows)


def _print_costs(result: Result) -> None:
    metrics, currency = result.summary["metrics"], result.summary["currency"]
    if "production_cost" not in metrics:
        return
    labels = {
        "production_cost": f"production cost ({currency})",
        "consumer_cost": f"cost to consumers ({currency})",
        "uplift": f"uplift ({currency})",
        "starts": "starts of units",
        "blocks_rejected_in_the_money": "blocks rejected in the money",
        "redispatch_cost": f"redispatch cost ({currency})",
        "redispatch_mwh": "redispatch (MWh moved down)",
    }
    rows = [(label, figure(metrics[name])) for name, label in labels.items() if name in metrics]
    print_table("Costs of a mean day", ["figure", "value"], rows)
    has_choices = "units" in result.tables or "blocks" in result.tables
    if has_choices and not metrics["timed_out_share"]:  # or else a note gives it
        gap = largest_gap(result.tables["worlds"])
        size = "unknown" if gap is None else f"{figure(100 * gap)}%"
        console.print(f"The solver's gap on the worst day is {size}.")


def _print_scores(result: Result) -> None:
    metrics, unit = result.summary["metrics"], f"{result.summary['currency']}/MWh"
    if "scored_hours" not in metrics:
        return
    scores = (
        (f"mean absolute error ({unit})", "mae", 2),
        (f"root mean square error ({unit})", "rmse", 2),
        ("correlation", "correlation", 3),
        (f"mean observed price ({unit})", "mean_observed_price", 2),
        ("negative hours, simulated", "negative_hours", 0),
        ("negative hours, observed", "observed_negative_hours", 0),
    )
    rows = [
        (label, "none" if metrics[name] is None else figure(metrics[name], decimals))
        for label, name, decimals in scores
    ]
    title = f"Against {figure(metrics['scored_hours'], 0)} hours of observed prices"
    print_table(title, ["score", "value"], rows)


def _print_agents(result: Result) -> None:
    summary = result.summary
    by_agent = result.awards.groupby("agent", sort=False)
    hours = result.scenario.get("period_hours", 1.0)
    traded = hours * by_agent.sum(numeric_only=True) / summary["worlds"]
    agents = traded.reindex(columns=[sales_column(result.awards), "purchase_mw"], fill_value=0.0)
    agents["bid"] = by_agent["bid_price"].mean()
    agents["profit"] = result.profits.groupby("agent")["profit"].mean()
    agents["gain"] = result.gains.groupby("agent")["gain"].sum() / summary["worlds"]
    title = f"Agents, in MWh and {summary['currency']} a day"
    has_gains = summary["verdict"] != NOT_APPLICABLE
    if len(agents) > _MOST_AGENTS_SHOWN:
        column, verb = ("gain", "could gain") if has_gains else ("profit", "earn")
        title += f" (the {_MOST_AGENTS_SHOWN} of {len(agents)} that {verb} most)"
        agents = agents.nlargest(_MOST_AGENTS_SHOWN, column)
    headings = ["agent", "policy", "sold", "bought", "mean bid", "profit", "could gain"]
    if not has_gains:
        agents, headings = agents.drop(columns="gain"), headings[:-1]
    rows = [
        (name, summary["policies"][name].rpartition(":")[2], *map(figure, values))
        for name, values in agents.iterrows()
    ]
    print_table(title, headings, rows)
