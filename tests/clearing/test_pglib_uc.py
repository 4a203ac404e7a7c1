"""The reader of PGLib-UC cases."""

import json
import math

import pytest
from commitment_cases import case_of, curve, renewable, running, starts, thermal, three_hours

from gridagora.clearing import pglib_uc
from gridagora.clearing.pglib_uc import read_commitment_case
from gridagora.clearing.whole_day.terms import Unit
from gridagora.errors import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::gridagora.errors.InputWarning")
ABSENT = object()


@pytest.fixture
def read(tmp_path):
    def call(content):
        raw = content if isinstance(content, bytes) else json.dumps(content).encode()
        (tmp_path / "case.json").write_bytes(raw)
        return read_commitment_case(tmp_path / "case.json")

    return call


def changed(part, changes):
    return {key: value for key, value in (part | changes).items() if value is not ABSENT}


def with_gas(**changes):
    case = three_hours()
    case["thermal_generators"]["gas"] = changed(case["thermal_generators"]["gas"], changes)
    return case


def test_every_key_reaches_its_place(read):
    ramps = {"ramp_up_limit": 11, "ramp_down_limit": 12}
    limits = {"ramp_startup_limit": 13, "ramp_shutdown_limit": 14}
    times = {"time_up_minimum": 3, "time_down_minimum": 2, "startup": starts((2, 7), (6, 9))}
    case = read(with_gas(must_run=1, time_down_t0=4, **ramps, **limits, **times))
    assert case.units[1] == Unit(
        "gas", (10, 60), (500, 3000), (2, 6), (7, 9), 3, 2, 11, 12, 13, 14, True
    )
    assert case.first_output.tolist() == [50, 0]
    assert case.first_hours_on.tolist() == [10, -4]
    assert (case.demand.tolist(), case.reserve_need.tolist()) == ([60, 150, 80], [5, 5, 5])
    assert case.renewables == ["wind"]
    assert case.least_renewable.tolist() == [[0], [0], [0]]
    assert case.most_renewable.tolist() == [[10], [20], [0]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(read, encoding):
    case = case_of([5], {"Łódź 1": thermal((0, 0), (9, 90))})
    text = json.dumps(case, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    assert read(text.encode(encoding)).units[0].name == "Łódź 1"


def test_a_repeated_point_is_one_point(read):
    assert read(case_of([5], {"a": thermal((5, 70), (5, 70))})).units[0].outputs == (5,)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ramp_up_limit": ABSENT}, "ramp_up_limit: is missing"),
        ({"must_run": ABSENT, "mustrun": 1}, "mustrun: unknown key. Did you mean 'must_run'?"),
        ({"ramp_up_limit": math.nan}, "ramp_up_limit: should be a finite number, not NaN"),
        ({"ramp_down_limit": -1}, "ramp_down_limit: should be greater than or equal to 0"),
        ({"ramp_up_limit": "1,5"}, 'ramp_up_limit: should be a valid number, not "1,5"'),
        ({"ramp_up_limit": True}, "ramp_up_limit: must be a number, not true"),
        ({"time_up_minimum": 1.5}, "time_up_minimum: should be a whole number, not 1.5"),
        ({"unit_on_t0": 2}, "unit_on_t0: should be 0 or 1, not 2"),
        ({"power_output_minimum": 70}, "power_output_minimum: 70 MW is above"),
        ({"power_output_maximum": 70}, "piecewise_production: runs from 10 to 60 MW"),
        ({"power_output_minimum": 0}, "piecewise_production: runs from 10 to 60 MW"),
        ({"piecewise_production": []}, "piecewise_production: is empty"),
        ({"piecewise_production": [{"mw": 10}]}, "piecewise_production: entry 1: cost: is miss"),
        ({"piecewise_production": [[10, 1]]}, "piecewise_production: entry 1: should be an obj"),
        (
            {"piecewise_production": curve((10, 0), (20, 500), (60, 900))},
            "piecewise_production: is not convex: at 20 MW the cost of a further MWh falls from 50",
        ),
        (
            {"piecewise_production": curve((10, 0), (70, 5), (60, 9))},
            "piecewise_production: 60 MW follows 70 MW",
        ),
        (
            {"piecewise_production": curve((10, 0), (10, 5), (60, 9))},
            "piecewise_production: 10 MW has two costs",
        ),
        ({"startup": []}, "startup: is empty"),
        ({"startup": starts((1, 9), (4, 8))}, "startup: the cost falls from 9 to 8 at the lag 4"),
        ({"startup": starts((4, 8), (1, 9))}, "startup: the lag 1 follows 4"),
        ({"startup": starts((1, 1e30))}, "startup: entry 1: cost: should be less than"),
        (running(61), "power_output_t0: the unit is on, so it gives 10 to 60 MW, not 61"),
        ({"must_run": 1, "time_down_minimum": 11}, "must_run: the unit cannot start in period 1"),
        ({"must_run": 1, "ramp_startup_limit": 9}, "must_run: the unit is off and cannot start"),
    ],
)
def test_a_mistake_in_a_unit_names_the_unit_and_the_key(read, changes, message):
    with pytest.raises(InputError) as error:
        read(with_gas(**changes))
    assert f"case.json: thermal_generators: 'gas': {message}" in str(error.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": ABSENT}, "demand: is missing"),
        ({"demand": [1, 2]}, "demand: its length is 2, but time_periods is 3"),
        ({"demand": [1, None, 2]}, "demand: entry 2: should be a valid number, not null"),
        ({"demand": 5}, "demand: should be a list"),
        ({"reserves": []}, "reserves: its length is 0"),
        ({"reserves": ABSENT, "reserve": [1, 1, 1]}, "Did you mean 'reserves'?"),
        ({"time_periods": 0}, "time_periods: should be greater than or equal to 1"),
        ({"time_periods": 10**6}, "time_periods: should be less than or equal to 744"),
        ({"thermal_generators": []}, "thermal_generators: should be an object with"),
        ({"thermal_generators": {}, "renewable_generators": {}}, "thermal_generators: is empty"),
        (
            {"renewable_generators": {"sun": renewable([0, 0, 0], [1, 1])}},
            "'sun': power_output_maximum: its length is 2",
        ),
        (
            {"renewable_generators": {"sun": renewable([0, 2, 0], [1, 1, 1])}},
            "'sun': power_output_minimum: in period 2, 2 MW is above",
        ),
        (
            {"renewable_generators": {"gas": renewable([0, 0, 0], [1, 1, 1])}},
            "'gas': is also the name of a thermal generator",
        ),
    ],
)
def test_a_mistake_in_the_case_names_the_key(read, changes, message):
    with pytest.raises(InputError) as error:
        read(changed(three_hours(), changes))
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'{\n"demand": [1,]}', "line 2, column 1.: this is not valid JSON"),
        (b"[1]", "is not a PGLib-UC case"),
        (b'{"_class": "pandapowerNet"}', "is not a PGLib-UC case"),
        (b'{"thermal_generators": {"a": {}, "a": {}}}', "'a' is given twice"),
        pytest.param(b"[" * 200_000, "nested too deeply", id="deep"),
        pytest.param(b"9" * 5000, "too long a number", id="long"),
        (b"\x1f\x8b\x08", "gzip"),
    ],
)
def test_a_file_that_is_no_case(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_too_much_is_refused(read, monkeypatch):
    units = {str(number): thermal((0, 0), (1, 1)) for number in range(700)}
    with pytest.raises(InputError, match="744 periods of 700 generators are too many"):
        read(case_of([1] * 744, units))
    monkeypatch.setattr(pglib_uc, "_MOST_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read(three_hours())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fuel": "gas"}, "'fuel' is not part of a PGLib-UC case"),
        ({"power_output_t0": 20}, "'gas' is off at first .* power_output_t0 is left out"),
        ({"startup": starts((3, 1), (5, 2))}, "'gas' may start before its first lag"),
        ({"time_down_t0": 0}, "'gas' is off at first, but its time_down_t0 is 0"),
    ],
)
def test_what_is_left_out_or_doubtful_is_noted(read, changes, message):
    with pytest.warns(InputWarning, match=message):
        assert read(with_gas(**changes)).first_output.tolist() == [50, 0]


@pytest.mark.slow
def test_every_case_of_the_library_is_read_without_a_note():
    from gridagora.grid.pglib import _commitment_cases

    if not (names := _commitment_cases()):
        pytest.skip("needs the extra `pglib`")
    assert len(names) >= 56
    assert {read_commitment_case(name).demand.size for name in names} == {48}
