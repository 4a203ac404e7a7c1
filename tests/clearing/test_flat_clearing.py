"""The quick way for flat offers gives what the general method gives, or leaves the row to it."""

import numpy as np
import pytest

import gridagora as ga
from gridagora.clearing.dispatcher import Dispatcher
from gridagora.clearing.kernels.flat import FlatWorkspace, clear_flat_rows
from gridagora.clearing.kernels.nodal import Workspace, clear_rows
from gridagora.clearing.offers import Dispatch, OfferBook


@pytest.mark.parametrize(("name", "tightness"), [("rts24", 1.0), ("rts24", 0.6), ("ieee30", 0.7)])
@pytest.mark.parametrize("tick", [1e-9, 5.0])
def test_both_ways_agree(name, tightness, tick):
    rng, rows, count, network = np.random.default_rng(0), 400, 30, ga.read_network(name)
    bus, size = rng.integers(network.bus_ids.size, size=count), network.load.sum() / count
    price = tick * np.round(rng.uniform(-10, 60, (rows, count)) / tick)
    least = size * rng.choice([0, 0, 0, 0.2, -0.5], (rows, count))
    most = np.maximum(size * rng.choice([0, 1, 2, 3, 4], (rows, count)), least)
    offers = OfferBook(price, np.zeros((1, count)), least, most)
    problem = offers, network.load * rng.uniform(0.5, 1, (rows, 1)), np.arange(rows), 1000.0
    lines = np.ascontiguousarray(network.ptdf.T), tightness * network.limit, 0.0 * network.limit
    shapes = Dispatcher(network, bus, 1000.0).clear(*problem[:3])

    results = []
    for clear, workspace in ((clear_flat_rows, FlatWorkspace), (clear_rows, Workspace)):
        out, solved = Dispatch(*map(np.zeros_like, shapes)), np.zeros(rows, bool)
        clear(*problem, workspace.of(bus, *lines), out, solved)
        results.append((out, solved))
    (quick, was_quick), (general, was_solved) = results
    assert was_quick.any() and was_solved[was_quick].all()
    if tick < 1:
        assert (np.ptp(quick.price[was_quick], axis=1) > 1).sum() > 20
    for ours, theirs in zip(quick, general, strict=True):
        np.testing.assert_allclose(ours[was_quick], theirs[was_quick], rtol=1e-9, atol=1e-6)
