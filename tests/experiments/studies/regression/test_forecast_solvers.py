"""Both solvers of the regression equilibrium, against hand figures and a model in bus angles."""

import cvxpy as cp
import numpy as np
import pytest

import gridagora as ga
from gridagora.experiments.studies.regression.solvers import central
from gridagora.experiments.studies.regression.solvers.admm import solve_admm
from gridagora.experiments.studies.regression.solvers.central import solve_central

from support import model_of

PRECISION = {solve_central: 1e-6, solve_admm: 5e-4}
both_solvers = pytest.mark.parametrize("solve", PRECISION)
FARMS = ["farm3", "farm5", "farm7", "farm16", "farm21", "farm23"]
VARIANTS = {
    "congestion": {},
    "different features": {
        "agents__farm3__kernels": 4,
        "agents__farm5__data": {"synthetic": "wind", "seed": 1, "features": ["wind_speed_ms"]},
        "agents__farm7__data": {"synthetic": "wind", "seed": 2, "features": []},
        "agents__farm16__weight_limit": 0.5,
        "agents__farm21__loss_weight": 0.05,
    },
    "shedding": {"agents__unit4__capacity": 210, "agents__unit3__capacity": 100},
    "spillage": {f"agents__{farm}__capacity": 450 for farm in FARMS},
}


@pytest.fixture
def one_bus(tmp_path):
    """Demand 100, one plant at 10 (30 up, 5 down), and wind of 10, 20, ..., 80."""
    file = tmp_path / "eight.csv"
    np.savetxt(file, np.arange(10, 90, 10), header="mw", comments="")
    wind = {"file": str(file), "power": "mw", "features": [], "rated_power": 100}
    scenario = {
        "periods": 1,
        "demand": 100,
        "market": {"kind": "iso", "energy": {"price_cap": 50}, "wind_data": wind, "train": 8},
        "agents": {
            "farm": {"kind": "wind", "capacity": 100, "loss_weight": 1e-9},
            "plant": {"kind": "generator", "capacity": 200, "linear_cost": 10},
        },
    }
    return lambda **overrides: model_of(scenario, **overrides).market


def in_angles(market, weights=None):
    """The least objective, for these weights if any, and the mean MW of each last resort."""
    system, plants, net = market.system, market.system.plants, market.system.network
    farms, ids = list(market.farms.values()), net.bus_ids[:, None]
    wind = np.array([farm.forecaster.training.output for farm in farms])
    load, samples = market.load_rows[0][:, None], wind.shape[1]
    incidence = 1.0 * (ids == net.line_from) - (ids == net.line_to)
    plants_at, farms_at = (1.0 * (ids == net.bus_ids[bus]) for bus in (plants.bus, system.farm_bus))

    models = [cp.Variable(farm.forecaster.training.features.shape[1]) for farm in farms]
    rules = [cp.norm1(w) <= farm.spec.weight_limit for farm, w in zip(farms, models, strict=True)]
    if weights is not None:
        models, rules = weights, []
    pairs = zip(farms, models, strict=True)
    forecast = cp.vstack(
        [farm.spec.capacity * (farm.forecaster.training.features @ w) for farm, w in pairs]
    )
    p, up, down = (cp.Variable((plants.bus.size, samples), nonneg=True) for _ in range(3))
    shed, spilled = (cp.Variable((n, samples), nonneg=True) for n in (len(ids), len(farms)))
    g = p + up - down
    rules += [shed <= load, spilled <= wind]
    for output, renewable, served in ((p, forecast, load), (g, wind - spilled, load - shed)):
        angle = cp.Variable((len(ids), samples))
        flow = (incidence / net.reactance).T @ angle
        rules += [
            plants_at @ output + farms_at @ renewable - served == incidence @ flow,
            angle[0] == 0, cp.abs(flow) <= net.limit[:, None],
            output >= plants.min_output[:, None], output <= plants.capacity[:, None],
        ]  # fmt: skip
    gamma = np.array([farm.spec.loss_weight for farm in farms])
    cost = cp.sum(
        plants.quadratic_cost @ g**2 + plants.linear_cost @ p
        + plants.up_cost @ up - plants.down_cost @ down + gamma @ (forecast - wind) ** 2
    ) + system.shedding_cost * cp.sum(shed) + system.spillage_cost * cp.sum(spilled)  # fmt: skip
    program = cp.Problem(cp.Minimize(cost / samples), rules)
    program.solve(cp.CLARABEL, canon_backend="SCIPY", direct_solve_method="qdldl")
    return program.value, {
        "shedding": shed.value.sum() / samples,
        "spillage": spilled.value.sum() / samples,
        "congestion": rules[-3].dual_value.sum(),
    }


@both_solvers
def test_the_best_forecast_is_the_quantile_of_the_hand_test(solve, one_bus):
    solution = solve(one_bus())
    assert solution.converged
    assert 100 * solution.weights[0] == pytest.approx([20], abs=0.05)
    assert solution.objective == pytest.approx(706.25, rel=PRECISION[solve])


@both_solvers
def test_shedding_and_spillage_by_hand(solve, one_bus):
    # The plant runs from 40 to 70, so the forecast is at least 30. It is turned down by 10, 20, 30,
    # 30 and 30, while 20 and 10 are shed, and 10 and 20 spilled.
    solution = solve(one_bus(agents__plant__capacity=70, agents__plant__min_output=40))
    assert 100 * solution.weights[0] == pytest.approx([30], abs=0.05)
    expected = 700 + (-5 * 120 + 1000 * 30 + 100 * 30) / 8
    assert solution.objective == pytest.approx(expected, rel=PRECISION[solve])


@both_solvers
def test_the_weight_limit_holds_a_forecast_down(solve, one_bus):
    solution = solve(one_bus(agents__farm__weight_limit=0.1))
    assert solution.weights[0] == pytest.approx([0.1], abs=1e-5)
    assert solution.objective == pytest.approx(900 - 5 * 35, rel=PRECISION[solve])


@pytest.mark.parametrize("variant", VARIANTS)
def test_both_agree_with_a_model_in_angles(variant):
    market = model_of("regression", market__train=60, **VARIANTS[variant]).market
    optimum, occurs = in_angles(market)
    assert occurs.get(variant, 1.0) > 0.1
    for solve, precision in PRECISION.items():
        solution = solve(market)
        assert solution.converged
        assert solution.objective == pytest.approx(optimum, rel=precision)
        for farm, weights in zip(market.farms.values(), solution.weights, strict=True):
            assert weights.shape == farm.forecaster.least_squares_weights.shape
            assert np.abs(weights).sum() <= farm.spec.weight_limit + 1e-5


def test_lines_that_the_pilot_misses_are_added(monkeypatch):
    monkeypatch.setattr(central, "_PILOT_SAMPLES", 1)
    monkeypatch.setattr(central, "_NEARLY_FULL", 0.0)
    market = model_of("regression", market__train=40).market
    solution = solve_central(market)
    assert solution.objective == pytest.approx(in_angles(market)[0], rel=1e-6)
    assert solution.objective == pytest.approx(in_angles(market, solution.weights)[0], rel=1e-6)


def test_admm_cut_short_says_so_and_reports_a_cost_that_its_weights_can_reach():
    market = model_of("regression", market__train=40).market
    solution = solve_admm(market, most_iterations=60)
    assert (solution.converged, solution.iterations) == (False, 60)
    assert in_angles(market, solution.weights)[0] <= solution.objective < np.inf


def test_a_tighter_tolerance_brings_admm_closer():
    market = model_of("regression", market__train=20).market
    solution = solve_admm(market, tolerance=1e-5)
    assert solution.objective == pytest.approx(in_angles(market)[0], rel=2e-5)


def test_a_day_ahead_market_that_cannot_balance_has_no_solution(one_bus):
    market = one_bus(agents__plant__capacity=70, agents__farm__weight_limit=0.1)
    with pytest.raises(ga.InputError, match="No forecasts let the day-ahead market"):
        solve_central(market)
    solution = solve_admm(market, most_iterations=500)
    assert (solution.converged, solution.objective) == (False, np.inf)


@both_solvers
def test_several_periods_are_refused(solve, one_bus):
    with pytest.raises(ga.InputError, match="Set periods to 1"):
        solve(one_bus(periods=2))


@both_solvers
def test_a_market_without_wind_is_refused(solve):
    plant = {"kind": "generator", "capacity": 200}
    scenario = {"periods": 1, "demand": 100, "agents": {"plant": plant}}
    market = model_of(scenario, market={"kind": "iso", "energy": {"price_cap": 50}}).market
    with pytest.raises(ga.InputError, match="with a wind farm"):
        solve(market)


@pytest.mark.parametrize("settings", [{"tolerance": 0.0}, {"most_iterations": 0}])
def test_admm_refuses_settings_that_cannot_work(one_bus, settings):
    with pytest.raises(ga.InputError, match="ADMM needs"):
        solve_admm(one_bus(), **settings)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::gridagora.errors.InputWarning")
def test_another_turbine(real_data):
    wind = {"file": str(real_data / "series" / "wind_kelmarsh1_2019_subset.csv")}
    market = model_of("regression", market__wind_data=wind, market__train=300).market
    optimum, _ = in_angles(market)
    for solve, precision in PRECISION.items():
        assert solve(market).objective == pytest.approx(optimum, rel=precision)


@pytest.mark.slow
@pytest.mark.parametrize(("solve", "margin"), [(solve_central, 2.0), (solve_admm, 11.7)])
def test_the_reference_objective_at_full_size(real_data, solve, margin):
    wind = {"file": str(real_data / "series" / "wind_turbine_shuffled.csv")}
    solution = solve(model_of("regression", market__wind_data=wind, market__train=5000).market)
    assert solution.converged
    assert solution.objective == pytest.approx(23_523.9, abs=margin)
