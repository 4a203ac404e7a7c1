"""`ga.clear_market` against HiGHS, Clarabel and PyPSA, on the same hours."""

from functools import partial

import nodal_hours
import numpy as np
from comparison import Timings, timed
from peer_process import ask_peer
from solvers import solve_with_clarabel, solve_with_highs, with_bus_angles, with_transfer_factors
from tables import figure

HIGHS = {"warm-started HiGHS": solve_with_highs}


def highs_on_24_buses():
    return _against_the_fastest(nodal_hours.on_24_buses(2000), HIGHS, rounds=11)


def highs_on_118_buses():
    return _against_the_fastest(nodal_hours.on_118_buses(1000), HIGHS, rounds=7)


def sloped_offers():
    solvers = {"HiGHS": solve_with_highs, "Clarabel": solve_with_clarabel}
    # An interior point's prices are less exact than a vertex's.
    hours = nodal_hours.sloped_on_24_buses(500)
    return _against_the_fastest(hours, solvers, rounds=5, price_tolerance=0.02)


def highs_on_1024_buses():
    """Dense transfer factors would only slow HiGHS down at this size."""
    hours = nodal_hours.on_a_lattice(32, 100)
    ours, highs = hours.clear(), partial(solve_with_highs, hours, with_bus_angles(hours))
    _check(ours, *highs())
    turns = {"ours": hours.clear, "HiGHS": highs}
    timings = Timings({name: timed(work, len(hours.price)) for name, work in turns.items()}, 3)
    return timings.against("HiGHS", "an hour", _agreement(ours))


def pypsa_on_24_buses():
    hours = nodal_hours.on_24_buses(1000)
    ours, count = hours.clear(), len(hours.price)

    def pypsa():
        answer = ask_peer("pypsa_hours.py", _as_case(hours), _as_case(nodal_hours.on_24_buses(2)))
        _check(ours, answer["cost"], answer["price"])
        return answer["seconds"] / count

    timings = Timings({"ours": timed(hours.clear, count, 1.0), "PyPSA": pypsa}, rounds=3)
    return timings.against("PyPSA", "an hour", _agreement(ours))


def _against_the_fastest(hours, solvers, rounds, price_tolerance=1e-5):
    ours, count = hours.clear(), len(hours.price)
    ever_binds = (np.abs(ours.flow) > hours.network.limit - 1e-6).any(axis=0)
    programs = {
        "transfer factors": with_transfer_factors(hours),
        "bus angles": with_bus_angles(hours),
        "hindsight": with_transfer_factors(hours, ever_binds),
    }
    peers = {
        f"{name}, {form}": partial(solve, hours, program)
        for name, solve in solvers.items()
        for form, program in programs.items()
    }
    for peer in peers.values():
        _check(ours, *peer(), price_tolerance)
    everyone = {"ours": hours.clear, **peers}
    timings = Timings({name: timed(work, count) for name, work in everyone.items()}, rounds)
    hindsight = min(timings.ratio(name) for name in peers if name.endswith("hindsight"))
    fastest = min((name for name in peers if not name.endswith("hindsight")), key=timings.ratio)
    remarks = (
        f"{_agreement(ours)}; {figure(hindsight)} times if the peer is told which "
        f"{ever_binds.sum()} lines ever bind"
    )
    return timings.against(fastest, "an hour", remarks)


def _check(ours, cost, price, price_tolerance=1e-5):
    np.testing.assert_allclose(ours.cost, cost, rtol=1e-7)
    np.testing.assert_allclose(ours.price, price, atol=price_tolerance)


def _agreement(ours):
    return f"Costs and prices agree; {nodal_hours.congested_share(ours.price):.0%} congested"


def _as_case(hours):
    of_network = ("bus_ids", "line_from", "line_to", "reactance", "limit")
    case = {name: getattr(hours.network, name) for name in of_network}
    return case | {name: getattr(hours, name) for name in ("bus", "price", "quantity", "demand")}
