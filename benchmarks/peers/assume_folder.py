"""One case of an input folder, as ASSUME itself loads and runs it, with no database or export."""

import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from assume import World
from assume.scenario.loader_csv import load_scenario_folder
from assume.units import PowerPlant, Storage
from exchange import serve

SAME = 1e-6


def record_awards(market):
    """The MW that each unit sells, by its name and the hour, filled in as the market clears."""
    awards, clear = defaultdict(float), market.clear

    def recording(*arguments):
        cleared = clear(*arguments)
        for order in cleared[0]:
            awards[order["unit_id"], order["start_time"]] += order["accepted_volume"]
        return cleared

    market.clear = recording
    return awards


def departures(units, awards, hour, price):
    """MW sold below their cost, MW unsold though they cost less, and the net sales of storage."""
    below_cost = unsold = storage = 0.0
    for name, unit in units.items():
        sold = awards[name, hour]
        if isinstance(unit, Storage):
            storage += sold
        elif isinstance(unit, PowerPlant):
            cost = unit.calculate_marginal_cost(hour, sold)
            if cost > price + SAME:
                below_cost += sold
            elif cost < price - SAME:
                unsold += unit.max_power * unit.forecaster.availability.at[hour] - sold
    return below_cost, unsold, storage


def solve(case):
    if not case:  # the runs are long enough to need no warming up
        return {}
    folder = Path(str(case["folder"]))
    world = World(log_level="ERROR")
    load_scenario_folder(world, str(folder.parent), folder.name, str(case["case"]))
    (operator,) = world.market_operators.values()
    (market,) = operator.roles
    units = {}
    for owner in world.unit_operators.values():
        units |= owner.units
    awards = record_awards(market)
    start = time.process_time()
    world.run()
    seconds = time.process_time() - start
    hours = sorted(market.results, key=lambda hour: hour["product_start"])
    return {
        "seconds": seconds,
        "time": np.array([hour["product_start"] for hour in hours], "datetime64[s]"),
        "price": [hour["max_price"] for hour in hours],
        "departures": [
            departures(units, awards, hour["product_start"], hour["max_price"]) for hour in hours
        ],
    }


if __name__ == "__main__":
    serve(solve)
