"""Recorded days of every bundled scenario, which a change to the engine's structure must keep.

After a change that is meant to alter results, record them anew by running this file.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import gridagora as ga
from gridagora.scenarios.building import Blueprint

HERE = Path(__file__).parent
DAYS = 3
SCENARIOS = [
    "dva",
    "dva-noon",
    "microgrid",
    "mixed",
    "national",
    "regression",
    "reserve-game",
    "stackelberg",
]
# The optimisers of these markets stop at a solver's tolerance, which differs between machines.
SOLVED = {"microgrid", "reserve-game"}


def days_of(scenario, policy):
    """Arrays by name, [day, ...]. `policy` is for all agents, or "own" for the scenario's."""
    overrides = {} if policy == "own" else {"policy": policy}
    loop = Blueprint.load(scenario, overrides).build().loop
    market, days = loop.market, []
    chosen = {name for agent in market.agents for name in agent.action_space.names}
    for _ in range(DAYS):
        outcome = loop.step()
        measured = market.measure(outcome)
        day = {f"bids/{name}": outcome.bids[market.fields.index(name)] for name in sorted(chosen)}
        day["prices"] = measured["prices/price"]
        day["utility"] = outcome.utility
        for name, values in measured.items():
            if name.startswith("ledger/"):
                day[name] = values
        days.append(day)
    return {f"{policy}/{name}": np.array([day[name] for day in days]) for name in days[0]}


def layout_of(scenario):
    """The fields of each RL vector, in order."""
    env = ga.parallel_env(scenario, same_shape=False)

    def fields(entries):
        return list(dict.fromkeys(entry.partition("[")[0] for entry in entries))

    actions = {agent: fields(env.action_names(agent)) for agent in env.possible_agents}
    shared = ga.parallel_env(scenario)
    return {
        "observation": fields(env.observation_names(env.possible_agents[0])),
        "shared_action": fields(shared.action_names(shared.possible_agents[0])),
        "actions": actions,
    }


@pytest.mark.parametrize("policy", ["own", "random"])
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_bids_prices_and_ledgers_are_as_recorded(scenario, policy):
    played = days_of(scenario, policy)
    with np.load(HERE / f"{scenario}.npz") as stored:
        recorded = {name: stored[name] for name in stored if name.startswith(policy)}
    assert list(played) == list(recorded)
    tolerance = 1e-3 if scenario in SOLVED else 1e-7
    for name, values in recorded.items():
        size = max(np.abs(values).max(), 1.0)
        np.testing.assert_allclose(played[name], values, 0, tolerance * size, err_msg=name)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_rl_vectors_keep_their_order(scenario):
    assert layout_of(scenario) == json.loads((HERE / "vectors.json").read_text())[scenario]


if __name__ == "__main__":
    for each in SCENARIOS:
        np.savez_compressed(HERE / each, **days_of(each, "own"), **days_of(each, "random"))
    layouts = [f" {json.dumps(each)}: {json.dumps(layout_of(each))}" for each in SCENARIOS]
    (HERE / "vectors.json").write_text("{\n" + ",\n".join(layouts) + "\n}\n")
