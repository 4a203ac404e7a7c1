"""Imported ASSUME examples against ASSUME itself: the price of every hour.

EXAMPLES is a folder with example_01a, example_03_january and example_03_january_result.csv.
docs/assume.md says how they come from ASSUME's repository. ASSUME needs about three minutes.
"""

import argparse
import tempfile
import time
from pathlib import Path

import pandas as pd
from assume_runs import VARIANTS, assume_prices, cost_based_copy
from comparison import Unavailable

import gridagora as ga
from gridagora.scenarios.importers.assume import import_assume

SAME = 1e-6  # EUR/MWh


def our_prices(folder, case):
    """By hour, with the CPU seconds of loading and running the scenario."""
    scenario = import_assume(folder, case).settings
    start = time.process_time()
    hours = ga.run(scenario).tables["dated_markets"]
    return hours.set_index("time")["energy_price"], time.process_time() - start


def compare(name, theirs, ours):
    """ASSUME has no auction for a case's first hour, so its hours are the ones compared."""
    gap = theirs - ours[theirs.index]
    cells = [
        name,
        len(gap),
        (gap.abs() <= SAME).sum(),
        f"{gap.abs().mean():.2f}",
        f"{gap.abs().max():.2g}" if gap.abs().max() <= SAME else f"{gap.abs().max():.2f}",
        f"{theirs.mean():.2f}",
        f"{ours[theirs.index].mean():.2f}",
    ]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def hourly(path, column):
    series = pd.read_csv(path, index_col=0, parse_dates=True)[column]
    return series.resample("h").mean().tz_localize("UTC")


def explain(folder, recorded, theirs, at_cost, with_storage):
    """Sorts the hours of the recorded run by how they differ from ours without storage."""
    hours = recorded.index
    load = hourly(folder / "demand_df.csv", "demand_EOM")
    exports = hourly(folder / "exchanges_df.csv", "ALL_export")
    charging = recorded["demand_volume"] - (load + exports)[hours]
    gap = recorded["price"] - at_cost[hours]
    ramps = (theirs["03-ramps"] - theirs["03-costs"])[hours]
    kinds = pd.Series("", hours)
    for kind, fits in {
        "the first four hours": hours < hours[0] + pd.Timedelta(hours=4),
        "the same price": gap.abs() < 0.005,
        "higher, and ramps bind": (gap > 0) & (ramps > SAME),
        "higher, and storage charges": (gap > 0) & (charging > 1),
        "higher otherwise": gap > 0,
        "lower, and below zero": recorded["price"] < 0,
        "lower otherwise": gap < 0,
    }.items():
        kinds[(kinds == "") & fits] = kind
    by_kind = pd.DataFrame(
        {
            "gap": gap,
            "share of the MAE": gap.abs() / len(gap),
            "ramps": ramps,
            "charging MW": charging,
            "our storage": (with_storage - at_cost)[hours],
        }
    ).groupby(kinds)
    means = by_kind.mean().assign(hours=by_kind.size(), **by_kind[["share of the MAE"]].sum())
    print(f"\n{means.round(2).to_string()}")
    print(f"Ramps change {(ramps.abs() > SAME).sum()} hours, and lower {(ramps < -SAME).sum()}.")


def main(examples, kept, scratch):
    print("| Case | Hours | Equal | MAE | Largest gap | ASSUME's mean | Our mean |")
    print("|---" * 7 + "|")
    theirs, ours, seconds = {}, {}, {}
    for name, variant in VARIANTS.items():
        folder = scratch / name
        cost_based_copy(examples, variant, folder)
        theirs[name], their_seconds = assume_prices(folder, variant.case, kept / f"{name}.npz")
        ours[name], our_seconds = our_prices(folder, variant.case)
        seconds[name] = f"{their_seconds:.1f} s for ASSUME, {our_seconds:.1f} s for us"
        compare(name, theirs[name], ours[name])

    january = examples / "example_03_january"
    recorded = pd.read_csv(f"{january}_result.csv", index_col=0, parse_dates=True)
    recorded = recorded.tz_localize("UTC")
    as_imported, _ = our_prices(january, "jan")
    compare("recorded, ours as imported", recorded["price"], as_imported)
    compare("recorded, ours without storage", recorded["price"], ours["03-costs"])
    explain(january, recorded, theirs, ours["03-costs"], as_imported)
    print("", *(f"{name}: {text}" for name, text in seconds.items()), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", type=Path, metavar="EXAMPLES")
    parser.add_argument("--keep", type=Path, help="a folder that keeps ASSUME's prices for reuse")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        kept = options.keep or Path(scratch)
        kept.mkdir(parents=True, exist_ok=True)
        try:
            main(options.examples, kept, Path(scratch))
        except Unavailable as missing:
            raise SystemExit(f"ASSUME is absent: {missing}.") from None
