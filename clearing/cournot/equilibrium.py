"""What every solver returns, and the certificate that comes with it."""

from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

import numpy as np

from ...core.arrays import Floats
from ...errors import InputError
from .game import Game, Play, finite_array, prices, utilities
from .response import gains
from .steps import NOBODY

Held: TypeAlias = tuple[int, float, Floats]  # a player, its forward sale and its output [sample]

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Equilibrium:
    """`certified` says that no player can gain more than a millionth of its utility.

    A held player or a Stackelberg leader is exempt, though its `gain` is reported. The leader's
    `bound_gap` must be as small instead.
    """

    play: Play
    forward_price: float
    spot_price: Floats  # [sample]
    utility: Floats  # [player]
    gain: Floats  # [player], by a best response while the rivals stand still
    certified: bool
    iterations: int
    converged: bool = True  # the solver stopped by its tolerance, not at its limit
    bound_gap: float = 0.0  # how far the leader's utility is below its upper bound


def negligible_gain(utility: Floats | float) -> Floats:
    return _TOLERANCE * np.maximum(1.0, np.abs(utility))


def certify(
    game: Game, play: Play, exempt: int, iterations: int, converged: bool = True
) -> Equilibrium:
    forward_price, spot_price = prices(game, play)
    utility, gain = utilities(game, play), gains(game, play)
    content = gain <= negligible_gain(utility)
    if exempt != NOBODY:
        content[exempt] = True
    certified = bool(content.all())
    return Equilibrium(
        play, float(forward_price), spot_price, utility, gain, certified, iterations, converged
    )


def checked_player(game: Game, player: int) -> int:
    if not isinstance(player, Integral) or not 0 <= player < game.rating.size:
        raise InputError(f"There is no player {player}: choose from 0 to {game.rating.size - 1}.")
    return int(player)


def opening_play(game: Game, held: Held | None) -> tuple[Play, int]:
    """A play in which only the held player sells, and that player or `NOBODY`."""
    play = Play(np.zeros(game.rating.size), np.zeros(game.available.shape))
    if held is None:
        return play, NOBODY
    player = checked_player(game, held[0])
    play.forward[player] = finite_array("held forward sale", held[1], ())
    play.output[player] = finite_array("held output", held[2], game.spot_slope.shape)
    return play, player
