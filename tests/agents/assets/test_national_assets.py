"""Plants with fuels, trade, storage and contracts, against figures worked out by hand."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridagora as ga
from gridagora.environments.outcome import Record
from gridagora.environments.replays.replay import Replay

from support import fixed, model_of

BACKSTOP = {"kind": "thermal", "capacity": 1000, "variable_cost": 90}
GAS = {"kind": "thermal", "capacity": 100, "fuel": "gas", "efficiency": 0.5, "emission_factor": 0.2}


def market(agents, demand, **rules):
    rules = {"energy": {"price_floor": -100, "price_cap": 200}, "shares": [1]} | rules
    periods = np.size(demand)
    return {"periods": periods, "demand": demand, "market": rules, "agents": agents}


def first_day(scenario, **overrides):
    model = model_of(scenario, **overrides)
    outcome = model.loop.step()
    return outcome, model.market.measure(outcome)


def at_prices(prices):
    """A neighbour that is so large that it sets the price."""
    return {"kind": "trade", "imports": 1e4, "exports": 1e4, "price": prices}


def test_a_cost_follows_from_fuel_co2_and_efficiency():
    # (20 + 0.2 * 25) / 0.5 + 3 = 53, and with gas at 30 it is 73.
    agents = {"gas": GAS | {"variable_cost": 3}}
    outcome, measured = first_day(market(agents, [60, 60], fuels={"gas": [20, 30]}, co2_price=25))
    assert outcome.price.ravel() == pytest.approx([53, 73])
    assert outcome.profit == pytest.approx(0)
    assert measured["awards/emissions_t"].ravel() == pytest.approx([24, 24])


def test_a_technology_rises_to_its_worst_efficiency_over_what_is_available():
    # A MWh takes from 2 to 4 MWh of gas over 50 MW. So 25 MW cost 60 at the margin, 50 on average.
    gas = GAS | {"worst_efficiency": 0.25, "outage": 0.5}
    outcome, _ = first_day(market({"gas": gas}, 25, fuels={"gas": 20}))
    assert (outcome.price.item(), outcome.profit.item()) == pytest.approx((60, 25 * 10))


def test_markups_change_the_bid_and_not_the_cost():
    gas = GAS | {"markup": -10, "last_markup": 10}
    outcome, _ = first_day(market({"gas": gas}, 75, fuels={"gas": 20}))
    assert (outcome.price.item(), outcome.profit.item()) == pytest.approx((45, 75 * 5))


def test_what_must_run_is_offered_at_the_floor_whatever_the_owner_bids():
    gas = GAS | {"must_run": 0.3, "worst_efficiency": 0.25, "policy": fixed(markup=5)}
    outcome, _ = first_day(market({"gas": gas}, [20, 50], fuels={"gas": 20}))
    assert outcome.price.ravel() == pytest.approx([-100, 65])
    assert outcome.items["fuel"].ravel() == pytest.approx([-20 * 44, -50 * 50])


def test_cycling_follows_the_residual_load_above_its_mean():
    # The residual load is 1, 4 and 1 GW. Its means over three hours are 2.5, 2 and 2.5.
    plant = BACKSTOP | {"capacity": 9000, "cycling": {3: 2}}
    wind = {"kind": "renewable", "availability": [1000, 0, 2000]}
    outcome, _ = first_day(market({"plant": plant, "wind": wind}, [2000, 4000, 3000]))
    assert outcome.price[0, :, 0] == pytest.approx([87, 94, 87])


def test_trade_follows_the_price_in_both_directions():
    # 60 MW of wind meet 20 MW at home and 40 abroad, at 30 - 0.5 * 40. Then 10 MW are imported.
    trade = {"kind": "trade", "imports": 50, "exports": 50, "price": 30, "slope": 0.5}
    outcome, _ = first_day(
        market({"t": trade, "w": {"kind": "renewable", "capacity": 60}}, [20, 70])
    )
    assert outcome.price[0, :, 0] == pytest.approx([10, 35])
    assert outcome.profit[0, :, 0] == pytest.approx([0.25 * 40**2, 0.25 * 10**2])


@pytest.mark.parametrize(
    ("contract", "sold", "earned"),
    [
        ({}, [0, 0, 10, 10], [0, 0, 150, 750]),
        ({"premium": 25}, [0, 10, 10, 10], [0, 100, 400, 1000]),
        ({"strike_price": 50}, [0, 0, 10, 10], [0, 0, 450, 450]),
        ({"feed_in_tariff": 50}, [10, 10, 10, 10], [450, 450, 450, 450]),
        ({"feed_in_tariff": 3}, [0, 0, 0, 0], [0, 0, 0, 0]),
    ],
)
def test_a_subsidy_shifts_the_truthful_bid_and_consumers_pay_it(contract, sold, earned):
    wind = {"kind": "renewable", "capacity": 10, "variable_cost": 5, **contract}
    outcome, measured = first_day(
        market({"wind": wind, "x": at_prices([-30, -10, 20, 80])}, [50] * 4)
    )
    assert outcome.award[0, :, 0] == pytest.approx(sold)
    assert outcome.profit[0, :, 0] == pytest.approx(earned)
    if contract:
        subsidy = np.subtract(earned, (np.array([-30, -10, 20, 80]) - 5) * sold)
        assert measured["ledger/support"][0, :, 2] == pytest.approx(-subsidy)


@pytest.mark.parametrize("cover", [0, 0.3, 0.9])
def test_forward_cover_takes_the_gain_out_of_a_markup(cover):
    # Truthfully it sells 50 MW at 40, on a cost of 30: 500. At a markup of 40 the rival runs in
    # full, and it sells 30 at 70. Just under the backstop's 90 it would make 30 * 60 = 1800.
    agents = {
        "big": {"kind": "thermal", "capacity": 50, "variable_cost": 30, "forward_cover": cover},
        "rival": {"kind": "thermal", "capacity": 30, "variable_cost": 40, "strategy": "at_cost"},
        "backstop": BACKSTOP | {"strategy": "at_cost"},
    }
    scenario = market(agents, 60) | {"days": 1}
    outcome, _ = first_day(scenario, agents__big__policy=fixed(markup=40))
    assert outcome.profit[0, 0, 0] == pytest.approx(30 * 40 + cover * 50 * (40 - 70))
    best = max(1800 + cover * 50 * (40 - 90), 500)
    assert ga.run(scenario).summary["nash_conv"] == pytest.approx(best - 500, abs=0.1)


@pytest.mark.parametrize("contract", ["strike_price", "feed_in_tariff"])
def test_a_fixed_price_holds_under_pay_as_bid_too(contract):
    wind = {"kind": "renewable", "capacity": 10, contract: 40}
    outcome, _ = first_day(market({"wind": wind, "b": BACKSTOP}, 30, pricing="pay_as_bid"))
    assert outcome.profit[0, 0, 0] == pytest.approx(400)


@pytest.mark.parametrize("joint", [False, True])
def test_thermal_plants_offer_their_headroom_as_reserve(joint):
    # Of 80 MW available, 70 run. Wind that is not sold is no reserve.
    agents = {"gas": GAS | {"outage": 0.2, "must_run": 0.1}}
    agents["wind"] = {"kind": "renewable", "capacity": 50, "variable_cost": 199}
    reserve = {"requirement": 20, "capacity_share": 0.5, "price_cap": 30, "joint": joint}
    outcome, _ = first_day(market(agents, 70, fuels={"gas": 20}, reserve=reserve))
    assert outcome.details()["reserve_award"].ravel() == pytest.approx([10, 0], abs=1e-6)


def test_a_cost_above_the_cap_is_pointed_out():
    with pytest.warns(ga.InputWarning, match="agents.gas: its cost of 800 is above"):
        model_of(market({"gas": GAS}, 10, fuels={"gas": 400}))


def test_a_forward_price_of_its_own():
    big = {"kind": "thermal", "capacity": 50, "forward_cover": 0.4, "forward_price": 55}
    outcome, _ = first_day(market({"big": big, "x": at_prices(40)}, 60))
    assert outcome.items["forward"][0, 0] == pytest.approx([20 * 15, 0])


@pytest.mark.parametrize("seed", range(3))
def test_a_battery_with_foresight_earns_what_its_linear_program_does(seed):
    prices = np.random.default_rng(seed).normal(30, 30, 48).round(2)
    battery = {"kind": "planned_storage", "power": 4, "charging_power": 3, "max_energy": 10}
    battery |= {"efficiency": 0.9, "charging_efficiency": 0.8, "variable_cost": 2}
    agents = {"battery": battery | {"prices": prices.tolist()}, "x": at_prices(prices.tolist())}
    loop = model_of(market(agents, [50] * 12)).loop
    earned = sum(loop.step().profit[0, :, 0].sum() for _ in range(4))

    out, into = cp.Variable(48, nonneg=True), cp.Variable(48, nonneg=True)
    energy = 5 + cp.cumsum(0.8 * into - out / 0.9)
    limits = [out <= 4, into <= 3, energy >= 0, energy <= 10, energy[-1] == 5]
    best = cp.Problem(cp.Maximize(prices @ (out - into) - 2 * cp.sum(out)), limits)
    assert earned == pytest.approx(best.solve(cp.CLARABEL), rel=1e-6)


def test_storage_bids_on_past_prices_alone_and_only_what_is_safe():
    # After a day at 10, 20, 60 and 70, a MWh is worth 40. It holds 5 of 10 MWh. It offers 3 and 1
    # MW at 40 / 0.8, and bids 32 for 3 and 3 MW. The second day's prices turn out otherwise.
    store = {"kind": "storage", "power": 3, "max_energy": 10, "efficiency": 0.8}
    prices = [10, 20, 60, 70, 31, 33, 51, 49]
    loop = model_of(market({"store": store, "x": at_prices(prices)}, [50] * 4)).loop
    assert not loop.step().award[..., 0].any()
    day = loop.step().day
    assert day.book.price[0, :, 0] == pytest.approx([32, 32, 50, 50])
    assert (day.book.low + day.book.high)[0, :, 0] == pytest.approx([-3, -3, 1, 3])
    assert day.cleared.award[0, :, 0] == pytest.approx([-3, 0, 1, 0])
    assert day.state[0, :, 0] == pytest.approx([7.4, 7.4, 6.15, 6.15])


def test_in_a_dated_result_no_later_price_changes_what_storage_did():
    def dispatch(last_day):
        store = {"kind": "storage", "power": 3, "max_energy": 40}
        prices = [10, 20, 60, 70, 12, 18, 65, 75, *last_day]
        dates = {"start": "2030-01-01", "end": "2030-01-03", "period_hours": 6}
        scenario = market({"store": store, "x": at_prices(prices)}, [50] * 4) | dates
        table = ga.run(scenario, overrides={"equilibrium.check": False}).tables["dated_dispatch"]
        return table.query("owner == 'store'")["mw"].tolist()[:8]

    # It rests on the first day. Then 20 MWh of room take 3 MW and 0.70, and 20 stored give 3 MW.
    expected = [0, 0, 0, 0, -3, 3 - 20 / 0.9 / 6, 0, 3]
    assert dispatch([10, 20, 60, 70]) == pytest.approx(expected)
    assert dispatch([90, 80, 5, 0]) == pytest.approx(expected)


def test_storage_keeps_its_limits_under_any_bids():
    loop = model_of("national", policy="random", worlds=3).loop
    pumps = [asset.label for asset in loop.market.assets.listed].index("agents.pumps")
    energy = np.array([loop.step().day.state[..., pumps] for _ in range(20)])
    assert -1e-6 <= energy.min() < energy.max() <= 40000 + 1e-6


def owner(strategy, **bids):
    def plant(technology, capacity, cost):
        return {
            "kind": "thermal",
            "technology": technology,
            "capacity": capacity,
            "variable_cost": cost,
        }

    assets = {"c": plant("gas", 20, 50), "a": plant("coal", 30, 10), "b": plant("coal", 10, 20)}
    return {"kind": "owner", "assets": assets, "strategy": strategy, "policy": fixed(**bids)}


@pytest.mark.parametrize(
    ("agent", "prices", "sizes"),
    [
        (owner("technology_markups", gas_markup=5, coal_markup=1), [55, 11, 21], [20, 30, 10]),
        (owner({"name": "supply_curve", "steps": 2}, step2_markup=7), [57, 10, 27], [20, 30, 10]),
        (owner("withholding", withheld=0.1), [50, 10, 20], [18, 27, 9]),
    ],
)
def test_a_few_numbers_offer_a_whole_portfolio(agent, prices, sizes):
    book = first_day(market({"owner": agent}, 10))[0].day.book
    assert (book.price[0, 0].tolist(), book.high[0, 0].tolist()) == (prices, pytest.approx(sizes))


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_an_owners_quick_replay_agrees_with_playing_the_day_again(seed):
    rng = np.random.default_rng(seed)

    def plant():
        extras = [{}, {}, {"must_run": 0.2}, {"premium": 30}, {"strike_price": 45}]
        size, cost = float(rng.integers(0, 30)), float(rng.choice([10, 20, 20, 55]))
        return {"kind": "thermal", "capacity": size, "variable_cost": cost} | rng.choice(extras)

    strategies = ["markup", "withholding", "supply_curve"]
    agents = {
        name: {
            "kind": "owner",
            "assets": {f"p{n}": plant() for n in range(4)},
            "strategy": strategy,
        }
        for name, strategy in zip("abc", rng.choice(strategies, 3).tolist(), strict=True)
    }
    if rng.random() < 0.7:
        agents["x"] = {"kind": "trade", "imports": 20, "exports": 30, "price": 40, "slope": 0.7}
        agents["gas"] = BACKSTOP | {"capacity": 20, "variable_cost": 15, "last_markup": 60}
    demand = rng.uniform(5, 220, 6).tolist()
    loop = model_of(market(agents, demand, forward_cover=0.3), policy="random", worlds=2).loop
    outcome = loop.step()
    record, space = Record(outcome.bids, outcome.conditions), loop.market.agents[0].action_space
    quick, plain = (
        loop.market.replay_of(0, loop.forms[0], record),
        Replay(loop.market, 0, loop.forms[0], record),
    )
    assert type(quick).__name__ == "LargeOwnerReplay"
    actions = rng.uniform(space.low, space.high / 3, (2, 5, *space.shape))
    assert quick(actions) == pytest.approx(plain(actions), abs=1e-5)
    assert quick.grid_scores() == pytest.approx(plain.grid_scores(), abs=1e-5)
    counts, trials = np.ones(12, int), actions[:, 0].reshape(12, -1)
    assert quick.in_periods(counts, trials) == pytest.approx(
        plain.in_periods(counts, trials), abs=1e-5
    )


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (GAS | {"fuel": "gaz"}, r"agents\.it\.fuel: market.fuels has no price for 'gaz'.*'gas'"),
        (GAS | {"availability": 80}, r"agents\.it\.availability: reaches 80, but is a share"),
        (GAS | {"efficiency": 45}, r"agents\.it\.efficiency: should be less than or equal to 1"),
        (GAS | {"worst_efficiency": 0.6}, "is above `efficiency`"),
        (GAS | {"strike_price": 1, "feed_in_tariff": 1}, "give one of premium, strike_price and"),
        (GAS | {"premium": 1, "feed_in_tariff": 1}, "give one of premium, strike_price and"),
        (GAS | {"efficiency": None}, "efficiency: is missing, though it burns gas"),
        (GAS | {"fuel": None}, "fuel: is missing, though it has an efficiency"),
        ({"kind": "storage", "power": 1, "max_energy": 1, "initial_energy": 2}, "in that order"),
    ],
)
def test_mistakes_are_refused_before_the_run(plant, message):
    with pytest.raises(ga.InputError, match=message):
        model_of(market({"it": plant}, 10, fuels={"gas": 20}))
