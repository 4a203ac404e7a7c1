import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gridagora.errors import InputError
from gridagora.grid.bundled import bundled_network
from gridagora.grid.formats.matpower import read_network
from gridagora.grid.network import Network


def triangle(**changes):
    fields = {
        "bus_ids": [10, 30, 20],
        "load": [0, 0, 90],
        "line_from": [10, 30, 10],
        "line_to": [30, 20, 20],
        "reactance": [0.1, 0.1, 0.1],
        "limit": [np.inf, 50, 60],
    }
    return Network(**fields | changes)


def test_two_thirds_take_the_direct_line_of_a_triangle():
    assert_allclose(triangle().ptdf * 3, [[0, -2, -1], [0, 1, -1], [0, -1, -2]])


def test_a_phase_shifter_drives_its_angle_over_the_loop_reactance():
    assert_allclose(triangle(phase_shift=[0.03, 0, 0]).shift_flow, [-10, -10, 10])


def test_a_line_without_reactance_joins_its_buses_into_one():
    assert_allclose(triangle(reactance=[0, 0.1, 0.1]).ptdf[:, 1:], [[-1, -0.5], *[[0, -0.5]] * 2])


@given(st.integers(2, 12), st.integers(0, 8), st.integers(0, 1000))
def test_flows_match_a_power_flow_in_angles(buses, extra_lines, seed):
    random = np.random.default_rng(seed)
    ends = [(random.integers(bus), bus) for bus in range(1, buses)]
    ends += [random.choice(buses, 2, replace=False) for _ in range(extra_lines)]
    start, end = np.transpose(ends)
    reactance, shift = random.uniform(0.01, 1, (2, len(ends)))
    ids = random.permutation(100)[:buses]
    injection = random.normal(size=buses)
    injection -= injection.mean()
    network = Network(
        bus_ids=ids,
        load=np.zeros(buses),
        line_from=ids[start],
        line_to=ids[end],
        reactance=reactance,
        limit=np.ones(len(ends)),
        phase_shift=shift,
        slack_bus=random.choice(ids),
        base_mva=10,
    )
    incidence = np.eye(buses)[start] - np.eye(buses)[end]
    weighted = incidence.T * 10 / reactance
    angle = np.linalg.pinv(weighted @ incidence, 1e-12) @ (injection + weighted @ shift)
    expected = 10 * (incidence @ angle - shift) / reactance
    assert_allclose(network.ptdf @ injection + network.shift_flow, expected, atol=1e-8)


def test_one_bus_needs_no_lines():
    network = Network(bus_ids=[7], load=[5])
    assert (network.ptdf.shape, network.shift_flow.shape, network.slack_bus) == ((0, 1), (0,), 7)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bus_ids": [10, 30, 30]}, "bus 30 twice"),
        ({"line_to": [30, 20, 99]}, "no bus 99"),
        ({"slack_bus": 1}, "no bus 1"),
        ({"load": [0, np.nan, 0]}, "load at bus 30"),
        ({"load": [0, 1]}, "each bus in load"),
        ({"load": ["a", 1, 2]}, "numeric"),
        ({"limit": [1, np.nan, 1]}, "line 30-20"),
        ({"limit": [1, 1, -1]}, "line 10-20"),
        ({"reactance": [0.1, 0.1, -0.2]}, "add up to zero"),
        ({"line_from": [10, 10, 10], "line_to": [30, 30, 30]}, "joins bus 20"),
    ],
)
def test_faulty_data_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        triangle(**changes)


def test_bus_index_keeps_the_shape_and_refuses_what_is_no_bus():
    assert triangle().bus_index([[20, 10.0], [30, 30]]).tolist() == [[2, 0], [1, 1]]
    for number in (15, 99, 10.5, np.nan, "north"):
        with pytest.raises(InputError):
            triangle().bus_index(number)


def test_arrays_are_read_only_copies_even_after_pickling():
    load = np.zeros(3)
    network = triangle(load=load)
    load[0] = 1
    for each in (network, pickle.loads(pickle.dumps(network))):
        assert each.load[0] == 0
        assert not each.load.flags.writeable
        assert not each.ptdf.flags.writeable


def test_limits_are_set_by_line_name_in_either_direction():
    network = triangle(line_from=[10, 30, 30], line_to=[30, 20, 10])
    assert network.line_names == ["10-30", "30-20", "30-10#2"]
    assert network.with_limits({"20-30": 5, "10-30#2": 6}).limit.tolist() == [np.inf, 5, 6]
    assert network.limit[1] == 50
    with pytest.raises(InputError, match="no line '10-20'"):
        network.with_limits({"10-20": 1})


def test_bundled_totals_are_the_published_ones():
    feeder, system = bundled_network("ieee33"), read_network("rts24")
    assert feeder.load.sum() == pytest.approx(3.715)
    assert set(np.round(feeder.ptdf, 12).flat) == {0, -1}
    assert system.load.sum() == pytest.approx(2650.5)
    assert system.offers().quantity.sum() == 3375
    limits = dict(zip(system.line_names, system.limit, strict=True))
    assert (len(limits), limits["15-21"], limits["14-16"], limits["13-23"]) == (34, 400, 250, 250)


def test_a_mistyped_bundled_name_gets_a_suggestion():
    for read in (bundled_network, read_network):
        with pytest.raises(InputError, match="Did you mean 'rts24'"):
            read("rts42")


def test_the_bundled_feeder_equals_the_public_case(real_data):
    bundled, public = bundled_network("ieee33"), read_network(real_data / "networks/case33bw.m")
    assert bundled.line_names == public.line_names
    assert_allclose(bundled.load, public.load)
    assert_allclose(bundled.reactance, public.reactance)
