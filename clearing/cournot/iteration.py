"""Reaching the simultaneous equilibrium by repeated best responses, as Li et al. do."""

import numpy as np

from ...core.arrays import Floats
from ...core.jit import kernel, subkernel
from ...errors import checked_count
from .equilibrium import Equilibrium, Held, certify, checked_player, opening_play
from .game import Game, Play
from .momentum import MomentumKind, step_and_momentum
from .nash import nash_play
from .response import best_responses, respond_to_play
from .steps import NOBODY

_MOST_ITERATIONS = 20_000


def iterate(
    game: Game,
    step: float,
    momentum: float,
    tolerance: float,
    held: Held | None = None,
    most_iterations: int = _MOST_ITERATIONS,
) -> Equilibrium:
    """Heavy ball from zero: y <- clip(y + step (z - y) + momentum (y - previous y)).

    z is the best responses to y, and is returned. `converged` says that it came within
    `tolerance` of y (Euclidean, in MWh), and `iterations` counts the rounds of best responses.
    """
    return certify(game, *_heavy_ball(game, step, momentum, tolerance, held, most_iterations))


def solve_cournot_by_alternation(
    game: Game,
    leader: int,
    tolerance: float = 1e-6,
    kind: MomentumKind = "robust",
    most_iterations: int = 500,
) -> Equilibrium:
    """Algorithm 2 of Li et al.: the followers settle, the leader responds, until it stands still.

    The leader takes the followers as fixed, so this is the simultaneous Cournot equilibrium and
    not Stackelberg's. Once heavy ball fails to settle the followers, the scalar root takes over.
    """
    leader, followers = checked_player(game, leader), game.rating.size - 1
    parameters = step_and_momentum(kind, followers, game.forward_slope, game.spot_slope.mean())
    held, settles = (leader, 0.0, np.zeros(game.spot_slope.size)), True
    for rounds in range(1, checked_count("most_iterations", most_iterations) + 1):
        if settles:
            play, *_, settles = _heavy_ball(
                game, *parameters, tolerance / 10, held, _MOST_ITERATIONS
            )
        if not settles:
            play = nash_play(game, held)[0]
        best = best_responses(game, play)
        move = np.append(best.output[leader] - held[2], best.forward[leader] - held[1])
        if np.linalg.norm(move) <= tolerance:
            return certify(game, play, NOBODY, rounds)
        held = (leader, best.forward[leader], best.output[leader])
    return certify(game, play, NOBODY, most_iterations, converged=False)


def _heavy_ball(
    game: Game,
    step: float,
    momentum: float,
    tolerance: float,
    held: Held | None,
    most_iterations: int,
) -> tuple[Play, int, int, bool]:
    (play, player), (previous, _), (best, _) = (opening_play(game, held) for _ in range(3))
    iterations, converged = _roll(
        game,
        player,
        float(step),
        float(momentum),
        float(tolerance),
        checked_count("most_iterations", most_iterations),
        play,
        previous,
        best,
        np.empty((2, game.spot_slope.size)),
        np.empty(game.rating.size),
    )
    return best, player, iterations, converged


@subkernel
def _advance(
    now: Floats, previous: Floats, best: Floats, most: Floats, step: float, momentum: float
) -> float:
    """One step of some quantities. Returns their squared distance from `best` before it."""
    distance = 0.0
    for place in range(now.size):
        pull = best[place] - now[place]
        moved = now[place] + step * pull + momentum * (now[place] - previous[place])
        previous[place], now[place] = now[place], min(max(moved, 0.0), most[place])
        distance += pull * pull
    return distance


@kernel
def _roll(
    game: Game,
    held: int,
    step: float,
    momentum: float,
    tolerance: float,
    most_iterations: int,
    play: Play,
    previous: Play,
    best: Play,
    work: Floats,
    utility: Floats,
) -> tuple[int, bool]:
    for iteration in range(1, most_iterations + 1):
        respond_to_play(game, held, play, work, best, utility)
        distance = 0.0
        for player in range(utility.size):
            if player != held:
                own = slice(player, player + 1)
                forward = play.forward[own], previous.forward[own], best.forward[own]
                output = play.output[player], previous.output[player], best.output[player]
                distance += _advance(*forward, game.rating[own], step, momentum)
                distance += _advance(*output, game.available[player], step, momentum)
        if distance <= tolerance * tolerance:
            return iteration, True
    return most_iterations, False
