"""Variants of the forward market's bundled scenario, and what its solvers find in them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from timeit import repeat
from typing import Any, cast, get_args

import numpy as np

from ....clearing.cournot.equilibrium import Equilibrium
from ....clearing.cournot.game import Game, shortfall_cvar
from ....clearing.cournot.iteration import iterate
from ....clearing.cournot.momentum import MomentumKind, step_and_momentum
from ....clearing.cournot.stackelberg import solve_stackelberg
from ....environments.markets.forward.market import ForwardMarket
from ....scenarios.building import Blueprint
from ....scenarios.loading import load_scenario

SCENARIO = "stackelberg"
PLAYERS = LEADER, *FOLLOWERS = ("utility", "solar", "wind", "aggregator")
_TOLERANCES = (0.01, 0.001)  # MWh
_MOST_ITERATIONS = 5000


@dataclass
class Bench:
    """Builds the games of one hour, and keeps every Stackelberg equilibrium for its certificate."""

    market: Mapping[str, Any]
    hour: int
    solved: list[Equilibrium] = field(default_factory=list)

    def blueprint(self, changes: Mapping[str, Any]) -> Blueprint:
        return Blueprint.load(SCENARIO, {"market": self.market, **changes})

    def game(self, changes: Mapping[str, Any]) -> Game:
        """Its players are in the scenario's order, the leader first."""
        # A leader who best responds would have all 24 hours solved.
        market = self.blueprint({"policy": "truthful", **changes}).build().market
        return cast(ForwardMarket, market).games[self.hour - 1]

    def lead(self, game: Game) -> Equilibrium:
        self.solved.append(solve_stackelberg(game, 0))
        return self.solved[-1]


def figures_of(game: Game, found: Equilibrium) -> dict[str, float]:
    """Profits are before the risk term."""
    risk = shortfall_cvar(game, found.play.forward)
    by_player = {
        "forward_mwh": found.play.forward,
        "profit": found.utility + game.risk_weight * risk,
        "cvar_mwh": risk,
    }
    figures = {"forward_price": found.forward_price, "spot_price": found.spot_price.mean()}
    for name, values in by_player.items():
        figures |= {f"{player}_{name}": each for player, each in zip(PLAYERS, values, strict=True)}
    return figures


def split_followers(count: int) -> dict[str, Any]:
    """The `agents` that put `count` followers, of the three kinds in turn, in place of the three.

    Together they are as large, and curtailing the same share of load costs the same.
    """
    bundled, share = load_scenario(SCENARIO).resolved()["agents"], len(FOLLOWERS) / count
    agents: dict[str, Any] = dict.fromkeys(FOLLOWERS)
    for place in range(count):
        kind = FOLLOWERS[place % len(FOLLOWERS)]
        spec = bundled[kind] | {"capacity": share * bundled[kind]["capacity"]}
        if "forecast" in spec:
            spec["forecast"] = [share * each for each in spec["forecast"]["values"]]
        if "quadratic_cost" in spec:
            spec["quadratic_cost"] /= share
        agents[f"{kind}{place + 1}"] = spec
    return agents


def count_iterations(game: Game, led: Equilibrium) -> list[dict[str, Any]]:
    """The followers' way from zero to their answer to the leader's commitment."""
    held, followers = (0, led.play.forward[0], led.play.output[0]), game.rating.size - 1
    rows = []
    for kind in get_args(MomentumKind):
        steps = step_and_momentum(kind, followers, game.forward_slope, game.spot_slope.mean())
        for tolerance in _TOLERANCES:
            solve = partial(iterate, game, *steps, tolerance, held, _MOST_ITERATIONS)
            found, taken = solve(), 1e3 * min(repeat(solve, number=1, repeat=3))
            # A failure ranks last, so that a median of few successes does not flatter the method.
            iterations, ms = (found.iterations, taken) if found.converged else (np.inf, np.inf)
            place = {"followers": followers, "tolerance": tolerance, "kind": kind}
            rows.append(place | {"iterations": iterations, "ms": ms})
    return rows
