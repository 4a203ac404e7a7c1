"""`Policy.grid`, as users' policies see it."""

import re
from pathlib import Path

import numpy as np
import pytest

import gridagora as ga

from support import model_of


class Plain(ga.Policy):
    def act(self, obs):
        return self.truthful_action()


def policy_of(policy_class):
    """That of vpp1 in `dva`."""
    return model_of("dva", agents__vpp1__policy=policy_class).market.agents[1].policy


def test_the_grid_names_its_levels_and_groups():
    grid = policy_of(Plain).grid
    assert list(grid.levels) == ["price", "share", "reserve_price", "carbon_price"]
    assert grid.levels["price"] == tuple(range(110, 201, 10))
    assert grid.levels["share"] == (1.0, 0.7, 0.4)
    assert grid.groups == [("price", "share"), ("reserve_price",), ("carbon_price",)]
    assert grid.group_sizes == [30, 10, 10]


def test_choices_and_actions_turn_into_each_other():
    grid = policy_of(Plain).grid
    assert grid.action_of(np.array([4, 0, 9])).tolist() == [120, 0.7, 160, 340]
    assert grid.nearest_choice(np.array([123, 0.6, 0, 338])).tolist() == [4, 0, 9]


class SetsItFirst(Plain):
    def __init__(self):
        self.grid = "mine"


class SetsItAtTheStart(Plain):
    def start(self):
        self.grid = "mine"


class HasItOnTheClass(Plain):
    grid = "mine"


class HasAProperty(Plain):
    def start(self):
        self._own = "mine"

    @property
    def grid(self):
        return self._own


@pytest.mark.parametrize("policy", [SetsItFirst, SetsItAtTheStart, HasItOnTheClass, HasAProperty])
def test_a_subclass_keeps_a_grid_of_its_own(policy):
    assert policy_of(policy).grid == "mine"


@pytest.mark.parametrize("naming", ["self.grid", "def price_band"])
def test_the_manuals_examples_run(naming):
    page = (Path(__file__).parents[3] / "docs" / "agents.md").read_text(encoding="utf-8")
    (example,) = (code for code in re.findall(r"```python\n(.*?)```", page, re.S) if naming in code)
    exec(example, {"__name__": "example"})
