"""Plants that bid their cost, and one demand, in ASSUME's daily auction of 24 hours.

There is no database and no export, so its output agent never runs.
"""

import time
from datetime import datetime, timedelta

import numpy as np
from assume import World
from assume.common.fast_pandas import FastIndex
from assume.common.forecaster import DemandForecaster, PowerplantForecaster
from assume.common.market_objects import MarketConfig, MarketProduct
from dateutil import rrule
from exchange import serve

HOUR = timedelta(hours=1)
FIRST_DELIVERY = datetime(2030, 1, 1)


def build(case):
    """Each auction opens an hour before the first hour that it sells."""
    demand, cap = case["demand"], float(case["price_cap"])
    start, end = FIRST_DELIVERY - HOUR, FIRST_DELIVERY + demand.size * HOUR
    index = FastIndex(start, end, freq="h")
    world = World(log_level="ERROR")
    world.setup(start, end, simulation_id="auction", save_frequency_hours=None)
    world.add_market_operator("exchange")
    auction = MarketConfig(
        market_id="EOM",
        opening_hours=rrule.rrule(rrule.DAILY, dtstart=start, until=end, cache=True),
        opening_duration=HOUR,
        market_mechanism="pay_as_clear",
        market_products=[MarketProduct(HOUR, 24, HOUR)],
        maximum_bid_price=cap,
        maximum_bid_volume=demand.max() + case["plants"][:, 0].max(),
    )
    world.add_market("exchange", auction)

    def add(name, kind, strategy, forecaster, **settings):
        world.add_unit_operator(name)
        settings |= {"technology": kind, "min_power": 0, "bidding_strategies": {"EOM": strategy}}
        world.add_unit(name, kind, name, settings, forecaster)

    load = DemandForecaster(index, demand=-np.pad(demand, 1))
    add("demand", "demand", "demand_energy_naive", load, max_power=-demand.max(), price=cap)
    for number, (capacity, cost) in enumerate(case["plants"].tolist()):
        add(
            f"plant{number}",
            "power_plant",
            "powerplant_energy_naive",
            PowerplantForecaster(index, fuel_prices={"others": cost, "co2": 0.0}),
            max_power=capacity,
        )
    return world


def solve(case):
    world = build(case)
    (market,) = world.market_operators["exchange"].roles
    start = time.process_time()
    world.run()
    seconds = time.process_time() - start
    hours = sorted(market.results, key=lambda hour: hour["product_start"])
    return {"seconds": seconds, "price": [hour["max_price"] for hour in hours]}


if __name__ == "__main__":
    serve(solve)
