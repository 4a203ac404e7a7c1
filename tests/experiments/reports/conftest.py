from html.parser import HTMLParser
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora.agents.policies.base import Policy
from gridagora.experiments.batches.api import batch
from gridagora.experiments.reports.figures import new_figure, to_png
from gridagora.experiments.reports.page import render_report

SCRIPT = "<script>alert(1)</script>"
QUICK = {"equilibrium.rounds": 3}


class Page(HTMLParser):
    """A report as a reader meets it: text, images, and tables by their labels."""

    def __init__(self, result):
        super().__init__()
        self.tags, self.images, self.sections, self.tables = set(), [], [], {}
        self._words, self._rows, self._cell = [], [], None
        self.html = render_report(result)
        self.feed(self.html)
        self.text = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.tags.add(tag)
        if tag == "img":
            self.images.append(attrs)
        elif tag == "section":
            self.sections.append(attrs["id"])
        elif "aria-label" in attrs:
            self._rows = self.tables[attrs["aria-label"]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("th", "td") and "aria-hidden" not in attrs:
            self._cell = []

    def handle_endtag(self, tag):
        if tag in ("th", "td") and self._cell is not None:
            self._rows[-1].append(" ".join(" ".join(self._cell).split()))
            self._cell = None

    def handle_data(self, data):
        if self.lasttag != "style":
            self._words.append(data)
        if self._cell is not None:
            self._cell.append(data)

    def table(self, label):
        headings, *rows = self.tables[label]
        return pd.DataFrame(rows, columns=headings).set_index(headings[0])


class Broken(Policy):
    def act(self, obs):
        raise ValueError(f"{SCRIPT} {'no' * 100}")


@pytest.fixture(scope="session")
def read_page():
    return Page


@pytest.fixture(scope="session")
def feeder_run():
    return ga.run("dva", seed=1, days=5, worlds=2, overrides=QUICK)


@pytest.fixture(scope="session")
def odd_names():
    return [SCRIPT, r"$\frac{x$", "_a", "W" * 150 + "1", "W" * 150 + "2", "风电场"]


@pytest.fixture(scope="session")
def odd_run(odd_names):
    """Ramps tie its hours together, and its last agent is too dear ever to sell."""
    plant = {"kind": "generator", "capacity": 1, "ramp": 0.5, "emission_factor": 0.5}
    costs = [10, 20, 30, 40, 50, 900]
    scenario = {
        "name": "<u>" + "long" * 40,
        "description": "<iframe>",
        "currency": "$<q>$",
        "network": "ieee33",
        "periods": 2,
        "demand": [2, 2.5],
        "agents": {
            name: plant | {"bus": 3 * index + 2, "linear_cost": costs[index]}
            for index, name in enumerate(odd_names)
        },
    }
    return ga.run(scenario, days=2, overrides=QUICK)


@pytest.fixture(scope="session")
def design_run():
    """The unit starts for the second hour, the block would lose, and the line is overloaded."""
    north, south = f"{SCRIPT} north", r"$\frac{south$"
    scenario = {
        "periods": 2,
        "demand": [50, 100],
        "network": {"buses": [[1, 0], [2, 100]], "lines": [[1, 2, 0.1, 60, 0]]},
        "market": {
            "zones": {north: {"buses": [1]}, south: {"buses": [2]}},
            "borders": {f"{north}-{south}": 70},
            "redispatch": "cost",
        },
        "agents": {
            "hydro": {"kind": "generator", "bus": 1, "capacity": 150, "linear_cost": 10},
            SCRIPT: {"kind": "unit", "bus": 2, "capacity": 90, "min_output": 20}
            | {"variable_cost": 50, "start_cost": 700},
            "block": {"kind": "block", "bus": 2, "power": [0, 35], "price": 45},
        },
    }
    return ga.run(scenario, days=1, overrides={"equilibrium": {"check": False, "rounds": 1}})


@pytest.fixture(scope="session")
def swept_batch():
    """The cells of its second policy fail."""
    sweep = {"policy": ["wolf_phc", Broken], "description": ["_a $x$", SCRIPT + "W" * 100]}
    overrides = QUICK | {"equilibrium.first_check": 2}
    return batch("dva", 3, sweep=sweep, days=4, workers=1, overrides=overrides)


@pytest.fixture(scope="session")
def failed_batch():
    return batch("dva-noon", 2, days=2, workers=1, overrides={"policy": Broken})


@pytest.fixture
def study():
    figure = new_figure(2.0)
    figure.subplots().plot([1, 2])
    summary = {
        "kind": "study",
        "study": "example",
        "title": "Learning to bid",
        "paper": "A. Author, <i>A journal</i>, 2020",
        "seed": 3,
        "quick": True,
        "synthetic_data": True,
        "metrics": {"days_to_converge": 1250.0, "never_measured": None},
        "claims": [
            {"claim": "Prices fall", "paper": "110", "ours": "110.2", "verdict": "holds"},
            {"claim": "Penalties bite", "paper": "5%", "ours": "6%", "verdict": "holds"},
            {"claim": SCRIPT, "paper": "W" * 100, "ours": None, "verdict": "fails"},
        ],
        "figures": [{"name": "line", "title": 'A "line"', "caption": "It rises."}],
        "shown_tables": [{"name": "rates", "title": "Learning rates", "caption": "Two of them."}],
        "notes": ["The forecasts are our own."],
    }
    rates = pd.DataFrame(
        {
            "policy": ["a", "b"],
            "rate": [0.001, 10.0],
            "mean_price": [110.2, np.nan],
            "converged": [True, False],
        }
    )
    tables = {"rates": rates, "unshown": pd.DataFrame({"hidden_column": [1]})}
    return SimpleNamespace(
        summary=summary, scenario={"name": "dva"}, tables=tables, figures={"line": to_png(figure)}
    )
