"""From the agents and the demand curves to one game for each period."""

from collections.abc import Sequence
from zlib import crc32

import numpy as np

from ....agents.calendar import Calendar
from ....agents.kinds.base import AssetOwner
from ....clearing.cournot.game import Game, make_game
from ....core.arrays import Floats
from ....errors import InputError
from .rules import Curves, ForwardRules


def games_of(rules: ForwardRules, agents: Sequence[AssetOwner], calendar: Calendar) -> list[Game]:
    curves = rules.curves.curves(calendar, rules.samples, rules.seed)
    available = np.stack(
        [_available(each, curves, calendar, rules.seed) for each in agents], axis=1
    )

    def each(name: str) -> Floats:
        return np.array([getattr(agent.spec, name, 0.0) for agent in agents], float)

    linear, quadratic = each("linear_cost"), each("quadratic_cost")
    # As printed, curtailing q of Q costs d·(Q - q)², which is a linear cost plus a constant.
    printed = quadratic * [getattr(a.spec, "cost_form", "") == "printed" for a in agents]
    games = []
    for period, most in enumerate(available):
        try:
            game = make_game(
                curves.forward_intercept[period],
                curves.forward_slope[period],
                curves.spot_intercept[period],
                curves.spot_slope[period],
                rating=each("capacity") * most.any(axis=1),
                available=most,
                linear_cost=linear[:, None] - 2 * printed[:, None] * most,
                quadratic_cost=quadratic,
                risk_weight=each("risk_weight"),
                confidence=each("confidence"),
                fixed_cost=printed * (most**2).mean(axis=1),
            )
        except InputError as error:
            raise InputError(f"market.curves, period {period + 1}: {error}") from None
        games.append(game)
    return games


def stacked(games: Sequence[Game]) -> Game:
    """One game whose every field has a first axis of periods."""
    return Game(*map(np.array, zip(*games, strict=True)))  # type: ignore[arg-type]


def _available(agent: AssetOwner, curves: Curves, calendar: Calendar, seed: int) -> Floats:
    """[period, sample]: its series on the samples' days, times a draw from its distribution."""
    try:
        series = agent.available(calendar)
    except InputError as error:
        raise InputError(f"agents.{agent.name}.{error}") from None
    available = series[curves.day % len(series), np.arange(calendar.periods)[:, None]]
    if beta := getattr(agent.spec, "beta", None):
        rng = np.random.default_rng([seed, crc32(agent.name.encode())])
        available = available * rng.beta(beta[0], beta[1], available.shape[1])
    return available
