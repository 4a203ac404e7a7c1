"""Copies of ASSUME's example folders with cost-based bids, and its own prices for them."""

import shutil
from typing import NamedTuple

import numpy as np
import pandas as pd
from peer_process import ask_peer

LIMITS = ["ramp_up", "ramp_down", "min_operating_time", "min_down_time"]


class Variant(NamedTuple):
    example: str
    case: str
    keeps_limits: bool = False  # ASSUME's cost-based bids still obey ramps and minimum times


VARIANTS = {
    "01a": Variant("example_01a", "base"),
    "01a-exchanges": Variant("example_01a", "base_with_exchanges"),
    "03-costs": Variant("example_03_january", "jan"),
    "03-ramps": Variant("example_03_january", "jan", keeps_limits=True),
}


def cost_based_copy(examples, variant, folder):
    """All plants bid their cost. Storage goes, since ASSUME has no cost-based bid for it."""
    shutil.copytree(examples / variant.example, folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    (folder / "storage_units.csv").unlink(missing_ok=True)
    plants = pd.read_csv(folder / "powerplant_units.csv", dtype=str, keep_default_na=False)
    plants["bidding_EOM"] = "powerplant_energy_naive"
    if not variant.keeps_limits:
        plants = plants.drop(columns=LIMITS, errors="ignore")
    plants.to_csv(folder / "powerplant_units.csv", index=False)


def assume_prices(folder, case, kept):
    """Its `price` by hour, and the CPU seconds of its run. The file `kept` saves a second run."""
    if not kept.exists():
        answer = ask_peer("assume_folder.py", {"folder": str(folder), "case": case}, warm_up={})
        np.savez(kept, **answer)
    with np.load(kept) as answer:
        times = pd.DatetimeIndex(answer["time"], tz="UTC")
        return pd.Series(answer["price"], times), float(answer["seconds"])
