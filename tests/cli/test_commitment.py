"""`gridagora clear` on commitment cases. Costs are derived by hand, and schedules are audited."""

import json
import time
from pathlib import Path

import pytest
from commitment_audit import faults
from commitment_cases import case_of, renewable, running, starts, thermal, three_hours

from gridagora.clearing.whole_day.case import CommitmentCase
from gridagora.cli import commitment

pytestmark = pytest.mark.filterwarnings("always::gridagora.errors.InputWarning")


@pytest.fixture
def clear(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(case, *options, name="case.json"):
        Path(name).write_text(json.dumps(case))
        return command("clear", name, *options)

    return call


@pytest.fixture
def audited(clear):
    def call(case, *options):
        code, out, err = clear(case, "--json", *options)
        assert code == 0, err
        report = json.loads(out)
        assert faults(case, report) == []
        return report

    return call


def test_three_hours(audited):
    report = audited(three_hours())
    assert (report["cost"], report["bound"]) == pytest.approx((4900, 4900))
    assert (report["gap"], report["timed_out"]) == (0, False)
    assert report["commitment"] == {"coal": [1, 1, 1], "gas": [0, 1, 0]}
    assert report["output"]["wind"] == pytest.approx([10, 20, 0])
    assert report["price"] == pytest.approx([10, 50, 20])
    assert report["reserve_price"] == report["shortage"] == report["reserve_shortage"] == [0, 0, 0]


def cheap(**changes):
    """10 a MWh."""
    return thermal((10, 100), (100, 1000), **changes)


def dear(**changes):
    """Like the backstop, 100 a MWh, and 1,000 more for each hour on."""
    return thermal((10, 2000), (100, 11000), **changes)


WARM_OR_COLD = starts((1, 10), (3, 70))
# The unit, its demand, and the cost beside a backstop at 100 a MWh.
BY_HAND = {
    "one period": (cheap(), [50], 500),
    "one point": (thermal((30, 60)), [50, 20], 60 + 2000 + 2000),
    "start limit": (cheap(ramp_startup_limit=20), [50, 50], 200 + 3000 + 500),
    "a ramp starts at the minimum": (cheap(ramp_up_limit=15), [50, 50], 650 + 3500),
    "ramp from yesterday": (cheap(ramp_up_limit=5, **running(30)), [50], 350 + 1500),
    "stop limit": (cheap(ramp_shutdown_limit=20), [50, 0], 200 + 3000),
    "ramp down": (cheap(ramp_down_limit=5), [50, 20], 450 + 2500),
    "too high to stop": (dear(ramp_shutdown_limit=20, **running(50)), [50, 50], 6000 + 5000),
    "up time": (cheap(time_up_minimum=2), [50, 5], 5500),
    "down time": (cheap(time_down_minimum=2, **running(50)), [50, 0, 50, 50], 500 + 5000 + 500),
    "up time left": (dear(time_up_minimum=3, **running(10, hours=1)), [10] * 3, 4000 + 1000),
    "all up time left": (dear(time_up_minimum=2, **running(10, hours=0)), [10] * 3, 4000 + 1000),
    "down time left": (cheap(time_down_minimum=3, time_down_t0=2), [50, 50], 5000 + 500),
    "all down time left": (cheap(time_down_minimum=2, time_down_t0=0), [10] * 3, 2000 + 100),
    "no least times": (cheap(time_up_minimum=0, time_down_minimum=0, time_down_t0=0), [10], 100),
    "must run": (dear(must_run=1), [10, 10], 4000),
    "warm at first": (cheap(startup=WARM_OR_COLD, time_down_t0=2), [10], 100 + 10),
    "cold at first": (cheap(startup=WARM_OR_COLD, time_down_t0=2), [0, 10], 100 + 70),
    "warm again": (cheap(startup=WARM_OR_COLD, **running(10)), [0, 0, 10], 100 + 10),
    "cold again": (cheap(startup=WARM_OR_COLD, **running(10)), [0, 0, 0, 10], 100 + 70),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_one_limit_at_a_time(audited, name):
    unit, demand, cost = BY_HAND[name]
    units = {"unit": unit, "backstop": thermal((0, 0), (100, 10_000))}
    assert audited(case_of(demand, units))["cost"] == pytest.approx(cost)


def test_reserve_counts_in_the_ramp(audited):
    """Only 20 MW more can be reached. What is held back comes from a block at 100 a MWh."""
    units = {"slow": cheap(ramp_up_limit=20, **running(30)), "block": thermal((10, 1000))}
    report = audited(case_of([50], units, reserves=[10]))
    assert report["cost"] == pytest.approx(400 + 1000)
    assert report["reserve"] == {"slow": [pytest.approx(10)], "block": [0]}


def test_renewables_alone(audited):
    sun = {"sun": renewable([1, 0], [9, 9])}
    assert audited(case_of([5, 0], {}, renewable_generators=sun))["cost"] == 0


def test_relaxed_prices_hold_the_start(audited):
    case = case_of([50], {"unit": cheap(startup=starts((1, 500)))})
    assert audited(case, "--prices", "fixed")["price"] == pytest.approx([10])
    assert audited(case, "--prices", "relaxed")["price"] == pytest.approx([10 + 500 / 100])


def test_no_load_is_shed_to_save_money_and_a_cut_price_is_said(clear, audited):
    case = case_of([1], {"unit": thermal((0, 0), (10, 50_000), startup=starts((1, 10**6)))})
    assert audited(case)["price"] == pytest.approx([5000])
    _, out, err = clear(case, "--json", "--price-cap", 1000)
    assert (json.loads(out)["price"], json.loads(out)["shortage"]) == ([1000], [0])
    assert "--price-cap 1000 limits the prices in period 1." in err


def test_shortages_are_said(clear):
    case = case_of([50, 130], {"unit": cheap()}, reserves=[0, 5])
    code, out, err = clear(case, "--json")
    report = json.loads(out)
    assert code == 0
    assert report["shortage"] == pytest.approx([0, 30])
    assert report["reserve_shortage"] == pytest.approx([0, 5])
    assert "30.000 MWh of load is shed, in period 2" in err
    assert "5.000 MW of reserve is missing, in period 2" in err
    assert "shed, MW" in clear(case)[1]


def test_an_infeasible_day_names_the_unit_and_the_limit(clear):
    code, out, err = clear(case_of([50, 5], {"old": cheap(must_run=1)}), "--json")
    assert (code, out) == (2, "")
    assert "case.json has no schedule: in period 2" in err
    assert "old gives 10 MW because of must_run" in err


def test_a_long_solve_shows_life_and_says_that_it_timed_out(clear, monkeypatch):
    solve = CommitmentCase.clear

    def slowly(case, price_cap, solving):
        assert (solving.gap, solving.time_limit) == (0.01, 7)
        time.sleep(0.2)
        return solve(case, price_cap, solving)._replace(timed_out=True, bound=4900 * 0.98)

    monkeypatch.setattr(CommitmentCase, "clear", slowly)
    monkeypatch.setattr(commitment, "_FIRST_SIGN_OF_LIFE", 0.0)
    _, out, err = clear(three_hours(), "--json", "--gap", 0.01, "--time-limit", 7)
    assert json.loads(out)["timed_out"] is True
    assert "Solving: " in err
    assert "stopped at its time limit of 7 s, with a gap of 2.000%" in err


@pytest.mark.parametrize("name", ["CASE.JSON", "case.txt", "case"])
def test_the_summary_shows_names_as_text(clear, name):
    units = {"[red]é[/b] :fire:": cheap(), "two\nlines\x1b[2J": dear()}
    code, out, err = clear(case_of([50], units), name=name)
    assert (code, err) == (0, "")
    assert "[red]é[/b] :fire:" in out
    assert r"two\nlines\x1b[2J" in out
    assert "50.0 MWh of load cost 500.00 $" in out


@pytest.mark.parametrize(
    "option",
    ["--gap=-1", "--gap=1", "--gap=nan", "--time-limit=0", "--price-cap=0", "--price-cap=inf"],
)
def test_bad_options(clear, option):
    code, out, err = clear(three_hours(), option)
    assert (code, out) == (2, "")
    assert option.replace("=", " ") in err


@pytest.mark.parametrize("option", ["--gap=0", "--time-limit=5", "--prices=fixed"])
def test_a_network_refuses_the_options_of_commitment(command, option):
    code, out, err = command("clear", "ieee30", option)
    assert (code, out) == (2, "")
    assert f"{option.partition('=')[0]} is for commitment cases" in err


def sound_report():
    return {
        "cost": 4900,
        "commitment": {"coal": [1, 1, 1], "gas": [0, 1, 0]},
        "output": {"coal": [50, 100, 80], "gas": [0, 30, 0], "wind": [10, 20, 0]},
        "reserve": {"coal": [5, 0, 5], "gas": [0, 5, 0]},
    }


@pytest.mark.parametrize(
    ("unit", "changes", "limit", "period"),
    [
        ("coal", {"ramp_up_limit": 49}, "ramp up", 2),
        ("gas", {"ramp_up_limit": 24}, "ramp up", 2),  # 20 MW above its least, and 5 in reserve
        ("coal", {"power_output_t0": 100, "ramp_down_limit": 49}, "ramp down", 1),
        ("gas", {"ramp_down_limit": 19}, "ramp down", 3),
        ("gas", {"ramp_startup_limit": 34}, "start limit", 2),
        ("gas", {"ramp_shutdown_limit": 34}, "stop limit", 3),
        ("gas", {"time_up_minimum": 2}, "up time", 3),
        ("gas", {"time_down_minimum": 12}, "down time", 2),
        ("gas", {"must_run": 1}, "must run", 1),
        ("gas", {"power_output_minimum": 31}, "minimum", 2),
        ("gas", {"power_output_maximum": 34}, "maximum", 2),
        ("gas", running(10, hours=1) | {"time_up_minimum": 2}, "up time", 1),
        ("gas", running(50) | {"ramp_shutdown_limit": 40}, "stop limit", 1),
    ],
)
def test_the_audit_catches_a_unit_beyond_its_limit(unit, changes, limit, period):
    case = three_hours()
    assert faults(case, sound_report()) == []
    case["thermal_generators"][unit] |= changes
    assert (limit, unit, period) in faults(case, sound_report())


@pytest.mark.parametrize(
    ("key", "name", "values", "fault"),
    [
        ("output", "wind", [9, 20, 0], ("balance", None, 1)),
        ("output", "wind", [11, 20, 0], ("renewable", "wind", 1)),
        ("output", "gas", [0, 30], ("shape", None, None)),
        ("reserve", "coal", [4, 0, 5], ("reserve", None, 1)),
        ("reserve", "gas", [1, 5, 0], ("maximum", "gas", 1)),
        ("reserve", "coal", [5, -1, 5], ("negative reserve", "coal", 2)),
        ("commitment", "gas", [0, 0.5, 0], ("on or off", "gas", None)),
    ],
)
def test_the_audit_catches_a_broken_schedule(key, name, values, fault):
    report = sound_report()
    report[key][name] = values
    assert fault in faults(three_hours(), report)


def test_the_audit_catches_a_start_in_the_wrong_category():
    assert faults(three_hours(), sound_report() | {"cost": 4700}) == [("cost", None, None)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "best_known", "bound"),
    [
        ("rts_gmlc_2020-07-06", 3_729_194.92, 3_728_829.67),
        ("ca_2014-09-01_reserves_0", 48_230.53, 48_227.44),
        ("rts_gmlc_2020-01-27", 1_231_536.50, 1_226_524.54),  # takes the whole time limit
    ],
)
def test_the_cases_of_the_library(command, real_data, name, best_known, bound):
    """The figures are those of the library's own formulation in HiGHS."""
    file = real_data / "pglib_uc" / f"{name}.json"
    code, out, _ = command("clear", file, "--json")
    assert code == 0
    report = json.loads(out)
    assert faults(json.loads(file.read_text()), report) == []
    assert bound <= report["cost"] <= best_known * 1.001
    assert report["bound"] <= best_known
    assert report["timed_out"] or report["gap"] <= 0.001
