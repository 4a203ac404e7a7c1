import re
import runpy
from pathlib import Path

import pytest

from gridagora.scenarios.loading import load_scenario

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def reference():
    return runpy.run_path(str(DOCS / "make_reference.py"))["Reference"]()


def test_every_key_has_a_meaning_and_every_meaning_a_key(reference):
    assert (reference.missing, reference.unused) == ([], set()), "edit docs/reference_meanings.yaml"


def test_the_page_is_current(reference):
    page = (DOCS / "reference.md").read_text(encoding="utf-8")
    assert page == reference.text, "run `python docs/make_reference.py`"


def test_links_within_the_page_lead_to_one_heading_each(reference):
    headings = re.findall(r"^#+ (.*)", reference.text, re.M)
    anchors = [heading.lower().replace(" ", "-") for heading in headings]
    assert {anchors.count(link) for link in re.findall(r"\]\(#(.*?)\)", reference.text)} == {1}


def test_the_guides_examples_load(tmp_path):
    guide = (DOCS / "scenarios.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```\w+\n(.*?)^```", guide, re.M | re.S)

    def agents_of(start, name):
        (tmp_path / name).write_text(next(each for each in blocks if each.startswith(start)))
        source = tmp_path / name if name.endswith("yaml") else {"agents_from": tmp_path / name}
        return load_scenario(source).agents

    assert list(agents_of("format_version", "a.yaml")) == ["coal", "gas"]
    assert list(agents_of("network: rts24", "b.yaml")["south"].units) == ["gen8", "gen9"]
    assert list(agents_of("name,owner", "c.csv")) == ["north", "farm"]
