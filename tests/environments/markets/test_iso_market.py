"""The two-settlement market and its wind farms, against hand figures and a plain cvxpy model."""

import cvxpy as cp
import numpy as np
import pytest

import gridagora as ga
from gridagora.learners.kernel_regression import gaussian_features, least_squares

from support import GENERAL_POLICIES, fixed, model_of

SMALL = {"market.train": 30, "equilibrium.rounds": 1, "market.price_levels": 3}


@pytest.fixture
def by_hand(tmp_path):
    """Demand 100, one plant at 10 (30 up, 5 down), and wind of 10, 20, ..., 80."""
    (tmp_path / "wind.csv").write_text("mw\n" + "".join(f"{10 * n}\n" for n in range(1, 9)))
    data = {"file": str(tmp_path / "wind.csv"), "power": "mw", "features": [], "rated_power": 100}
    plant = {"kind": "generator", "capacity": 200, "linear_cost": 10}
    return {
        "periods": 1,
        "demand": 100,
        "market": {"kind": "iso", "train": 8, "wind_data": data, "energy": {"price_cap": 50}},
        "agents": {"plant": plant, "farm": {"kind": "wind", "capacity": 100, "loss_weight": 1e-9}},
        "equilibrium": {"rounds": 1},
    }


@pytest.mark.parametrize(
    ("policy", "forecast", "cost"),
    [("oracle", 45, 550), ("least_squares", 45, 800), ("regression", 20, 706.25)],
)
def test_forecasts_and_costs_by_hand(by_hand, policy, forecast, cost):
    result = ga.run(by_hand, days=200, overrides={"agents.farm.policy": policy})
    assert result.awards["energy_mw"][1] == pytest.approx(forecast, abs=0.01)
    assert result.summary["metrics"]["total_cost"] == pytest.approx(cost, abs=0.02)


def test_a_farm_settles_its_error_at_the_real_time_price(by_hand):
    outcome = model_of(by_hand, agents__farm__loss_weight=0.01).loop.step()
    assert outcome.real_time_price_by_sample[0, 0, :, 1].tolist() == [30] * 4 + [5] * 4
    assert outcome.items["energy"][0, 0, 1] == pytest.approx(450)
    assert outcome.items["balancing"][0, 0, 1] == pytest.approx((-30 * 80 + 5 * 80) / 8)
    assert outcome.profit[0, 0, 0] == pytest.approx(0, abs=1e-9)
    assert outcome.utility[0, 0, 1] == pytest.approx(200 - 0.01 * 525)


def test_with_nothing_to_redispatch_the_day_ahead_price_stands(by_hand):
    outcome = model_of(by_hand, agents__farm__policy="oracle").loop.step()
    assert outcome.real_time_price_by_sample.ravel().tolist() == [10] * 16


def test_load_is_shed_and_wind_spilled_only_as_last_resorts(by_hand):
    plant = {"capacity": 70, "min_output": 40}
    result = ga.run(by_hand, days=1, overrides={"agents.plant": plant})
    metrics = result.summary["metrics"]
    assert metrics["shortage_mwh"] == pytest.approx((20 + 10) / 8)
    assert metrics["spilled_mwh"] == pytest.approx((10 + 20) / 8)
    assert result.tables["ledger"].set_index("party").loc["operator"].abs().max() < 1e-9


@pytest.mark.parametrize(("deviations", "gain"), [("price_making", 55 * 40), ("price_taking", 0)])
def test_a_monopolist_gains_only_if_it_moves_the_price(by_hand, deviations, gain):
    overrides = {
        "market.deviations": deviations,
        "market.shares": [1],
        "agents.farm.policy": "oracle",
    }
    result = ga.run(by_hand, days=1, overrides=overrides)
    assert result.gains["gain"][0] == pytest.approx(gain, abs=1e-6)
    assert result.summary["equilibrium"]["agents_move_prices"] is (deviations == "price_making")


def test_a_farm_that_moves_prices_gains_by_shading_to_the_quantile(by_hand):
    overrides = {"agents.plant.policy": fixed(price=10)}
    gains = ga.run(by_hand, days=1, overrides=overrides).gains["gain"]
    assert gains[1] == pytest.approx(800 - 706.25, abs=1e-4)


def test_a_price_taking_farm_gains_the_spread_on_its_largest_bias(by_hand):
    gains = ga.run(by_hand, days=1, overrides={"market.deviations": "price_taking"}).gains["gain"]
    assert gains[1] == pytest.approx((17.5 - 10) * 25, abs=1e-4)


def test_both_stages_agree_with_cvxpy_on_the_network():
    model = model_of("regression", market__train=6, policy="truthful")
    market, outcome = model.market, model.loop.step()
    net, plants = market.network, market.system.plants
    forecast = [
        farm.forecaster.prediction(farm.forecaster.least_squares_weights)
        for farm in market.farms.values()
    ]

    def dispatch(wind, cost):
        output = cp.Variable(12, bounds=[plants.min_output, plants.capacity])
        at_bus = np.eye(24)[:, plants.bus] @ output + np.eye(24)[:, market.system.farm_bus] @ wind
        injection = cp.Variable(24)
        balance = at_bus - net.load == injection
        limits = [balance, cp.sum(injection) == 0, cp.abs(net.ptdf @ injection) <= net.limit]
        problem = cp.Problem(cp.Minimize(0.001 * cp.sum_squares(output) + cost(output)), limits)
        return problem.solve(cp.CLARABEL), output.value, -balance.dual_value[market.agent_bus]

    c = plants.linear_cost
    for sample, bid in enumerate(np.clip(forecast, 0, 200).T):
        _, p, ahead = dispatch(bid, lambda g: c @ g)
        cost, _, real_time = dispatch(
            market.wind[sample], lambda g, p=p: c @ p + c @ cp.maximum(3 * (g - p), (g - p) / 2)
        )
        assert outcome.cost_by_sample[0, 0, sample] == pytest.approx(cost, rel=1e-6)
        assert outcome.ahead_price_by_sample[0, 0, sample] == pytest.approx(ahead, abs=1e-3)
        if np.abs(bid - market.wind[sample]).max() > 1:
            assert outcome.real_time_price_by_sample[0, 0, sample] == pytest.approx(
                real_time, abs=1e-2
            )


@pytest.mark.parametrize("policy", GENERAL_POLICIES)
def test_every_general_policy_drives_farms_and_generators(policy):
    result = ga.run("regression", days=3, worlds=2, overrides={"policy": policy, **SMALL})
    ledger = result.tables["ledger"].drop(columns="party").groupby("world").sum()
    assert ledger.to_numpy() == pytest.approx(0, abs=1e-6)
    alone = ga.run("regression", days=3, overrides={"policy": policy, **SMALL})
    assert alone.profits.equals(result.profits.query("world == 0"))


def test_the_operator_keeps_the_congestion_rent():
    result = ga.run("regression", days=1, overrides={**SMALL, "market.train": 1})
    price, flows = result.prices.set_index("bus")["price"], result.tables["flows"]
    lines = result.tables["lines"]
    rise = price[lines["to_bus"]].to_numpy() - price[lines["from_bus"]].to_numpy()
    assert result.summary["metrics"]["congestion_rent"] == pytest.approx(flows["flow_mw"] @ rise)
    assert result.summary["metrics"]["congestion_rent"] > 100


def test_least_squares_in_the_l1_ball_agrees_with_cvxpy():
    rng = np.random.default_rng(0)
    inputs = rng.random((200, 2))
    features, target = gaussian_features(inputs, 5, 10.0), inputs[:, 0] ** 3
    assert features[0, 6] == pytest.approx(np.exp(-10 * (inputs[0, 1] - 0.25) ** 2))
    weights = cp.Variable(10)
    cp.Problem(
        cp.Minimize(cp.sum_squares(features @ weights - target)), [cp.norm1(weights) <= 0.6]
    ).solve()
    assert least_squares(features, target, 0.6) == pytest.approx(weights.value, abs=1e-4)


def test_farms_may_have_their_own_files_and_a_missing_row_is_dropped_for_all(by_hand, tmp_path):
    rows = ["kW;v", "-3;1,5", "10;2,5", ";3,5", "40;NaN", "20;4,5", "0;5,5", "5;6,5", "30;7,5"]
    (tmp_path / "other.csv").write_text("\n".join(rows))
    other = {"kind": "wind", "capacity": 60, "kernels": 2}
    other["data"] = {"file": tmp_path / "other.csv", "power": "kw", "features": ["v"]}
    with pytest.warns(ga.InputWarning, match="2 rows"):
        market = model_of(by_hand, agents__other=other, market__train=6).market
    assert (
        pytest.approx(np.array([[10, 20, 50, 60, 70, 80], [0, 20, 40, 0, 10, 60]])) == market.wind.T
    )
    assert market.dropped_rows == 2


def test_test_samples_follow_the_training_ones_and_do_not_train(by_hand):
    split = {"market": {"train": 3, "test": 2, "samples": "test"}}
    model = model_of(by_hand, **split)
    assert model.market.wind.ravel() == pytest.approx([40, 50])
    assert model.loop.step().award[0, 0, 1] == pytest.approx(20)
    shuffled = model_of(by_hand, market__shuffle=True).market.wind.ravel().round().tolist()
    assert shuffled != sorted(shuffled) == [10, 20, 30, 40, 50, 60, 70, 80]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"market.train": 9}, "has 8 complete rows .* ask for 9"),
        ({"market.wind_data.power": "kw"}, "no column 'kw'"),
        ({"market.wind_data": None}, "agents.farm.data: is missing"),
        ({"policy": "oracle"}, "agents.plant: a generator has no forecast"),
        ({"agents.club": {"kind": "vpp"}}, "no offer for a vpp agent .* takes: generator, wind"),
        ({"agents.plant.up_cost": 9}, "between down_cost and up_cost"),
    ],
)
def test_bad_input_is_named(by_hand, overrides, message):
    with pytest.raises(ga.InputError, match=message):
        ga.run(by_hand, overrides=overrides)


def test_an_input_that_never_varies_is_refused(by_hand, tmp_path):
    (tmp_path / "wind.csv").write_text("mw,speed\n" + "".join(f"{n},7\n" for n in range(8)))
    with pytest.raises(ga.InputError, match="column 'speed' is always 7"):
        model_of(by_hand, market__wind_data__features=["speed"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "cost", "tolerance"),
    [("oracle", 23_333, 3), ("least_squares", 23_873, 10), ("regression", 23_722, 25)],
)
def test_training_costs_on_the_papers_data(real_data, policy, cost, tolerance):
    data = {
        "wind_data": {"file": real_data / "series" / "wind_turbine_shuffled.csv"},
        "train": 5000,
    }
    result = ga.run("regression", days=40, overrides={"market": data, "policy.name": policy})
    assert result.summary["metrics"]["total_cost"] == pytest.approx(cost, abs=tolerance)
    if policy == "regression":
        assert result.awards["spread"][:6].abs().max() < 0.5
