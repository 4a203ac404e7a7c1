"""What `market.observations` adds."""

import copy

import numpy as np
import pandas as pd
import pytest

import gridagora as ga

from support import fixed, model_of, one_hour

NEED_NO_DATA = ["residual_load", "coming_hours", "tomorrow", "recent_prices", "hour"]
PLANT = {"kind": "generator", "capacity": 100}


def seen(loop, agent=0):
    """The first world's fields, as that agent's policy gets them."""
    return {name: values[0].tolist() for name, values in loop._observations[agent].items()}


def two_days(*observations, **market):
    """Of three periods of two hours."""
    return {
        "periods": 3,
        "period_hours": 2,
        "first_hour": 6,
        "demand": [10, 20, 30, 40, 50, 60],
        "market": {"observations": list(observations), **market},
        "agents": {
            "plant": PLANT,
            "sun": {"kind": "vpp", "renewables": {"pv": [1, 2, 3, 4, 5, 6]}},
            "wind": {"kind": "vpp", "renewables": {"wind": 14}},
        },
    }


def test_residual_load_and_the_forecasts_ahead():
    loop = model_of(two_days("residual_load", "coming_hours", "tomorrow")).loop
    first = seen(loop, agent=1)
    assert first["residual_load"] == [10 - 1 - 14, 4, 13]
    assert first["coming_demand"] == [(20 + 30) / 2, 35, 45]
    assert first["coming_residual_load"] == [(4 + 13) / 2, 17.5, 26.5]
    assert first["tomorrow_demand"] == [40, 50, 60]
    assert first["tomorrow_residual_load"] == [22, 31, 40]
    assert first["tomorrow_renewable_forecast"] == [4, 5, 6]
    assert seen(loop, agent=0)["tomorrow_renewable_forecast"] == [0, 0, 0]
    loop.step()
    assert seen(loop)["tomorrow_demand"] == [10, 20, 30]
    assert seen(loop)["coming_demand"] == [55, (60 + 10) / 2, 15]


def test_fuel_and_co2_prices_are_those_of_the_day():
    fuels = {"gas": [20, 20, 20, 30, 30, 31], "coal": 8}
    loop = model_of(two_days("fuel_prices", "co2_price", fuels=fuels, co2_price=70)).loop
    loop.step()
    today = seen(loop)
    assert today["fuel_price_gas"] == [30, 30, 31]
    assert today["fuel_price_coal"] == [8] * 3
    assert today["co2_price"] == [70] * 3


def test_recent_prices_reach_back_a_week():
    loop = model_of(one_hour({"only": PLANT}, 5, observations="recent_prices")).loop
    names, days = ("price_two_days_ago", "price_week_ago", "mean_price_of_week"), []
    for price in range(120, 201, 10):
        days.append([seen(loop)[name][0] for name in names])
        loop.step({"only": [[[price]]]})
    assert days[:4] == [[110] * 3, [120] * 3, [120, 120, 125], [130, 120, 130]]
    assert days[7:] == [[170, 120, 150], [180, 130, 160]]
    assert not loop.yesterday.conditions.given  # so replays do not carry them
    loop.forget_yesterday()
    loop.step({"only": [[[150]]]})
    assert [seen(loop)[name][0] for name in names] == [150] * 3


@pytest.mark.parametrize("scenario", ["mixed", "zonal", "national"])
def test_recent_prices_are_each_worlds_and_each_agents_own(scenario):
    loop = model_of(scenario, worlds=2, policy="random", market__observations="recent_prices").loop
    prices = [loop.step().price for _ in range(3)]
    assert np.array_equal(loop.fields["price_two_days_ago"], prices[1])
    assert loop.fields["mean_price_of_week"] == pytest.approx(np.mean(prices, axis=0))


def test_without_dates_the_calendar_counts_from_its_first_day():
    scenario = one_hour({"only": PLANT}, [5] * 365, observations=["hour", "weekday", "season"])
    loop = model_of(scenario, first_hour=18).loop
    for _ in range(9):
        loop.step()
    today = {name: values[0] for name, values in seen(loop).items()}
    assert (today["hour"], today["weekday"]) == (18, 2)
    assert (today["hour_sin"], today["hour_cos"]) == pytest.approx((-1, 0))
    assert today["season_sin"] == pytest.approx(np.sin(2 * np.pi * 9.75 / 365))


@pytest.mark.parametrize(
    ("zone", "hours"), [("Europe/Berlin", [0, 1, 3, 4]), ("UTC+1", [0, 1, 2, 3])]
)
def test_a_dated_scenario_shows_local_time(tmp_path, zone, hours):
    """Berlin's clocks went forward on Sunday, 31 March 2024, the 91st day of 366."""
    times = pd.date_range("2024-03-29 23:00", periods=48, freq="h", tz="UTC")
    pd.DataFrame({"time": times, "load": np.arange(1, 49)}).to_csv(tmp_path / "a.csv", index=False)
    scenario = {
        "dated": True,
        "time_zone": zone,
        "demand": str(tmp_path / "a.csv"),
        "market": {"observations": ["hour", "weekday", "season", "tomorrow"]},
        "agents": {"only": PLANT},
    }
    loop = model_of(scenario).loop
    assert seen(loop)["weekday"] == [5] * 24
    loop.step()
    today = seen(loop)
    assert today["hour"][:4] == hours
    assert today["weekday"][0] == 6
    assert today["season_cos"][0] == pytest.approx(np.cos(2 * np.pi * 90 / 366))
    assert today["tomorrow_demand"] == today["demand"]


def test_vectors_get_them_after_the_usual_fields():
    plain = ga.gym_env(two_days())
    env = ga.gym_env(two_days("hour", "residual_load", "hour"))
    usual, longer = plain.reset(seed=0)[0], env.reset(seed=0)[0]
    assert np.array_equal(longer[: usual.size], usual)
    added = env.observation_names[usual.size :: 3]
    assert added == ["hour[1]", "hour_sin[1]", "hour_cos[1]", "residual_load[1]"]
    assert longer[usual.size] == pytest.approx(2 * 6 / 24 - 1)
    assert longer[-3:] == pytest.approx([-1, -0.6, -0.2])  # -5, 4 and 13, between -5 and 40


def test_they_show_nothing_of_the_weather_or_of_how_a_total_is_shared_out():
    def seen_with(seed, pv, wind):
        agents = {
            "me": PLANT | {"policy": fixed(price=150)},
            "sun": {"kind": "vpp", "renewables": {"pv": pv}},
            "wind": {"kind": "vpp", "renewables": {"wind": wind}},
        }
        scenario = one_hour(agents, 50, uncertainty=True, observations=NEED_NO_DATA)
        loop = model_of(scenario, seed=seed).loop
        weather = [loop.step().conditions.weather for _ in range(3)]
        return seen(loop), weather

    (one, weather), (other, other_weather) = seen_with(1, 2, 8), seen_with(2, 7, 3)
    assert not np.array_equal(weather, other_weather)
    assert one == other


def test_they_change_no_result_of_a_run():
    settings = {
        "policy": "regret_matching",
        "equilibrium.rounds": 4,
        "market.reserve.max_margin": 2,
    }
    plain = ga.run("dva", days=4, overrides=settings)
    more = ga.run("dva", days=4, overrides=settings | {"market.observations": NEED_NO_DATA})
    assert more.summary["nash_conv"] == plain.summary["nash_conv"]
    assert more.profits.equals(plain.profits)


def test_a_copy_keeps_its_own_recent_prices():
    model = ga.Model("dva", seed=0, policy="random", **{"market.observations": NEED_NO_DATA})
    model.step()
    twin = copy.deepcopy(model)
    model.step()
    twin.step()
    assert seen(twin.loop) == seen(model.loop)


class Clock(ga.Stage):
    def features(self):
        return [ga.Feature("hour", 0.0, 1.0, lambda day: day.weather)]

    def play(self, bids, day):
        pass


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (two_days("residual"), "market.observations.*'residual'.*Did you mean 'residual_load'"),
        (two_days(3), "market.observations.*no observation '3'"),
        (two_days("fuel_prices"), "fuel_prices needs market.fuels"),
        (two_days("co2_price"), "co2_price needs market.co2_price"),
        (two_days("weekday"), "weekday needs a dated scenario, or series that last a week"),
        (two_days("season"), "season needs a dated scenario"),
        (two_days("hour", stages=[Clock]), "a stage has an observation 'hour' already"),
    ],
)
def test_what_cannot_apply_is_refused(scenario, message):
    with pytest.raises(ga.InputError, match=message):
        model_of(scenario)


def test_other_markets_refuse_the_key():
    with pytest.raises(ga.InputError, match="observations"):
        model_of("reserve-game", market__observations=["hour"])
