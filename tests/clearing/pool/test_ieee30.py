import numpy as np
import pytest

import gridagora as ga


def test_ieee30_clears_at_matpowers_cost_and_price():
    network = ga.read_network("ieee30")
    offers = network.offers()
    cleared = ga.clear_market(
        offers.price, offers.quantity, network.load, network, offers.bus, slope=offers.slope
    )
    assert cleared.cost == pytest.approx(565.21, abs=0.005)
    assert cleared.price == pytest.approx(3.789, abs=0.0005)


def test_ieee30_is_matpowers_case30(real_data):
    ours, theirs = ga.read_network("ieee30"), ga.read_network(real_data / "networks" / "case30.m")
    for name in ("bus_ids", "load", "line_from", "line_to", "reactance", "limit", "ptdf"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name))
    for name in ("bus", "price", "slope", "min_quantity", "quantity"):
        np.testing.assert_allclose(getattr(ours.offers(), name), getattr(theirs.offers(), name))
