import numpy as np
import pytest

import gridagora as ga
from gridagora.agents.policies.states import state_reader
from gridagora.experiments.runs.world_groups import build_groups
from gridagora.scenarios.building import Blueprint

from support import model_of, one_hour

PLANT = {"kind": "generator", "capacity": 10, "linear_cost": 100}
TWO_DAYS = one_hour({"a": PLANT, "b": PLANT}, [2, 12]) | {"equilibrium": {"rounds": 2}}


def is_tight(obs):
    return obs["demand"] > 10


def learner(state, **options):
    return {"policy": {"name": "wolf_phc", "state": state, **options}}


def visits_after(days, scenario, overrides):
    """The first agent's, [period, state]."""
    model = Blueprint.load(scenario, overrides).build()
    for _ in range(days):
        model.loop.step()
    return model.market.agents[0].policy._learner.tables.visits.tolist()


def history(scenario, overrides=None, **settings):
    return ga.run(scenario, days=30, overrides=overrides, **settings).tables["agent_history"]


def test_without_a_state_there_is_one_row():
    assert visits_after(5, TWO_DAYS, learner("none")) == [[5]]


def test_states_without_a_state_are_noted():
    with pytest.warns(ga.InputWarning, match="states is unused"):
        model_of("dva", policy__state="none", policy__states=4)


def test_a_state_with_one_value_is_noted():
    with pytest.warns(ga.InputWarning, match="state is unused"):
        model_of("dva", policy__state="scarcity")


def test_scarcity_is_the_place_of_demand_in_its_periods_own_range():
    """Period 1 lies at 0, 0.2, 0.5 and 1 of its range, period 2 at 1, 0, 0 and 0.3."""
    scenario = TWO_DAYS | {"periods": 3, "demand": [2, 18, 5, 4, 8, 5, 7, 8, 5, 12, 11, 5]}
    visits = visits_after(4, scenario, learner("scarcity", states=4))
    assert visits == [[2, 0, 1, 1], [2, 1, 0, 1], [4, 0, 0, 0]]


@pytest.mark.parametrize("scenario", ["mixed", "regression", "reserve-game"])
def test_scarcity_has_the_range_of_the_demand_that_is_observed(scenario):
    market = model_of(scenario, policy="truthful").market
    seen = [market.observe(day, None)["demand"][:, 0] for day in range(market.calendar_days)]
    assert np.array_equal(market.agents[-1].market_demand, seen)


@pytest.mark.parametrize(
    ("scenario", "key"),
    [("stackelberg", "policy"), ("microgrid", "policy"), ("reserve-game", "operator.policy")],
)
def test_scarcity_is_refused_where_no_demand_is_observed(scenario, key):
    with pytest.raises(ga.InputError, match="scarcity is read from the observation `demand`"):
        ga.run(scenario, overrides={key: learner("scarcity")["policy"]})


def test_a_function_that_tells_the_same_days_apart_bids_as_scarcity_does():
    own = history(TWO_DAYS, learner(is_tight, states=2), worlds=3)
    assert own.equals(history(TWO_DAYS, learner("scarcity", states=2), worlds=3))


def test_a_function_sees_one_agent_and_one_thread():
    shapes = set()

    def state(obs):
        shapes.add(obs["demand"].shape)
        return is_tight(obs)

    (model,) = build_groups(Blueprint.load(TWO_DAYS, learner(state), worlds=5000), None)
    model.loop.step()
    assert shapes == {(5000, 1)}


def test_two_lambdas_are_kept_apart():
    overrides = learner(lambda obs: 0 * obs["demand"], states=2)
    overrides["agents.b.policy.state"] = lambda obs: 0 * obs["demand"] + 1
    model = Blueprint.load(TWO_DAYS, overrides).build()
    model.loop.step()
    visits = [agent.policy._learner.tables.visits.tolist() for agent in model.market.agents]
    assert visits == [[[1, 0]], [[0, 1]]]


def test_a_file_is_found_beside_the_scenario_and_its_result_runs_again(tmp_path):
    (tmp_path / "mine.py").write_text("def dear(obs):\n    return obs['last_price'] > 150\n")
    (tmp_path / "case.yaml").write_text(
        "extends: dva-noon\npolicy: {state: 'mine:dear'}\nequilibrium: {rounds: 2}"
    )
    first = ga.run(tmp_path / "case.yaml", days=30, out=tmp_path / "out")
    assert first.scenario["policy"]["state"] == f"{tmp_path.resolve() / 'mine.py'}:dear"
    assert history(tmp_path / "out").equals(first.tables["agent_history"])


@pytest.mark.parametrize(
    ("returned", "fault"),
    [
        ([[2]], "the value 2"),
        ([[-1]], "the value -1"),
        ([[0.5]], "the value 0.5"),
        ([[np.nan]], "the value nan"),
        ([[np.inf]], "the value inf"),
        ([0], r"the shape \(1,\)"),
        (None, "None"),
        ("high", "'high'"),
        ([[0], [0, 1]], r"\[\[0\], \[0, 1\]\]"),
    ],
)
def test_what_is_no_state_is_refused(returned, fault):
    agent = model_of(TWO_DAYS).market.agents[0]
    read = state_reader(lambda obs: returned, 2, agent, worlds=1)
    with pytest.raises(ga.InputError, match=f"returned {fault}. It must .* from 0 to 1"):
        read(None)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ("scarcety", "policy.state: there is no state 'scarcety'. Did you mean 'scarcity'"),
        (3, "there is no state '3'"),
        ("no_such_module:state", "cannot import no_such_module"),
        ("json:lods", "Did you mean 'loads'"),
        ("math:pi", "must be a function of one argument"),
        (lambda obs, more: 0, "must be a function of one argument"),
    ],
)
def test_a_mistaken_state_is_named_when_the_scenario_loads(state, message):
    with pytest.raises(ga.InputError, match=message):
        Blueprint.load(TWO_DAYS, learner(state))
