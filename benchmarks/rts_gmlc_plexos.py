"""RTS-GMLC from 5 to 18 July 2020: the imported scenario against the published PLEXOS solution.

FOLDER holds SourceData, timeseries_data_files and plexos_solution, as docs/rts-gmlc.md describes.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import tables
from threadpoolctl import threadpool_limits

import gridagora as ga
from gridagora.errors import InputError
from gridagora.scenarios.importers.rts_gmlc import import_rts_gmlc

CASES = {"allTX": "Line limits", "noTX": "No limits"}
START, END, DAYS = "2020-07-05", "2020-07-18", 14
SOLUTION_FILES = ("cost", "generation", "commitment", "price")
SAME_PRICE = 0.01  # $/MWh


class Solution(NamedTuple):
    """Totals are over the two weeks."""

    cost: float
    running_cost: float  # of its outputs, on the imported cost curves
    starts: int  # after the first hour
    cold_switching_cost: float  # were every start and every stop to cost a cold start
    energy: pd.Series  # MWh by category
    prices: pd.DataFrame  # [hour, area], of its buses by their shares of the load
    seconds: float | None = None
    gap: float | None = None


def running_cost(agents, on, mw):
    """`on` and `mw` are [hour, unit]."""
    total = 0.0
    for name in on:
        curve = agents[name]["cost_curve"]
        hourly = np.interp(mw[name], list(map(float, curve)), list(curve.values()))
        total += hourly @ on[name].to_numpy()
    return total


def starts_in(on):
    return int((on.diff() > 0).to_numpy().sum())


def cold_switching_cost(agents, on):
    total = 0.0
    for name, switches in on.diff().abs().sum().items():
        costs = agents[name].get("start_cost", 0.0)
        total += switches * (max(costs.values()) if isinstance(costs, dict) else costs)
    return total


def published(folder, case, settings):
    cost, mw, on, prices = (
        pd.read_csv(folder / "plexos_solution" / f"{case}_{name}.csv", index_col="time")
        for name in SOLUTION_FILES
    )
    agents, load = settings["agents"], dict(settings["network"]["buses"])
    on = on[[name for name, agent in agents.items() if agent["kind"] == "unit"]]
    by_area = {}
    for area, zone in settings["market"]["zones"].items():
        at_buses = prices[list(map(str, zone["buses"]))]
        by_area[area] = np.average(at_buses, axis=1, weights=[load[bus] for bus in zone["buses"]])
    return Solution(
        cost=cost.to_numpy().sum(),
        running_cost=running_cost(agents, on, mw),
        starts=starts_in(on),
        cold_switching_cost=cold_switching_cost(agents, on),
        energy=mw.sum().groupby({name: each["technology"] for name, each in agents.items()}).sum(),
        prices=pd.DataFrame(by_area),
    )


def simulated(case, settings):
    market = settings["market"] | {"clearing": "nodal" if case == "allTX" else "single_price"}
    start = time.process_time()
    result = ga.run(settings | {"market": market})
    seconds = time.process_time() - start
    metrics, states = result.summary["metrics"], result.tables["commitment"]
    assert not metrics["shortage_mwh"] and not metrics["timed_out_share"]
    on, mw = (states.pivot(index="time", columns="unit", values=v) for v in ("on_share", "mw"))
    prices = result.tables["zone_prices"].pivot(index="time", columns="zone", values="price")
    return Solution(
        cost=DAYS * metrics["production_cost"],
        running_cost=running_cost(settings["agents"], on, mw),
        starts=starts_in(on),
        cold_switching_cost=cold_switching_cost(settings["agents"], on),
        energy=result.tables["dated_dispatch"].groupby("technology", observed=True)["mw"].sum(),
        prices=prices.reset_index(drop=True)[list(market["zones"])],
        seconds=seconds,
        gap=metrics["largest_gap"],
    )


def solve_all(folder):
    """By case, and then by who solved it."""
    imported = import_rts_gmlc(folder, START, END)
    with tempfile.TemporaryDirectory() as place, threadpool_limits(1):
        imported.write(Path(place))
        settings = imported.settings_in(Path(place))
        return {
            title: {
                "PLEXOS": published(folder, case, settings),
                "Gridagora": simulated(case, settings),
            }
            for case, title in CASES.items()
        }


def cost_table(cases):
    yield [
        *("Case", "Model", "Total cost", "Against PLEXOS", "Running", "Starts and stops"),
        *("By PLEXOS's rule", "Starts", "Worst gap", "CPU"),
    ]
    for title, solutions in cases.items():
        for model, each in solutions.items():
            is_ours = model != "PLEXOS"
            yield [
                title,
                model,
                f"{each.cost:,.0f}",
                f"{each.cost / solutions['PLEXOS'].cost - 1:+.2%}" if is_ours else "",
                f"{each.running_cost:,.0f}",
                f"{each.cost - each.running_cost:,.0f}",
                f"{each.running_cost + each.cold_switching_cost:,.0f}",
                str(each.starts),
                f"{each.gap:.2%}" if is_ours else "",
                tables.duration(each.seconds) if is_ours else "",
            ]


def energy_table(cases):
    columns = {
        f"{title}: {model}": solutions[model].energy.rename(index=str) / 1000
        for title, solutions in cases.items()
        for model in ("PLEXOS", "Gridagora")
    }
    gwh = pd.DataFrame(columns).fillna(0.0)
    gwh = gwh.sort_values(gwh.columns[0], ascending=False, kind="stable")
    gwh.loc["Total"] = gwh.sum()
    yield ["Category", *gwh]
    for category, row in gwh.iterrows():
        yield [category, *(f"{value:,.1f}" for value in row)]


def price_table(cases):
    yield ["Case", "Model", "Mean", "Median", "Highest", "MAE", "Correlation", "Equal"]
    for title, solutions in cases.items():
        theirs = solutions["PLEXOS"].prices.to_numpy().ravel()
        for model, each in solutions.items():
            own = each.prices.to_numpy().ravel()
            gaps = np.abs(own - theirs)
            levels = [f"{value:.2f}" for value in (own.mean(), np.median(own), own.max())]
            scores = [
                f"{gaps.mean():.2f}",
                f"{np.corrcoef(own, theirs)[0, 1]:.2f}",
                f"{(gaps < SAME_PRICE).mean():.0%}",
            ]
            yield [title, model, *levels, *([""] * len(scores) if model == "PLEXOS" else scores)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("--write", action="store_true", help="put the tables into rts-gmlc.md")
    options = parser.parse_args()
    for file in (f"plexos_solution/{case}_{name}.csv" for case in CASES for name in SOLUTION_FILES):
        if not (options.folder / file).is_file():
            parser.error(f"{options.folder} has no {file}; see docs/rts-gmlc.md")
    try:
        cases = solve_all(options.folder)
    except InputError as error:
        raise SystemExit(f"Not measured: {error}") from None

    tables.PAGE = tables.PAGE.with_name("rts-gmlc.md")
    for marker, table in (("cost", cost_table), ("energy", energy_table), ("price", price_table)):
        header, *rows = table(cases)
        text = "\n".join(map(tables._line, [header, ["---"] * len(header), *rows]))
        if marker == "cost":
            text += f"\n\n{tables._machine()}"
        print(text, end="\n\n")
        if options.write:
            tables._replace_between(marker, text)


if __name__ == "__main__":
    main()
