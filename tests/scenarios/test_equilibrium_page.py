"""The worked example of docs/equilibrium.md, taken from the page."""

import re
from pathlib import Path

import pytest

import gridagora as ga

PAGE = (Path(__file__).parents[2] / "docs" / "equilibrium.md").read_text(encoding="utf-8")


def block(language):
    (text,) = re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)
    return text


@pytest.fixture(autouse=True)
def saved_scenario(tmp_path, monkeypatch):
    (tmp_path / "two-plants.yaml").write_text(block("yaml"), encoding="utf-8")
    monkeypatch.chdir(tmp_path)


def test_the_example_prints_what_the_page_shows(capsys):
    exec(block("python"), {})
    assert capsys.readouterr().out == block("text")


def test_gains_and_stakes_are_those_worked_out_by_hand():
    result = ga.run("two-plants.yaml")
    summary, check = result.summary, result.summary["equilibrium"]
    assert result.gains["gain"].tolist() == pytest.approx([2000, 4200])
    assert summary["nash_conv_low"] == pytest.approx(6200)
    assert summary["nash_conv_share"] == pytest.approx(6200 / 400)
    assert check["worst_agent"] == "large"
    assert check["worst_agent_share"] == pytest.approx(4200 / 1800)
