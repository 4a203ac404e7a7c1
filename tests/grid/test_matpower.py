from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from gridagora.errors import InputError, InputWarning
from gridagora.grid.formats.matlab_script import Script
from gridagora.grid.formats.matpower import read_network

CASE = """function mpc = three  % by Müller
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
    5  1  40  0  2  0  1  1  0  20;
    1  3   0  0  0  0  1  1  0  10;
    9  1  -7  0  0  0  1  1  0  10;
];
mpc.gen = [
    1  0  0  0  0  1  100  0   10    0;
    9  0  0  0  0  1  100  1  100  -20;
];
mpc.branch = [
    1  5  0  0.1  0   0  0  0  0    0  1;
    9  5  0  0.2  0  30  0  0  0.5  9  1;
    1  9  0 -0.4  0 Inf  0  0  0    0  1;
    1  9  0  0.3  0  10  0  0  0    0  0;
];
mpc.gencost = [
    2  0  0  3  0    1  1000;
    2  0  0  3  0.5  12    7;
];
"""
FIRST_ADDED_LINE = 23
OHMS_TO_PER_UNIT = """define_constants;
Vbase = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R, BR_X]) / (Vbase^2 / (mpc.baseMVA * 1e6));
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("cases") / "three.m"

    def read(source, encoding="utf-8"):
        path.write_bytes(source.encode(encoding))
        return read_network(path)

    return read


def with_cost(row):
    return CASE + f"mpc.gencost = [{row}; {row}];"


def test_the_dc_model_follows_matpower(read):
    network = read(CASE)
    assert (network.bus_ids.tolist(), network.slack_bus) == ([5, 1, 9], 1)
    assert network.load.tolist() == [42, 0, -7]
    assert network.reactance.tolist() == [0.1, 0.1, -0.4]
    assert network.limit.tolist() == [np.inf, 30, np.inf]
    assert_allclose(network.phase_shift, [0, np.pi / 20, 0])


def test_a_transformer_from_low_to_high_voltage_keeps_its_ends(read):
    network = read(CASE)
    assert network.line_names[1] == "9-5"
    assert network.shift_flow[1] == pytest.approx(-100 * (np.pi / 20) / (0.1 + 0.1 - 0.4))


def test_a_base_voltage_of_zero_matters_only_where_the_file_divides_by_it(read):
    without_voltage = CASE.replace("0  20;", "0  0;")
    assert read(without_voltage).reactance[0] == 0.1
    assert read(CASE + OHMS_TO_PER_UNIT).reactance[0] == pytest.approx(0.1 / 4)
    with pytest.raises(InputError, match=r"line 25: .* base voltage"):
        read(without_voltage + OHMS_TO_PER_UNIT)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, newline):
    assert read(CASE.replace("\n", newline), encoding).load[0] == 42


@pytest.mark.parametrize(
    ("statements", "load"),
    [
        ("[~, ~, ~, ~, I, T, ...\n P] = idx_bus; mpc.bus(:, P) = mpc.bus(:, P) / 1e3;", 2.04),
        ("pf = 0.8; mpc.bus(:, 3) = mpc.bus(:, 3) * sin(acos(pf));", 26),
        ("mpc.bus(mpc.bus(:, 1) == 5, 3) = 1;", 3),
        ("k = find(mpc.bus(:, 3) > 0 & ~isinf(mpc.bus(:, 3))); mpc.bus(k, [3 5]) = [1 3];", 4),
        ("mpc.bus(1:end-1, 3) = [8 9];", 10),
        ("fixed = 0;\nif fixed\n mpc.bus = strange(1);\n run other\nend", 42),
        ("if 0, x = 1; elseif 1, x = 2; else x = 3; end\nmpc.bus(1, 3) = x;", 4),
        ("%{\n%{\n%}\nmpc.bus(1, 3) = 0;\n%}", 42),
        ("return\nmpc.bus(1, 3) = 0;", 42),
        ("end\nfunction other\nmpc.bus(1, 3) = 0;", 42),
        ("mpc.bus_name = {\n'50% ]; it''s';\n\"b\" 'c'\n}; mpc.bus_name{2} = 'd';", 42),
        ("for k = 1:3\n mpc.areas(k) = k;\nend\ndisp('a = b')", 42),
    ],
)
def test_statements_after_the_tables(read, statements, load):
    assert read(CASE + statements).load[0] == pytest.approx(load)


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.bus(:, 3) = rand(3, 1);",
        "x = rand;\nmpc.bus(1, 3) = x;",
        "mpc.bus(:, 3) *= 2;",
        "mpc.('bus')(1, 3) = 2;",
        "mpc.bus(:, 3) = [1 2];",
        "mpc.bus(:, 2) = [];",
        "mpc.bus(1e6, 1e6) = 1;",
        "for k = 1:3\n mpc.bus(k, 3) = 0;\nend",
        "if nargin > 0\n mpc.baseMVA = 1;\nend",
        "if nargin > 0\n return\nend",
        "if 1 mpc.baseMVA = 1; end",
        "if 1",
        "eval('mpc.baseMVA = 1')",
        "other_script",
        "x = [1 2",
    ],
)
def test_what_is_not_understood_is_refused_by_line(read, statement):
    with pytest.raises(InputError, match=rf"three\.m, line {FIRST_ADDED_LINE}:"):
        read(CASE + statement)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("9  1  -7", "5  1  -7", "line 7 .* bus 5 is listed twice"),
        ("9  1  -7", "9  1  NaN", "line 7 .*PD"),
        ("9  1  -7", "9  -7", "line 7: .* 9 values and others have 10"),
        ("9  1  -7", "9  1  7x", "line 7: .*'x'"),
        ("9  5  0  0.2", "9  6  0  0.2", "line 15 .* bus 6 is not in mpc.bus"),
        ("0  30", "0  -30", "line 15 .*RATE_A"),
        ("baseMVA = 100", "baseMVA = 0", "line 3: .* positive"),
        ("mpc.branch", "mpc.lines", "does not set mpc.branch"),
    ],
)
def test_faulty_tables_are_refused_by_line(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CASE.replace(old, new))


def test_the_first_case_format_and_other_struct_names(read):
    first = CASE.replace("mpc.", "").replace("mpc", "[baseMVA, bus, gen, branch, areas, gencost]")
    for source in (first, CASE.replace("mpc", "grid")):
        assert read(source).offers().price.tolist() == [12]


def test_an_isolated_bus_goes_with_all_that_is_attached(read):
    network = read(CASE + "mpc.bus(3, 2) = 4;")
    assert (network.line_names, network.offers().bus.size) == (["1-5"], 0)


def test_an_island_needs_a_reference_bus_of_its_own(read):
    cut = CASE + "mpc.branch(2:3, :) = [];"
    with pytest.raises(InputError, match=r"line 7 .* from bus 9"):
        read(cut)
    with pytest.warns(InputWarning, match="2 separate systems"):
        network = read(cut + "mpc.bus(3, 2) = 3;")
    assert (network.line_names[-1], network.limit[-1]) == ("1-9", 0)


def test_dc_lines_are_left_out_with_a_warning(read):
    with pytest.warns(InputWarning, match="DC lines"):
        read(CASE + "mpc.dcline = [1 9 1 10];")


def test_a_quadratic_cost_is_one_offer_and_reactive_rows_are_ignored(read):
    offers = read(CASE + "mpc.gencost = [mpc.gencost; 9 * mpc.gencost];").offers()
    found = offers.generator, offers.bus, offers.price, offers.slope, offers.min_quantity
    assert np.ravel(found).tolist() == [2, 9, 12, 1, -20]
    assert offers.fixed_cost == 7


@given(
    st.lists(st.tuples(st.integers(1, 60), st.integers(0, 9)), min_size=1, max_size=5),
    st.integers(-90, 120),
    st.integers(-20, 100),
)
def test_piecewise_offers_cost_what_the_highest_segment_line_does(read, steps, first, output):
    widths, rises = np.transpose(steps)
    prices = np.cumsum(rises) - 5
    x, y = np.cumsum([first, *widths]), np.cumsum([50, *(widths * prices)])
    points = " ".join(map(str, np.column_stack([x, y]).flat))
    offers = read(with_cost(f"1 0 0 {x.size} {points}")).offers()
    bounds = np.column_stack([offers.min_quantity, offers.quantity])
    best = linprog(offers.price, A_eq=np.ones((1, len(bounds))), b_eq=[output], bounds=bounds)
    assert best.fun + offers.fixed_cost == pytest.approx(max(y[:-1] + prices * (output - x[:-1])))
    assert_allclose(bounds.sum(axis=0), [-20, 100])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (with_cost("2 0 0 4 1 0 0 0"), "line 23 .* cubic"),
        (with_cost("2 0 0 3 -1 0 0"), "not convex"),
        (with_cost("1 0 0 3 0 0 10 100 20 110"), "not convex"),
        (with_cost("1 0 0 2 10 0 10 5"), "rising output"),
        (with_cost("2 0 0 5 1 0"), "NCOST"),
        (CASE + "mpc.gencost = [2 0 0 2 1 0];", "1 rows for 2 generators"),
        (CASE + "mpc.gencost = strange(1);", "line 23"),
        (CASE.replace("gencost", "other"), "does not set mpc.gencost"),
    ],
    ids=lambda value: value[-30:],
)
def test_unusable_costs_stop_only_the_offers(read, source, message):
    network = read(source).with_limits({"1-5": 3})
    with pytest.raises(InputError, match=message):
        network.offers()


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("[1 -2, 1 - 2, 1-2 +3]", [[1, -2, -1, -1, 3]]),
        ("[-2^2 2^-1 2^3^2 1./[2 4]]", [[-4, 0.5, 64, 0.5, 0.25]]),
        ("[1, ... more\n 2 % 9\n\n 6/sqrt(4) (1 + 3);]", [[1, 2], [3, 4]]),
        ("[(5:-2:1)' ones(3, 1)]", [[5, 1], [3, 1], [1, 1]]),
    ],
)
def test_matlab_arithmetic(expression, value):
    assert Script(f"x = {expression};").value("x").tolist() == value


@given(
    st.lists(st.lists(st.floats(allow_nan=False), min_size=3, max_size=3), min_size=1, max_size=4),
    st.sampled_from([" ", "\t", ",", " , ", " ...\n "]),
    st.sampled_from([";", "\n", ";\n", ",\n", "; % it's [\n"]),
)
def test_any_matrix_survives_any_layout(rows, between_values, between_rows):
    text = between_rows.join(between_values.join(map(repr, row)) for row in rows)
    assert Script(f"x = [{text}];").value("x").tolist() == rows


@given(
    st.integers(0, len(CASE) + 150),
    st.integers(0, 6),
    st.text("[](){}=;:,.'%-~ \n019ex", max_size=4),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, at, cut, typed):
    source = CASE + OHMS_TO_PER_UNIT
    with suppress(InputError):
        read(source[:at] + typed + source[at + cut :]).offers()


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("pglib_opf_case5_pjm", 17479.90),
        ("pglib_opf_case24_ieee_rts", 61001.24),
        ("pglib_opf_case30_ieee", 7504.44),
        ("pglib_opf_case118_ieee", 93132.68),
        ("case30", 565.21),
        ("case33bw", 74.30),
    ],
)
def test_public_cases_cost_what_pypower_finds(real_data, name, cost):
    import cvxpy as cp

    network = read_network(real_data / "networks" / f"{name}.m")
    offers = network.offers()
    award = cp.Variable(offers.bus.size, bounds=[offers.min_quantity, offers.quantity])
    flow = network.ptdf[:, network.bus_index(offers.bus)] @ award - network.ptdf @ network.load
    problem = cp.Problem(
        cp.Minimize(offers.price @ award + offers.slope @ cp.square(award) / 2),
        [cp.sum(award) == network.load.sum(), cp.abs(flow) <= np.minimum(network.limit, 1e4)],
    )
    assert problem.solve(cp.CLARABEL) + offers.fixed_cost == pytest.approx(cost, abs=0.01)
