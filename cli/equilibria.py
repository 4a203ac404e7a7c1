"""`gridagora equilibria`: its options, and the tables at the end."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .batch import MOST_ERRORS_SHOWN, SOME_FAILED, Workers, batch_progress, interruptible
from .options import BatchSeed, Days, Force, Out, ScenarioName, Settings, parse_settings

if TYPE_CHECKING:
    from ..experiments.equilibria.result import EquilibriaResult

Rules = Annotated[
    list[str] | None,
    typer.Option(
        "--rule",
        metavar="POLICY",
        help="A policy for all agents; repeatable. By default regret_matching and best_response.",
    ),
]

_MOST_ROWS_SHOWN = 20
_MOST_EQUILIBRIA_ACROSS = 6


def equilibria(
    scenario: ScenarioName,
    settings: Settings = None,
    starts: Annotated[
        int, typer.Option(help="Runs of each rule: one from truthful bids, the rest from random.")
    ] = 8,
    rules: Rules = None,
    days: Days = None,
    seed: BatchSeed = None,
    workers: Workers = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Look for different equilibria, from several starts and with several rules."""
    from ..experiments.batches.execution import execute, open_pool
    from ..experiments.equilibria.gathering import gather
    from ..experiments.equilibria.search import plan_search
    from ..experiments.results.storage import claim_folder, unused_folder
    from ..scenarios.yaml_files import parse_value
    from .terminal import console

    policies = [parse_value(rule, "--rule") for rule in rules] if rules else None
    search = plan_search(scenario, starts, policies, parse_settings(settings), days=days, seed=seed)
    name = f"equilibria-{search.plan.base.name}"
    folder = claim_folder(out, force) if out else unused_folder(Path("runs"), name)
    try:
        with interruptible("Nothing is stored."):
            with open_pool(workers) as pool, batch_progress("Runs") as show_progress:
                result = gather(search, execute(search.plan, pool, progress=show_progress))
            result.save(folder, overwrite=force)
    finally:
        if out is None and not any(folder.iterdir()):
            folder.rmdir()
    _print_result(result)
    console.print(f"Stored in {folder}; open report.html there.", soft_wrap=True)
    raise typer.Exit(SOME_FAILED if result.runs["error"].notna().any() else 0)


def _print_result(result: "EquilibriaResult") -> None:
    from ..experiments.results import equilibria as words
    from .terminal import console, figure, print_heading

    summary = result.summary
    print_heading(summary)
    if summary["equilibria"]:
        _print_equilibria(result)
        _print_profits(result)
    _print_left_out(result)
    colour = "green" if summary["equilibria"] else "yellow"
    console.print(f"\n{words.headline(summary)}.", style=f"bold {colour}", end=" ")
    console.print(words.runs_in_words(summary), soft_wrap=True)
    if not summary["equilibria"]:
        console.print(words.IF_NONE)
        return
    for name, ends in summary["ranges"].items():
        span = " to ".join(dict.fromkeys(map(figure, ends)))
        console.print(f"{words.OUTCOMES[name]}: {span} {words.unit_of(name, summary['currency'])}")
    console.print(words.cost_in_words(summary), style="dim")
    console.print(words.MORE_MAY_EXIST, style="dim")


def _print_equilibria(result: "EquilibriaResult") -> None:
    from .terminal import figure, print_table

    currency, table = result.summary["currency"], result.equilibria
    rows = [
        (
            f"{row.equilibrium}: {row.rules}",
            str(row.runs),
            *map(figure, (row.price, row.total_profit, row.consumers_cost)),
        )
        for row in table.head(_MOST_ROWS_SHOWN).itertuples()
    ]
    title = f"Equilibria, in {currency}/MWh and {currency} a day{_some_of(len(table))}"
    headings = ["reached by", "runs", "price", "total\nprofit", "consumers'\ncost"]
    print_table(title, headings, rows)


def _print_profits(result: "EquilibriaResult") -> None:
    from .terminal import figure, print_table

    agents = list(result.scenario["agents"])
    profits = result.profits.pivot(index="agent", columns="equilibrium", values="profit")
    shown = profits.loc[agents].iloc[:_MOST_ROWS_SHOWN, :_MOST_EQUILIBRIA_ACROSS]
    title = f"Profit in each equilibrium, in {result.summary['currency']} a day"
    if shown.shape != profits.shape:
        title += " (profits.csv has all)"
    rows = [(agent, *map(figure, values)) for agent, values in shown.iterrows()]
    print_table(title, ["agent", *map(str, shown.columns)], rows)


def _print_left_out(result: "EquilibriaResult") -> None:
    from .terminal import console, print_table

    left_out = result.runs[result.runs["equilibrium"].isna()]
    if left_out.empty:
        return
    rows = []
    for run in left_out.head(_MOST_ROWS_SHOWN).itertuples():
        has_ended = not isinstance(run.error, str)
        ending = (f"{run.days:,}", f"{run.nash_conv_share:.2%}") if has_ended else ("-", "-")
        rows.append((run.rule, run.first_bids, str(run.seed), run.verdict, *ending))
    headings = ["rule", "first bids", "seed", "verdict", "days", "NashConv"]
    print_table(f"Runs that did not pass{_some_of(len(left_out))}", headings, rows)
    for error in left_out["error"].dropna().unique()[:MOST_ERRORS_SHOWN]:
        console.print(error, soft_wrap=True)


def _some_of(count: int) -> str:
    return f" (the first {_MOST_ROWS_SHOWN} of {count:,})" if count > _MOST_ROWS_SHOWN else ""
