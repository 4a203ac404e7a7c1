"""One case of an input folder, as ASSUME itself loads and runs it, with no database or export."""

import time
from pathlib import Path

import numpy as np
from assume import World
from assume.scenario.loader_csv import load_scenario_folder
from exchange import serve


def solve(case):
    if not case:  # the runs are long enough to need no warming up
        return {}
    folder = Path(str(case["folder"]))
    world = World(log_level="ERROR")
    load_scenario_folder(world, str(folder.parent), folder.name, str(case["case"]))
    (operator,) = world.market_operators.values()
    (market,) = operator.roles
    start = time.process_time()
    world.run()
    seconds = time.process_time() - start
    hours = sorted(market.results, key=lambda hour: hour["product_start"])
    return {
        "seconds": seconds,
        "time": np.array([hour["product_start"] for hour in hours], "datetime64[s]"),
        "price": [hour["max_price"] for hour in hours],
        "volume": [hour["demand_volume"] for hour in hours],
    }


if __name__ == "__main__":
    serve(solve)
