"""The pool through scenarios. The case by hand has one bus, half-hour, generator and microgrid.

Its five samples are -0.2, 0, 0.1, 0.2 and 0.4. For ε from 0.2 to 0.4, the limit on reserve is
0.5 r (0.08 + 0.2 ε) / ε <= 0.2: r = 2/3 at 0.2, 0.8 at 4/15, and 1 at 0.4.
"""

import numpy as np
import pandas as pd
import pytest

import gridagora as ga

from support import GENERAL_POLICIES, model_of

SAMPLES = [-0.2, 0.0, 0.1, 0.2, 0.4]
SMALL = {"market.errors.samples": 30, "market.errors.days": 130, "equilibrium.rounds": 3}


def write_errors(path, errors):
    """One zone, whose forecast is 100 MW in every hour."""
    actual = np.repeat(100 * (1 - np.asarray(errors)), 24)
    pd.DataFrame({"forecast": 100, "actual": actual}).to_csv(path, index=False)


def one_bus(path):
    zones = {"zone": {"forecast": "forecast", "actual": "actual"}}
    unit = {"capacity": 3, "quadratic_cost": 0.5, "reserve_cost": 5}
    return {
        "periods": 1, "period_hours": 0.5, "first_hour": 12, "days": 20, "demand": 3,
        "market": {
            "kind": "pool", "target": 0.4, "radius": 0.04, "shortfall_cap": 0.2,
            "reserve": {"share_of_load": 2 / 3},
            "errors": {"file": str(path), "zones": zones, "samples": 5},
        },
        "operator": {"policy": "untuned"},
        "equilibrium": {"rounds": 2},
        "agents": {
            "plant": {
                "kind": "generator", "capacity": 100, "quadratic_cost": 0.5, "reserve_cost": 15,
            },
            "mg": {
                "kind": "microgrid", "load": 2, "units": {"unit": unit}, "reserve_ratio": 0.5,
                "lost_load_value": 4,
            },
        },
    }  # fmt: skip


@pytest.fixture
def by_hand(tmp_path):
    """Puts the given errors on the days that the market takes for each purpose."""
    path = tmp_path / "errors.csv"

    def scenario(tuning=(0.0, 0.5) * 5, unseen=0.6):
        write_errors(path, np.arange(25) / 100)
        splits, errors = model_of(one_bus(path)).market.sellers.errors, np.empty(25)
        for labels, values in zip(splits, (SAMPLES, tuning, unseen), strict=True):
            errors[np.round(100 * labels.ravel()).astype(int)] = values
        write_errors(path, errors)
        return one_bus(path)

    return scenario


def with_policy(scenario, policy, **options):
    return ga.run(scenario, overrides={"operator.policy": policy, **options})


@pytest.mark.parametrize(
    ("pricing", "output", "reserve_price", "objective"),
    [("competitive", 2.5, 15, 13.485), ("leader", 7 / 3, 5.72, 12.526667)],
)
def test_the_case_by_hand(by_hand, pricing, output, reserve_price, objective):
    model = model_of(by_hand(), market__pricing=pricing)
    day = model.loop.step()
    assert day.award[0, 0] == pytest.approx([5 - output, output - 2], abs=1e-5)
    assert day.reserve[0, 0] == pytest.approx([1, 1], abs=1e-5)
    assert day.price[0, 0] == pytest.approx([5 - output, output], abs=1e-5)
    assert day.reserve_price[0, 0] == pytest.approx([15, reserve_price], abs=1e-5)
    assert day.measured["pool_cost"] == pytest.approx(objective, abs=1e-5)
    assert day.measured["risk/robust_penalty"][0, 1] == pytest.approx(0.36, abs=1e-5)


def test_an_unseen_day_is_delivered_settled_and_counted(by_hand):
    result = ga.run(by_hand())
    expected = {"energy": 0.625, "reserve": 7.5, "fuel": -1.5625, "standby": -2.5, "penalty": -1.2}
    own = result.profits.set_index("agent").loc["mg"]
    assert own[list(expected)].to_dict() == pytest.approx(expected, abs=1e-5)
    metrics = result.summary["metrics"]
    assert (metrics["shortfall_mwh"], metrics["drawn_joint_rate"]) == pytest.approx((0.3, 1))
    # Wilson's intervals for 5 and for 10 of 10.
    for split, rates in {"tuning": (0.2366, 0.5, 0.7634), "unseen": (0.7225, 1, 1)}.items():
        found = [metrics[f"{split}_joint_rate{end}"] for end in ("_low", "", "_high")]
        assert found == pytest.approx(rates, abs=1e-4)


def test_a_leader_pays_reserve_just_its_cost_and_robust_penalty(by_hand):
    day = model_of(by_hand(), market__pricing="leader").loop.step()
    on_energy = day.items["energy"] + day.items["fuel"]
    assert day.utility[0, 0, 1] == pytest.approx(on_energy[0, 0, 1], abs=1e-5)


@pytest.mark.parametrize("policy", ["bayesian", "bisection"])
def test_tuning_finds_the_largest_epsilon_that_meets_the_target(by_hand, policy):
    """Half of the tuning days have an error of 0.5, which breaches from r = 0.8."""
    metrics = with_policy(by_hand(), policy).summary["metrics"]
    assert 4 / 15 - 0.005 < metrics["mean_epsilon"] < 4 / 15 + 1e-5
    assert (metrics["tuning_joint_rate"], metrics["target_met"]) == (0, 1)


def test_tuning_never_sees_the_unseen_days(by_hand):
    calm, rough = (with_policy(by_hand(unseen=each), "bisection") for each in (0.0, 0.9))
    assert calm.summary["metrics"]["mean_epsilon"] == rough.summary["metrics"]["mean_epsilon"]


def test_without_regulation_reserve_is_half_of_the_capacity(by_hand):
    summary = with_policy(by_hand(), "unregulated").summary
    assert summary["metrics"]["microgrid_reserve_mw"] == pytest.approx(1.5)
    assert summary["metrics"]["mean_epsilon"] is None
    assert "no limit" in summary["notes"][0]


@pytest.mark.parametrize(("policy", "epsilon"), [("bonferroni", 0.2 / 6), ("untuned", 0.2)])
def test_the_fixed_rules(policy, epsilon):
    result = with_policy("reserve-game", policy, days=1, **SMALL)
    assert result.tables["risk"]["epsilon"].tolist() == pytest.approx([epsilon] * 6)


@pytest.mark.parametrize("policy", ["bayesian", "bisection"])
@pytest.mark.parametrize(
    ("error", "met", "note"), [(0.9, 0, "is not met"), (0.0, 1, "even at the largest ε")]
)
def test_a_target_out_of_reach_is_reported(by_hand, policy, error, met, note):
    summary = with_policy(by_hand(tuning=error), {"name": policy, "trials": 4}).summary
    assert summary["metrics"]["target_met"] == met
    assert note in summary["notes"][1]


def test_each_microgrid_obeys_an_epsilon_of_its_own(by_hand):
    scenario = by_hand()
    scenario["agents"]["mg2"] = scenario["agents"]["mg"]
    limits = {"name": "fixed", "epsilon_mg": 0.2, "epsilon_mg2": 0.4}
    result = with_policy(scenario, limits, **{"market.epsilon": "individual"})
    assert result.awards["reserve_mw"].tolist() == pytest.approx([1 / 3, 2 / 3, 1], abs=1e-5)


@pytest.mark.parametrize("policy", ["bayesian", "q_learning"])
def test_individual_epsilon_copes_with_many_microgrids(by_hand, policy):
    scenario = by_hand() | {"demand": 30}
    scenario["agents"] |= {f"mg{n}": scenario["agents"]["mg"] for n in range(19)}
    model = model_of(scenario, market__epsilon="individual", operator__policy=policy)
    epsilon = model.loop.step().measured["risk/epsilon"][0, 1:]
    assert ((epsilon >= 0.4 / 40) & (epsilon <= 0.4)).sum() == 20


@pytest.mark.slow
def test_individual_tuning_meets_the_target_for_less_than_bonferroni():
    tuned = ga.run("reserve-game", overrides={"market.epsilon": "individual"}).summary["metrics"]
    strict = with_policy("reserve-game", "bonferroni").summary["metrics"]
    assert tuned["target_met"] == 1
    assert tuned["pool_cost"] < strict["pool_cost"]


def test_the_splits_share_no_day_and_further_microgrids_reorder_theirs(tmp_path):
    write_errors(tmp_path / "errors.csv", np.arange(40) / 100)
    scenario = one_bus(tmp_path / "errors.csv")
    scenario["agents"]["mg2"] = scenario["agents"]["mg"]
    splits = [np.round(100 * each[..., 0]) for each in model_of(scenario).market.sellers.errors]
    assert [each.shape[1] for each in splits] == [5, 17, 18]
    assert sorted(np.hstack(splits)[0]) == list(range(40))
    for first, second in splits:
        assert sorted(first) == sorted(second)
    assert (splits[1][0] != splits[1][1]).any()
    other = model_of(scenario, market__errors__seed=1).market.sellers.errors.known
    assert set(np.round(100 * other.ravel())) != set(splits[0].ravel())


def test_synthetic_errors_have_their_stated_moments():
    settings = {"days": 20_000, "deviation": 0.2, "correlation": 0.7, "persistence": 0.6}
    errors = model_of("reserve-game", market__errors=settings).market.sellers.errors.unseen
    assert errors.std(axis=1) == pytest.approx(0.2, abs=0.01)
    assert np.corrcoef(errors[0, :, 5], errors[3, :, 5])[0, 1] == pytest.approx(0.7, abs=0.03)
    assert np.corrcoef(errors[0, :, 5], errors[0, :, 6])[0, 1] == pytest.approx(0.6, abs=0.03)


def test_the_reserve_need_as_a_quantile_of_the_solar_error(by_hand):
    rule = {"quantile": 0.75, "load_deviation": 0, "solar": 20}
    result = ga.run(by_hand(), overrides={"market.reserve": rule})
    assert result.tables["markets"]["reserve_demand_mw"].item() == pytest.approx(20 * 0.2)
    assert result.awards["reserve_mw"].sum() == pytest.approx(4, abs=1e-5)


def test_the_reserve_need_as_a_quantile_of_the_load_error():
    errors = {"samples": 20_000, "days": 20_020}
    model = model_of("reserve-game", market__errors=errors, market__reserve__quantile=0.95)
    assert model.market.reserve_need[0, 0] == pytest.approx(1.645 * 0.05 * 132.4, rel=0.03)


@pytest.mark.parametrize("pricing", ["competitive", "leader"])
def test_the_ledger_balances_and_nobody_gains_at_its_prices(pricing):
    result = with_policy("reserve-game", "untuned", days=1, **SMALL, **{"market.pricing": pricing})
    ledger = result.tables["ledger"].drop(columns="world").set_index("party")
    assert ledger.sum().to_numpy() == pytest.approx(0, abs=1e-6)
    assert result.summary["nash_conv"] < 1e-3
    price = result.prices.pivot(index="period", columns="bus", values="price")
    flow = result.tables["flows"].pivot(index="period", columns="line", values="flow_mw")
    lines = result.tables["lines"]
    rise = price[lines["to_bus"]].to_numpy() - price[lines["from_bus"]].to_numpy()
    rent = 0.5 * (rise * flow[lines["line"]].to_numpy()).sum()
    assert rent > 1
    assert ledger.loc["operator", "energy"] == pytest.approx(rent, abs=1e-3)


def test_a_microgrid_that_prices_itself_out_could_gain(by_hand):
    """It forgoes 1 MW for half an hour, at 15 less its cost of 5, less the penalty of 0.36."""
    overrides = {"agents.mg.policy": {"name": "fixed", "reserve_price": 50}}
    gains = ga.run(by_hand(), overrides=overrides).gains.set_index("agent")["gain"]
    assert gains.to_dict() == pytest.approx({"plant": 0, "mg": 4.64}, abs=1e-4)


@pytest.mark.parametrize("policy", [*GENERAL_POLICIES, "bayesian"])
def test_every_general_policy_bids_and_worlds_are_independent(by_hand, policy):
    scenario = by_hand(unseen=np.arange(10) / 10)
    both, alone = (ga.run(scenario, days=2, worlds=n, overrides={"policy": policy}) for n in (2, 1))
    ledger = both.tables["ledger"].drop(columns="party").groupby("world").sum()
    assert ledger.to_numpy() == pytest.approx(0, abs=1e-6)
    assert alone.profits.equals(both.profits.query("world == 0"))


def test_a_worlds_tuning_does_not_depend_on_the_others(by_hand):
    scenario = by_hand() | {"operator": {"policy": {"name": "bayesian", "trials": 6}}}
    both, alone = (ga.run(scenario, worlds=n).tables["risk"] for n in (2, 1))
    assert alone.equals(both.query("world == 0"))


def test_the_order_of_agents_changes_nothing():
    result = with_policy("reserve-game", "untuned", days=1, **SMALL)
    turned = ga.run(result.scenario | {"agents": dict(reversed(result.scenario["agents"].items()))})
    before, after = (each.profits.set_index("agent").sort_index() for each in (result, turned))
    pd.testing.assert_frame_equal(before, after)


@pytest.mark.parametrize(
    ("overrides", "reason"),
    [
        ({"agents.mg1.units.spare": {"capacity": 1}}, r"mg1.units: .* exactly one unit"),
        ({"agents.mg1.units.unit.ramp": 1}, "no ramp limit"),
        ({"agents.mg1.exchange_limit": 1}, "exchange_limit: the pool market does not model"),
        ({"agents.farm": {"kind": "wind", "bus": 1, "capacity": 5}}, "no offer for a wind agent"),
        ({"agents.mg1.load": 3.5, "market.pricing": "leader"}, "'mg1' has a load of 3.5 MW"),
        ({"market.errors.days": 210}, "there are 210 whole days, but 200 samples"),
        ({"market.errors.synthetic": None}, "either a `file` or `synthetic: errors`"),
        ({"agents.gen1.policy": "bonferroni"}, "for the pool's operator only"),
    ],
)
def test_what_the_pool_cannot_honour_is_refused(overrides, reason):
    with pytest.raises(ga.InputError, match=reason):
        ga.run("reserve-game", days=1, overrides=overrides)


def test_a_microgrid_that_buys_has_no_part_in_the_lerner_index(by_hand):
    """It makes its 3 MW and buys 3. The plant sells 6 MW, at its marginal cost of 6."""
    result = ga.run(by_hand(), overrides={"agents.mg.load": 6, "market.reserve.share_of_load": 0})
    assert result.awards["purchase_mw"].tolist() == pytest.approx([0, 3], abs=1e-4)
    assert result.summary["metrics"]["lerner_index"] == pytest.approx(0, abs=1e-4)
    assert result.tables["markups"]["lerner_index"].isna().tolist() == [False, True]
