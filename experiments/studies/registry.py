"""The studies that can be run by name."""

from .dva.design import DVA
from .microgrid.design import MICROGRID
from .regression.design import REGRESSION
from .reserve_game.design import RESERVE_GAME
from .stackelberg.design import STACKELBERG

STUDIES = {
    "dva": DVA,
    "microgrid": MICROGRID,
    "regression": REGRESSION,
    "reserve-game": RESERVE_GAME,
    "stackelberg": STACKELBERG,
}
