"""Each check passes a sound plug-in, and names the rule that an unsound one breaks."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import gridagora as ga
from gridagora import testing

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(file, name):
    return runpy.run_path(str(EXAMPLES / file))[name]


class Engines(ga.Assets):
    power: float = 5.0
    couples_periods = False

    def capability(self, day, state):
        return ga.Steps(cost=10.0 * self.factor(day), high=self.power)

    def deliver(self, day, state, award):
        return ga.Delivery({"fuel": -10.0 * self.spoiled(award)})

    def factor(self, day):
        return 1.0

    def spoiled(self, values):
        return values


class Doubling(ga.Strategy):
    couples_periods = False

    def fields(self, agent):
        return [ga.ActionField("factor", [1.0, 1.5, 2.0])]

    def offer(self, action, steps, day):
        return ga.Terms(steps.cost * self.spoiled(action["factor"]))

    def spoiled(self, values):
        return values


class Levy(ga.Stage):
    couples_periods = False

    def play(self, bids, day):
        day.ledger.pay("levy", "assets", "operator", self.spoiled(day.sold))

    def spoiled(self, values):
        return values


class OnePriceForAll(ga.ClearingRule):
    couples_periods = False

    def clear(self, book, demand, grid):
        cleared = grid.least_cost(book, demand)
        return cleared._replace(price=self.spoiled(cleared.price).mean(axis=-1, keepdims=True))

    def spoiled(self, values):
        return values


class Discount(ga.Settlement):
    couples_periods = False

    def settle(self, day, cleared, ledger):
        ledger.pay("energy", "operator", "assets", 0.1 * day.price * self.spoiled(day.sold))

    def spoiled(self, values):
        return values


CHECKS = {
    Engines: testing.check_assets,
    Doubling: testing.check_strategy,
    Levy: testing.check_stage,
    OnePriceForAll: testing.check_clearing_rule,
    Discount: testing.check_settlement,
}
SHARED_DICE = np.random.default_rng(0)


def counting(self, values):
    self.calls = getattr(self, "calls", 0) + 1
    return values * (1 - 0.5 / self.calls)


FAULTS = {
    "shapes": lambda self, values: values[:, :5],
    "same seed": lambda self, values: values * SHARED_DICE.uniform(0.5, 1),
    "separate worlds": lambda self, values: 0 * values + values.mean(axis=0),
    "no hidden state": counting,
    "separate periods": lambda self, values: 0 * values + values.mean(axis=1, keepdims=True),
}


def breaks(rule):
    return pytest.raises(ga.InputError, match=f"Unsound breaks the rule '{rule}'")


@pytest.mark.parametrize("sound", CHECKS)
def test_a_sound_plug_in_passes(sound):
    assert CHECKS[sound](sound) is None


@pytest.mark.parametrize("rule", FAULTS)
@pytest.mark.parametrize("sound", CHECKS)
def test_each_check_names_each_common_rule(sound, rule):
    with breaks(rule):
        CHECKS[sound](type("Unsound", (sound,), {"spoiled": FAULTS[rule]}))


def test_a_cautious_plug_in_may_tie_periods_together():
    members = {"spoiled": FAULTS["separate periods"], "couples_periods": True}
    assert testing.check_stage(type("Averaged", (Levy,), members)) is None


@pytest.mark.parametrize(
    ("method", "answer"),
    [
        ("capability", ga.Steps(10.0, high=1.0, low=2.0)),
        ("capability", ga.Steps(10.0, high=1.0, slope=-1.0)),
        ("deliver", ga.Delivery({}, shortfall=-1.0)),
    ],
)
def test_assets_must_keep_their_limits(method, answer):
    with breaks("limits"):
        testing.check_assets(type("Unsound", (Engines,), {method: lambda *_: answer}))


@pytest.mark.parametrize(
    "change",
    [
        lambda cleared: cleared._replace(award=cleared.award + 100),
        lambda cleared: cleared._replace(award=0.9 * cleared.award),
        lambda cleared: cleared._replace(shed=cleared.shed - 1),
        lambda cleared: cleared._replace(price=cleared.price + 500),
    ],
)
def test_a_clearing_must_keep_the_offers_the_balance_and_the_cap(change):
    class Unsound(ga.ClearingRule):
        def clear(self, book, demand, grid):
            return change(grid.least_cost(book, demand))

    with breaks("limits"):
        testing.check_clearing_rule(Unsound)


def test_a_feature_must_keep_its_bounds():
    class Unsound(Levy):
        def features(self):
            return [ga.Feature("last_load", 0.0, 1.0, lambda day: day.load.sum(axis=-1))]

    with breaks("limits"):
        testing.check_stage(Unsound)


def test_somebody_must_pay_for_what_is_paid_out():
    with breaks("balanced ledger"):
        testing.check_stage(type("Unsound", (Levy,), {"spoiled": lambda self, sold: -500 * sold}))
    with breaks("balanced ledger"):
        testing.check_settlement(type("Unsound", (Discount,), {"spoiled": lambda _, x: 30 * x}))


def test_money_moves_through_the_ledger_alone():
    class Unsound(Levy):
        def play(self, bids, day):
            day.ledger.items["energy"] = day.ledger.items["energy"] + 1

    with breaks("balanced ledger"):
        testing.check_stage(Unsound)


def test_a_policy_is_checked_by_the_same_rules():
    class Unsound(ga.Policy):
        def act(self, obs):
            return self.truthful_action() + SHARED_DICE.uniform(0, 50)

    with breaks("same seed"):
        testing.check_policy(Unsound, "dva-noon")


def test_the_examples_pass_also_in_a_market_with_every_stage():
    options = {"power": 3, "hydrogen_price": 70}
    electrolysers = example("electrolyser.py", "Electrolysers")
    scenario = {"extends": "mixed", "calendar_days": 1, "operator": None}
    assert testing.check_assets(electrolysers, scenario, options=options) is None
    assert testing.check_stage(example("capacity_payment.py", "CapacityPayment"), "dva") is None
    assert testing.check_settlement(example("pricing_rule.py", "BlendedPricing")) is None


def test_a_class_of_another_kind_is_refused():
    with pytest.raises(ga.InputError, match=r"needs a subclass of gridagora\.Stage"):
        testing.check_stage(Engines)
