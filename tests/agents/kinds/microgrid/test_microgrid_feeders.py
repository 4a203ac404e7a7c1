"""Feeder files, the exact sweep and the plan's linear feeder, against PYPOWER."""

import numpy as np
import pytest
from pypower.api import ppoption, runpf

import gridagora as ga
from gridagora.clearing.feeder_flow import power_flow
from gridagora.errors import InputWarning
from gridagora.grid.feeder import read_feeder

from small_sites import case_tables, one_line, planned, scenario, write_case

BUSES = [(1, 0, 0), (2, 1, 0), (3, 1, 0)]


def ac_flow(buses, branches, base=1, voltage=1):
    """The export, and the voltages in the order of `buses`."""
    case = {name: np.array(t, float) for name, t in case_tables(buses, branches, voltage).items()}
    quiet = ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-11)
    solved, converged = runpf(case | {"version": "2", "baseMVA": base}, quiet)
    assert converged
    return -solved["gen"][0, 1], solved["bus"][:, 7]


def loaded(feeder):
    return power_flow(feeder, -feeder.load, -feeder.reactive_load)


def test_one_line_by_hand(tmp_path):
    """P = 1 + 0.05 P², and the far voltage is 1 - 0.05 P."""
    flow = loaded(read_feeder(one_line(tmp_path)))
    assert (-flow.export, flow.voltage[1] ** 2) == pytest.approx((1.055728, 0.897214), abs=1e-6)
    assert flow.current == pytest.approx([1.055728], abs=1e-6)


def test_a_load_that_no_voltage_can_carry_gives_no_numbers(tmp_path):
    """P = 1 + 0.3 P² has no root."""
    assert np.isnan(loaded(read_feeder(one_line(tmp_path, 0.3))).export)


@pytest.mark.parametrize("seed", range(5))
def test_the_sweep_on_a_random_file_agrees_with_pypower(tmp_path, seed):
    """Buses have any numbers, branches any order and direction, and one tie is open."""
    rng = np.random.default_rng(seed)
    ids = (rng.permutation(40)[:12] + 1).tolist()
    buses = [(bus, *rng.uniform(-0.5, 1.5, 2).tolist()) for bus in ids]
    ends = [rng.permutation([ids[rng.integers(k)], ids[k]]) for k in rng.permutation(11) + 1]
    branches = [(*pair, *rng.uniform(0.005, 0.03, 2).tolist(), 0, 1) for pair in ends]
    branches.append((ids[3], ids[9], 0.01, 0.01, 0, 0))
    feeder = read_feeder(write_case(tmp_path / "tree.m", buses, branches, 10, 1.03))
    export, voltage = ac_flow(buses, branches, 10, 1.03)
    flow = loaded(feeder)
    assert flow.export == pytest.approx(export, abs=1e-8)
    assert flow.voltage == pytest.approx(voltage[list(map(ids.index, feeder.bus_ids))], abs=1e-8)


@pytest.mark.parametrize(
    ("name", "load", "losses_kw", "lowest", "bus"),
    [("case33bw", 3.715, 202.68, 0.9131, 18), ("case15da", 1.2264, 61.79, 0.9445, 13)],
)
def test_published_feeders_have_their_well_known_flows(
    real_data, name, load, losses_kw, lowest, bus
):
    """The files give ohms and kW, and convert them in code."""
    feeder = read_feeder(str(real_data / "networks" / f"{name}.m"))
    flow = loaded(feeder)
    assert feeder.load.sum() == pytest.approx(load)
    assert 1000 * (-flow.export - load) == pytest.approx(losses_kw, abs=0.01)
    assert flow.voltage.min() == pytest.approx(lowest, abs=1e-4)
    assert feeder.bus_ids[flow.voltage.argmin()] == bus


def errors_of_plan(trader, outlook, plan):
    """By scenario, the share by which the day's losses are off; and the worst voltage error."""
    site, feeder, dispatch = trader.site, trader.site.feeder, plan.real_time
    ids, load = feeder.bus_ids, outlook.scenarios.weather.load
    lines = zip(ids[feeder.parent], ids[1:], feeder.resistance, feeder.reactance, strict=True)
    branches = [(*line, 0, 1) for line in lines]
    squared = trader.agent.planner.program.real_time.flow.squared_voltage.value
    voltage = np.sqrt(squared).reshape(*load.shape, -1)
    losses, worst = np.zeros(load.shape), 0.0
    for at in np.ndindex(load.shape):
        scale = load[at] / feeder.load.sum()
        drawn = scale * feeder.load
        np.subtract.at(drawn, site.units.bus, dispatch.output[at])
        np.subtract.at(drawn, site.batteries.bus, dispatch.discharge[at] - dispatch.charge[at])
        np.subtract.at(drawn, site.renewables.bus, dispatch.renewable[at])
        buses = list(zip(ids, drawn, scale * feeder.reactive_load, strict=True))
        export, true = ac_flow(buses, branches)
        losses[at], worst = -export - drawn.sum(), max(worst, np.abs(true[1:] - voltage[at]).max())
    return plan.losses.sum(axis=1) / losses.sum(axis=1) - 1, worst


@pytest.mark.slow
def test_the_bundled_plans_feeder_is_near_the_ac_flow():
    overrides = {"market.prices.forecast_days": 0, "agents.microgrid.uncertainty.kept": 2}
    losses, voltage = errors_of_plan(*planned("microgrid", overrides))
    assert np.abs(losses).max() < 0.15
    assert voltage < 1e-3


def test_a_plan_on_a_published_feeder_is_near_the_ac_flow(real_data):
    feeder = str(real_data / "networks" / "case33bw.m")
    unit = {"bus": 18, "capacity": 1, "linear_cost": 30}
    losses, voltage = errors_of_plan(
        *planned(scenario([10, 50], feeder=feeder, units={"dg": unit}))
    )
    assert np.abs(losses).max() < 0.15
    assert voltage < 2e-3


def test_a_dear_unit_runs_just_enough_to_hold_the_voltage(tmp_path):
    """At 0.9 p.u. the line carries 2 p.u. of current and delivers 1.8 of the 2.5 MW."""
    unit = {"bus": 2, "capacity": 2, "linear_cost": 99}
    *_, plan = planned(scenario([10], load=2.5, feeder=one_line(tmp_path), units={"dg": unit}))
    assert plan.real_time.output == pytest.approx(0.7, abs=0.01)


@pytest.mark.parametrize(
    ("branches", "message"),
    [
        ([(1, 2, 0.1), (2, 3, 0.1), (3, 1, 0.1)], "a loop joins buses 1, 2, 3"),
        ([(1, 2, 0.1), (1, 2, 0.1), (2, 3, 0.1)], "a loop joins buses 1, 2"),
        ([(1, 2, 0.1)], "no branch in service leads from bus 3"),
        ([(1, 2, 0.1), (2, 3, -0.1)], "the resistance is -0.1"),
    ],
)
@pytest.mark.filterwarnings("ignore::gridagora.errors.InputWarning")
def test_what_is_no_feeder_is_refused(tmp_path, branches, message):
    path = write_case(tmp_path / "bad.m", BUSES, [(*each, 0.1, 0, 1) for each in branches])
    with pytest.raises(ga.InputError, match=f"bad.m.*{message}"):
        read_feeder(path)


@pytest.mark.filterwarnings("ignore::gridagora.errors.InputWarning")
def test_two_connections_to_the_grid_are_refused(tmp_path):
    path = tmp_path / "two.m"
    write_case(path, [*BUSES, (4, 0, 0)], [(1, 2, 0.1, 0.1, 0, 1), (4, 3, 0.1, 0.1, 0, 1)])
    path.write_text(path.read_text().replace("\n4 1 0 0 ", "\n4 3 0 0 "))
    with pytest.raises(ga.InputError, match="separate systems"):
        read_feeder(str(path))


def test_what_a_feeder_leaves_out_is_said(tmp_path):
    one_line(tmp_path)
    path = tmp_path / "line.m"
    path.write_text(path.read_text().replace("1 2 0.05 0 0 ", "1 2 0.05 0 0.1 "))
    with pytest.warns(InputWarning, match="line charging is left out"):
        read_feeder(str(path))


def test_an_asset_at_a_missing_bus_is_refused():
    with pytest.raises(ga.InputError, match=r"units\.dg1\.bus: the feeder has no bus 16"):
        ga.run("microgrid", overrides={"agents.microgrid.units.dg1.bus": 16})
