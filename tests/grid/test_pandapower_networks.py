"""pandapower's own `rundcopp` is the reference."""

import numpy as np
import pytest

import gridagora as ga

pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")

ONE_HOUR = {"agents_from": "network", "periods": 1, "days": 1, "equilibrium": {"rounds": 1}}


def substation():
    """Gaps in the index, a closed coupler, a tap, a phase shift, and a dear unit behind a limit."""
    net = pp.create_empty_network(name="substation", sn_mva=7)
    for index, kilovolts in {40: 110, 7: 110, 12: 20, 3: 20, 99: 20}.items():
        pp.create_bus(net, kilovolts, index=index)
    pp.create_bus(net, 20, index=5, in_service=False)
    pp.create_switch(net, 12, 3, "b")
    pp.create_line_from_parameters(net, 40, 7, 10, 0.1, 0.4, 0, 1.0)
    for high, shift, tap in ((40, 0.0, 2), (7, 1.0, 0)):
        pp.create_transformer_from_parameters(
            net, high, 12, 25, 110, 20, 0.3, 12, 0, 0, shift_degree=shift, tap_side="lv",
            tap_neutral=0, tap_pos=tap, tap_step_percent=1.5, tap_changer_type="Ratio",
            max_loading_percent=60,
        )  # fmt: skip
    pp.create_line_from_parameters(net, 3, 99, 1, 0.1, 0.1, 0, 2.0)
    pp.create_load(net, 99, 50, scaling=0.9, controllable=False)
    pp.create_sgen(net, 3, 5, controllable=False)
    pp.create_poly_cost(net, pp.create_ext_grid(net, 40), "ext_grid", 20)
    unit = pp.create_gen(net, 3, 0, min_p_mw=0, max_p_mw=30, controllable=True)
    pp.create_poly_cost(net, unit, "gen", 50, cp2_eur_per_mw2=0.1)
    return net


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("make", [substation, networks.case5, networks.case24_ieee_rts])
def test_a_truthful_run_gives_pandapowers_dispatch(make):
    net = make()
    result, constant = ga.run(ONE_HOUR | {"network": net}), ga.read_network(net).offers().fixed_cost
    pp.rundcopp(net)
    expected = net.res_bus.lam_p[net.bus.in_service].to_dict()
    assert result.prices.set_index("bus").price.to_dict() == pytest.approx(expected, abs=1e-3)
    assert result.summary["metrics"]["fuel_cost"] + constant == pytest.approx(
        net.res_cost, rel=1e-6
    )


def test_transformers_keep_their_ends_and_the_original_is_unchanged():
    net = substation()
    network = ga.read_network(net)
    assert "max_p_mw" not in net.ext_grid
    pp.rundcopp(net)
    injection = -network.load.copy()
    injection[network.bus_index([40, 3])] += [net.res_ext_grid.p_mw[0], net.res_gen.p_mw[0]]
    flow = dict(zip(network.line_names, network.ptdf @ injection + network.shift_flow, strict=True))
    ends = [name.replace("-3", "-12") for name in flow]  # 3 and 12 are one bus electrically
    by_ends = dict(zip(ends, flow.values(), strict=True))
    assert [by_ends["40-12"], by_ends["7-12"]] == pytest.approx(
        list(net.res_trafo.p_hv_mw), abs=1e-4
    )


@pytest.mark.filterwarnings("ignore")
def test_a_stored_run_needs_no_pandapower_object(tmp_path):
    first = ga.run(
        ONE_HOUR | {"network": "ieee30"}, overrides={"network": substation()}, out=tmp_path / "a"
    )
    assert ga.load_result(tmp_path / "a").scenario == first.scenario
    assert ga.run(tmp_path / "a").prices.equals(first.prices)


def test_without_costs_there_is_a_network_but_no_offers():
    network = ga.read_network(networks.create_cigre_network_mv())
    assert np.isinf(network.limit).all()
    with pytest.raises(ga.InputError, match="create_poly_cost"):
        network.offers()
