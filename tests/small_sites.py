"""Small microgrids, as scenarios and as the engine builds them."""

import numpy as np

from gridagora.scenarios.building import Blueprint

CERTAIN = {"load_deviation": 0, "pv_deviation": 0, "drawn": 1, "kept": 1}


def scenario(day_ahead, real_time=None, reserve=False, market=None, **site):
    """One microgrid against one day's prices, without uncertainty unless `site` says so."""
    prices = {"day_ahead": day_ahead, "real_time": real_time or day_ahead, "reserve": reserve}
    return {
        "periods": len(day_ahead),
        "days": 1,
        "policy": "best_response",
        "market": {"kind": "given_prices", "prices": prices} | (market or {}),
        "agents": {"site": {"kind": "microgrid", "uncertainty": CERTAIN} | site},
    }


def trader_of(source, overrides=None):
    return Blueprint.load(source, overrides).build().market.traders[0]


def planned(source, overrides=None):
    trader = trader_of(source, overrides)
    outlook = trader.outlook(0)
    return trader, outlook, trader.agent.planner.plan(outlook)


def one_unit(folder):
    """One hour and 1 MW at a cost of 10, or 3 as reserve. The load is 0.6 or 1, forecast as 1.

    Energy sells at 20 day-ahead and 30 in real time, and reserve at 25. Buying the whole forecast
    and selling r of reserve, of which a share f is called, costs -6 - (2 + 20 f) r.
    """
    (folder / "past.csv").write_text("forecast,actual\n" + "1,0.6\n" * 24 + "1,1\n" * 24)
    columns = {"forecast": "forecast", "actual": "actual"}
    return scenario(
        [20], [30], [25], load=1, exchange_limit=5,
        units={"dg": {"capacity": 1, "linear_cost": 10, "reserve_cost": 3}},
        uncertainty={"history": {"file": str(folder / "past.csv"), "load": columns}, "kept": 2},
    )  # fmt: skip


def random_site(seed, hours=6, **site):
    """Prices are often negative, which tempts batteries to go both ways at once."""
    rng = np.random.default_rng(seed)

    def draw(low, high, size=None):
        return np.round(rng.uniform(low, high, size), 2).tolist()

    def battery():
        sizes = {"power": draw(0.2, 1), "min_energy": 0.2, "max_energy": draw(0.6, 2)}
        costs = {"efficiency": draw(0.7, 0.95), "cost": draw(0, 1), "reserve_cost": draw(0, 1)}
        return sizes | costs | {"initial_energy": draw(0.2, 0.6)}

    unit = {"capacity": 1, "ramp": draw(0.2, 0.8), "linear_cost": draw(5, 30), "reserve_cost": 1}
    assets = {
        "load": draw(0.5, 1.5, hours),
        "exchange_limit": draw(2.2, 3),
        "units": {"dg": unit},
        "batteries": {"a": battery(), "b": battery()},
        "pv": {"roof": {"capacity": 1, "forecast": draw(0, 0.9, hours)}},
        "uncertainty": {"drawn": 30, "kept": 3},
    }
    prices = draw(-40, 60, hours), draw(-60, 60, hours), draw(0, 15, hours)
    return scenario(*prices, **assets | site)


def write_case(path, buses, branches, base=1, voltage=1):
    """Buses are (number, MW, Mvar), the grid's first; branches (from, to, r, x, MVA, status)."""
    path.write_text(
        f"function mpc = feeder\nmpc.version = '2';\nmpc.baseMVA = {base};\n"
        + "".join(
            f"mpc.{name} = [\n" + "".join(" ".join(map(str, row)) + ";\n" for row in rows) + "];\n"
            for name, rows in case_tables(buses, branches, voltage).items()
        )
    )
    return str(path)


def case_tables(buses, branches, voltage=1):
    root = buses[0][0]
    return {
        "bus": [
            [n, 3 if n == root else 1, p, q, 0, 0, 1, 1, 0, 11, 1, 1.1, 0.9] for n, p, q in buses
        ],
        "gen": [[root, 0, 0, 99, -99, voltage, 100, 1, 99, -99] + [0] * 11],
        "branch": [
            [start, end, r, x, 0, rating, 0, 0, 0, 0, status, -360, 360]
            for start, end, r, x, rating, status in branches
        ],
    }


def one_line(folder, resistance=0.05, rating=0):
    return write_case(folder / "line.m", [(1, 0, 0), (2, 1, 0)], [(1, 2, resistance, 0, rating, 1)])
