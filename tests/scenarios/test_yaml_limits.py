from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridagora.errors import InputError, InputWarning
from gridagora.scenarios.yaml_files import parse_value, read_yaml


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "mine.yaml").write_text(text, encoding)
        return read_yaml(tmp_path / "mine.yaml")

    return read


def multiplying(layout):
    """Thirty lines, each of which names the one before ten times."""
    lines = [f"a{n + 1}: &a{n + 1} {layout % ', '.join([f'*a{n}'] * 10)}" for n in range(30)]
    return "\n".join(["a0: &a0 {x: 1}", *lines])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param(multiplying("[%s]"), "line 7: its aliases .* 1,000,000", id="aliases"),
        pytest.param(multiplying("{<<: [%s]}"), "line 7: its aliases", id="merges"),
        pytest.param("a: " + "[" * 100_000, "line 1: .* 50 levels", id="brackets"),
        pytest.param("".join(" " * n + "a:\n" for n in range(60)), "50 levels", id="indents"),
        pytest.param(
            "\n".join(["a0: &a0 1", *(f"a{n + 1}: &a{n + 1} [*a{n}]" for n in range(60))]),
            "50 levels",
            id="nested by aliases",
        ),
        pytest.param("a: &a [*a]", "line 1: '&a' contains itself", id="circle"),
        pytest.param("#" * 10_000_001, "limit of 10 MB", id="size"),
    ],
)
def test_past_a_limit_the_file_is_refused(read, text, message):
    with pytest.raises(InputError, match=rf"mine\.yaml.*{message}"):
        read(text)


def test_a_thousand_agents_may_share_one_anchor(read):
    agents = "".join(f"g{n}: {{<<: *unit, bus: {n}}}\n" for n in range(1000))
    assert read("unit: &unit {capacity: 5}\n" + agents)["g999"] == {"capacity": 5, "bus": 999}


def test_pasted_fences_and_old_code_pages(read):
    assert read("```yaml\ndays: 3\n```\n") == {"days": 3}
    with pytest.warns(InputWarning, match="Western European text: 'Süd'"):
        assert read("name: Süd", "cp1252") == {"name": "Süd"}


@given(
    st.lists(st.sampled_from([*"[]{},\n?-'", ": ", " ", "a", "&a ", "*a ", "<<", "!!set ", "1"]))
)
def test_any_text_is_read_or_refused_but_never_crashes(pieces):
    with suppress(InputError):
        parse_value("".join(pieces), "--set")
