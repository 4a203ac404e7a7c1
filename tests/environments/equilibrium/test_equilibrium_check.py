from itertools import product

import numpy as np
import pytest

import gridagora as ga
from gridagora.environments.outcome import Record
from gridagora.environments.replays.replay import Replay

from support import fixed, model_of, one_hour


def duopoly(first, second, rounds=3, **settings):
    """Two costless 1 MW sellers, a demand of 1.5 MW, and the bids 110 and 200."""
    agents = {
        name: {"kind": "generator", "capacity": 1, "policy": policy}
        for name, policy in (("a", first), ("b", second))
    }
    scenario = one_hour(agents, 1.5, price_tick=90) | {"equilibrium": {"rounds": rounds}}
    return ga.run(scenario, **({"days": 1} | settings))


class Mixed(ga.Policy):
    def act(self, obs):
        return np.where(obs.random() < 20 / 27, 110, 200)


@pytest.mark.parametrize(
    ("bids", "profits", "nash_conv"),
    [((110, 110), [82.5, 82.5], 35), ((200, 200), [150, 150], 100), ((110, 200), [200, 100], 0)],
)
def test_pure_profiles_of_the_duopoly(bids, profits, nash_conv):
    result = duopoly(fixed(price=bids[0]), fixed(price=bids[1]))
    assert result.profits["profit"].tolist() == pytest.approx(profits)
    assert result.summary["nash_conv"] == pytest.approx(nash_conv)
    assert result.summary["nash_conv_share"] == pytest.approx(nash_conv / sum(profits))
    assert result.summary["converged"] is (nash_conv == 0)


def test_the_mixed_equilibrium_of_the_duopoly_passes():
    assert duopoly(Mixed, Mixed, rounds=3000).summary["converged"]


def test_the_conservative_policy_finds_the_maximin_bid():
    result = duopoly({"name": "cpf", "maximin_days": 1}, "random", rounds=50, days=240)
    assert result.awards["bid_price"][0] == 200


def test_best_response_finds_an_asymmetric_equilibrium():
    result = duopoly("best_response", "best_response", days=50)
    assert sorted(result.awards["bid_price"]) == [110, 200]


@pytest.mark.parametrize(("tick", "gain"), [(1, 30 * 24), (None, 30 * 25)])
def test_a_coarse_grid_does_not_hide_the_gain_from_undercutting(tick, gain):
    cheap, dear = ({"kind": "generator", "capacity": 100, "linear_cost": c} for c in (20, 45))
    scenario = {"periods": 1, "demand": 30, "agents": {"cheap": cheap, "dear": dear}}
    result = ga.run(
        scenario, days=1, overrides={"market.price_tick": tick, "equilibrium.rounds": 2}
    )
    assert result.gains["gain"].tolist() == pytest.approx([gain, 0], abs=0.1)
    assert not result.summary["converged"]


def test_penalties_count_in_expectation():
    """Offering the whole forecast falls short by 0.12 MWh on average; 70% of it, by 0.03."""
    farm = {"kind": "vpp", "renewables": {"wind": 1.0}}
    scenario = one_hour(
        {"farm": farm}, 5, shares=[1, 0.7], uncertainty=True, shortfall_penalty=1000
    )
    result = ga.run(scenario, days=1, overrides={"equilibrium.rounds": 1})
    assert result.summary["nash_conv"] == pytest.approx((140 - 30) - (200 - 120))


@pytest.mark.parametrize("agent", [0, 4])
def test_factored_scores_equal_playing_every_combination(agent):
    model = model_of(
        "dva", policy="random", market__uncertainty=False, market__price_levels=4, seed=3
    )
    market, outcome = model.market, model.loop.step()
    form, grid = model.loop.forms[agent], market.agents[agent].grid
    scores = Replay(market, agent, form, Record(outcome.bids, outcome.conditions)).grid_scores()
    played = []
    for choice in product(*map(range, grid.group_sizes)):
        choices, bids = np.tile(choice, (1, 24, 1)), outcome.bids.copy()
        form.fill(bids, grid.action_of(choices))
        played.append(market.play(bids, outcome.conditions).profit[..., agent])
        assert grid.utility_of(scores, choices) == pytest.approx(played[-1])
    assert grid.utility_of(scores, grid.best_choice(scores)) == pytest.approx(np.max(played, 0))


def test_with_ramps_gains_are_by_day_and_a_lower_bound():
    plant = {"kind": "generator", "capacity": 10, "ramp": 1, "policy": fixed(price=[110, 200])}
    scenario = one_hour({"plant": plant}, 2) | {"periods": 2}
    result = ga.run(scenario, days=1, overrides={"equilibrium.rounds": 1})
    assert result.gains["period"].isna().all()
    assert result.gains["gain"].tolist() == pytest.approx([2 * 90])
    assert result.summary["equilibrium"]["figure"] == "lower bound"


def test_checks_fall_on_fixed_days():
    checks = {"first_check": 5, "check_every": 30, "rounds": 1, "stop": False}
    result = ga.run("dva-noon", days=100, overrides={"equilibrium": checks})
    assert result.tables["checks"]["day"].tolist() == [5, 10, 20, 30, 60, 90, 100]


def test_a_check_does_not_disturb_learning():
    often = model_of("dva", days=30, equilibrium={"rounds": 1, "first_check": 3, "stop": False})
    never = model_of("dva", days=999)
    for _ in range(20):
        often.step()
        never.step()
    assert len(often.checks) == 3
    assert np.array_equal(often.loop.yesterday.bids, never.loop.yesterday.bids)


def test_at_noon_the_mixed_learner_reaches_the_equilibrium_and_random_does_not():
    learned = ga.run("dva-noon").summary
    assert learned["converged"]
    assert learned["days"] < 20_000
    assert learned["metrics"]["mean_energy_price"] == pytest.approx(110, abs=0.5)
    assert not ga.run("dva-noon", days=300, overrides={"policy": "random"}).summary["converged"]


@pytest.mark.slow
def test_best_response_reaches_equilibrium_in_the_whole_market():
    summary = ga.run("dva", days=1000, overrides={"policy": "best_response"}).summary
    assert summary["nash_conv_share"] <= 0.01


@pytest.mark.slow
def test_optimistic_q_learning_solves_noon_where_the_default_fails():
    def solved(**options):
        policy = {"policy": {"name": "q_learning", **options}, "equilibrium.check_every": 5000}
        return ga.run("dva-noon", worlds=10, overrides=policy).tables["worlds"]["converged"].sum()

    assert solved(initial_value=2000, learning_rate=0.1) >= 8
    assert solved() <= 2


@pytest.mark.parametrize("seed", range(6))
def test_replays_on_the_supply_curve_equal_those_that_clear_the_market_again(seed):
    rng = np.random.default_rng(seed)
    agents = {
        f"g{n}": {"kind": "generator", "capacity": size, "min_output": size // 3, "linear_cost": n}
        for n, size in enumerate(rng.integers(0, 5, 8).tolist())
    }
    agents["wind"] = {"kind": "wind", "capacity": 4, "forecast": [0, 2, 3, 4]}
    agents["cdg"] = {"kind": "cdg", "units": {"u": {"capacity": 2, "linear_cost": 20}}, "ramp": 1}
    least = sum(each.get("min_output", 0) for each in agents.values())
    rules = {"energy": {"price_cap": 40}, "price_tick": 10, "shares": [1, 0.5], "uncertainty": True}
    demand = [least + extra for extra in (1, 5, 12, 30)]
    scenario = {"periods": 4, "demand": demand, "market": rules, "agents": agents}
    loop = model_of(scenario, policy="random", worlds=2, seed=seed).loop
    days = [loop.step() for _ in range(5)]
    record = Record.of_rounds([Record(day.bids, day.conditions) for day in days])
    for agent, form in enumerate(loop.forms):
        quick = loop.market.replay_of(agent, form, record)
        plain = Replay(loop.market, agent, form, record)
        assert type(quick) is not Replay
        assert quick.grid_scores() == pytest.approx(plain.grid_scores())
        assert quick.as_played() == pytest.approx(plain.as_played())
