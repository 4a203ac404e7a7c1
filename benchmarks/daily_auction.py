"""Daily auctions among four plants and a demand, here and in ASSUME."""

import numpy as np
from comparison import Timings
from peer_process import ask_peer
from tables import figure
from timed_run import one_short_check, timed_run

from gridagora.scenarios.building import Blueprint

PRICE_CAP = 3000.0
PLANTS = [(1000.0, 10.0), (800.0, 30.0), (600.0, 55.0), (400.0, 90.0)]  # MW, and cost per MWh


def against_assume(worlds, days):
    """ASSUME runs one world at a time, so its time for one is its time for each."""
    demand, runs = _draw_demand(days), []
    scenario, case = _scenario(demand), {"plants": PLANTS, "price_cap": PRICE_CAP}
    our_prices, market_hours = _hourly_prices(scenario, days, worlds), worlds * demand.size

    def ours():
        runs.append(timed_run(scenario, days, worlds))
        return runs[-1].stepping / market_hours

    def assume():
        all_days, two_days = (case | {"demand": hours} for hours in (demand, demand[:48]))
        answer = ask_peer("assume_auction.py", all_days, two_days)
        np.testing.assert_array_equal(our_prices, np.tile(answer["price"], (worlds, 1)))
        return answer["seconds"] / demand.size

    timings = Timings({"ours": ours, "ASSUME": assume}, rounds=3)
    whole = np.median([run.whole for run in runs]) / market_hours
    remarks = (
        f"All {demand.size:,} prices are equal; {figure(timings.seconds('ASSUME') / whole)} times "
        "with our set-up, check and tables"
    )
    return timings.against("ASSUME", "a market hour", remarks)


def _draw_demand(days):
    """MW by hour. Each plant sets the price in some hours."""
    hour = np.arange(24 * days)
    noise = np.random.default_rng(0).uniform(-300, 300, hour.size)
    return 1700 - 700 * np.cos(2 * np.pi * hour / 24) + noise


def _scenario(demand):
    return {
        "name": "daily-auction",
        "demand": demand.tolist(),
        "market": {"kind": "dso", "energy": {"price_cap": PRICE_CAP}, "shares": [1.0]},
        "policy": "truthful",
        "agents": {
            f"plant{number}": {"kind": "generator", "capacity": capacity, "linear_cost": cost}
            for number, (capacity, cost) in enumerate(PLANTS)
        },
    }


def _hourly_prices(scenario, days, worlds):
    """[world, hour]. A run's tables hold only means, so this steps the same model once more."""
    model, prices = Blueprint.load(scenario, one_short_check(days), worlds=worlds).build(), []
    while model.running:
        model.step()
        prices.append(model.market.mean_price(model.loop.yesterday).copy())
    return np.hstack(prices)
