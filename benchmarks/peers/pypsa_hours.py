"""Many hours of a nodal market as one PyPSA optimisation, handed to HiGHS in memory."""

import time

import pandas as pd
import pypsa
from exchange import serve


def build(case):
    network, buses = pypsa.Network(), case["bus_ids"].astype(str)
    network.set_snapshots(range(len(case["price"])))
    lines = [f"line {index}" for index in range(case["limit"].size)]
    offers = [f"offer {index}" for index in range(case["bus"].size)]
    has_load, capacity = case["demand"].any(axis=0), case["quantity"].max(axis=0)

    def by_hour(values, names):
        return pd.DataFrame(values, network.snapshots, names)

    network.add("Bus", buses)
    network.add(
        "Line",
        lines,
        bus0=case["line_from"].astype(str),
        bus1=case["line_to"].astype(str),
        x=case["reactance"],
        s_nom=case["limit"],
    )
    loads = buses[has_load]
    network.add("Load", loads, bus=loads, p_set=by_hour(case["demand"][:, has_load], loads))
    network.add(
        "Generator",
        offers,
        bus=case["bus"].astype(str),
        p_nom=capacity,
        p_max_pu=by_hour(case["quantity"] / capacity, offers),
        marginal_cost=by_hour(case["price"], offers),
    )
    return network


def solve(case):
    network = build(case)
    start = time.process_time()
    status, condition = network.optimize(
        solver_name="highs",
        io_api="direct",
        include_objective_constant=False,
        solver_options={"threads": 1, "output_flag": False},
    )
    seconds = time.process_time() - start
    assert status == "ok", condition
    return {
        "seconds": seconds,
        "cost": (network.generators_t.p.to_numpy() * case["price"]).sum(axis=1),
        "price": network.buses_t.marginal_price[case["bus_ids"].astype(str)].to_numpy(),
    }


if __name__ == "__main__":
    serve(solve)
