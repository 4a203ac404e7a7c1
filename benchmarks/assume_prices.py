"""Imported ASSUME examples against ASSUME itself: the price of every hour.

EXAMPLES is a folder with example_01a, example_03_january and example_03_january_result.csv, which
docs/assume.md describes. ASSUME needs about four minutes.
"""

import argparse
import tempfile
import time
from pathlib import Path

import pandas as pd
from assume_runs import VARIANTS, assume_answer, copy_of, cost_based_copy, first_week_copy
from comparison import Unavailable

import gridagora as ga
from gridagora.scenarios.importers.assume import import_assume

SAME = 0.00501  # EUR/MWh; the recorded prices are rounded to cents
HEADER = ["Case", "Hours", "Equal", "MAE", "Largest gap", "ASSUME's mean", "Our mean"]


def our_prices(folder, case):
    """By hour, with the CPU seconds of loading and running the scenario."""
    scenario = import_assume(folder, case).settings
    start = time.process_time()
    hours = ga.run(scenario).tables["dated_markets"]
    return hours.set_index("time")["energy_price"], time.process_time() - start


def compare(name, theirs, ours, remark=""):
    """ASSUME has no auction for a case's first hour, so its hours are the ones compared."""
    ours = ours[theirs.index]
    gap = (theirs - ours).abs()
    cells = [name, len(gap), (gap <= SAME).sum(), f"{gap.mean():.2f}", f"{gap.max():.6g}"]
    cells += [f"{theirs.mean():.2f}", f"{ours.mean():.2f}"]
    print("|", " | ".join(map(str, cells)), "|", remark, flush=True)


def compare_cost_based(examples, kept, scratch):
    """Returns our prices by variant."""
    ours = {}
    for name, variant in VARIANTS.items():
        cost_based_copy(examples, variant, scratch / name)
        answer = assume_answer(scratch / name, variant.case, kept / f"{name}.npz")
        theirs = pd.Series(answer["price"], answer["time"])
        ours[name], seconds = our_prices(scratch / name, variant.case)
        gap = theirs - ours[name][theirs.index]
        remark = f"CPU: ASSUME {answer['seconds']:.1f} s, ours {seconds:.1f} s."
        if (gap < -SAME).any():
            pairs = set(zip(theirs[gap < -SAME], ours[name][gap.index[gap < -SAME]], strict=True))
            remark += f" Lower in ASSUME, as (theirs, ours): {sorted(pairs)[:3]}."
        compare(name, theirs, ours[name], f"{remark} Higher in ASSUME: {(gap > SAME).sum()} hours.")
    return ours


def compare_recorded(january, recorded, without_storage):
    compare("recorded; ours as imported", recorded, our_prices(january, "jan")[0])
    compare("recorded; ours without storage", recorded, without_storage)
    gap = recorded - without_storage[recorded.index]
    compare("the same, first four hours", recorded[:4], without_storage)
    for kind, hours in (("lower", gap < -SAME), ("higher", gap > SAME)):
        compare(f"later hours, ASSUME {kind}", recorded[4:][hours[4:]], without_storage)


def is_a_cost(folder, prices):
    """For each hour, whether the price is the marginal cost of some plant."""
    plants = pd.read_csv(folder / "powerplant_units.csv")
    fuels = pd.read_csv(folder / "fuel_prices_df.csv", index_col=0, parse_dates=True)
    fuels = fuels.resample("h").mean().tz_localize("UTC")
    for hour, price in prices.items():
        fuel = plants["fuel_type"].map(fuels.loc[hour]).fillna(0.0)
        fuel += fuels.loc[hour, "co2"] * plants["emission_factor"]
        costs = fuel / plants["efficiency"] + plants["additional_cost"]
        yield bool(((costs - price).abs() < 1e-6).any())


def explain(january, recorded, kept, scratch):
    """Takes what ASSUME's heuristic bids did, one kind at a time, off our cost-based demand."""
    first_week_copy(january, scratch / "heuristic")
    answer = assume_answer(scratch / "heuristic", "jan", kept / "heuristic.npz")
    theirs = pd.Series(answer["price"], answer["time"])
    compare("first week: recorded, and ASSUME again", recorded[theirs.index], theirs)

    folder = scratch / "shifted"
    copy_of(scratch / "03-costs", folder)
    demand = pd.read_csv(folder / "demand_df.csv", index_col=0, parse_dates=True)
    demand = demand.resample("h").mean()
    below_cost, unsold, storage = answer["departures"].T
    steps = {
        "bids at cost": 0.0 * storage,
        "less the MW sold below cost": -below_cost,
        "plus the cheaper MW left unsold": unsold,
        "less the net sales of storage": -storage,
    }
    for step, change in steps.items():
        demand.loc[theirs.index.tz_localize(None), "demand_EOM"] += change
        demand.to_csv(folder / "demand_df.csv")
        ours, _ = our_prices(folder, "jan")
        size = f"Mean size of the change: {abs(change[4:]).mean():,.0f} MW."
        compare(f"first week, after four hours: {step}", theirs[4:], ours, size)
    differing = theirs[4:][(theirs - ours[theirs.index]).abs()[4:] > SAME]
    at_a_cost = sum(is_a_cost(january, differing))
    print(f"Of the {len(differing)} hours that still differ, {at_a_cost} clear at a plant's cost.")
    print(f"Cheaper MW left unsold in the first four hours: {unsold[:4].round().tolist()}")


def main(examples, kept, scratch):
    print("|", " | ".join(HEADER), "|")
    print("|---" * len(HEADER) + "|")
    ours = compare_cost_based(examples, kept, scratch)
    january = examples / "example_03_january"
    recorded = pd.read_csv(f"{january}_result.csv", index_col=0, parse_dates=True)
    recorded = recorded["price"].tz_localize("UTC")
    compare_recorded(january, recorded, ours["03-costs"])
    explain(january, recorded, kept, scratch)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", type=Path, metavar="EXAMPLES")
    parser.add_argument("--keep", type=Path, help="a folder that keeps ASSUME's answers for reuse")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        kept = options.keep or Path(scratch)
        kept.mkdir(parents=True, exist_ok=True)
        try:
            main(options.examples, kept, Path(scratch))
        except Unavailable as missing:
            raise SystemExit(f"ASSUME is absent: {missing}.") from None
