"""The studies that can be run by name."""

from .dva import DVA
from .microgrid import MICROGRID
from .regression import REGRESSION
from .reserve_game import RESERVE_GAME
from .stackelberg import STACKELBERG

STUDIES = {
    "dva": DVA,
    "microgrid": MICROGRID,
    "regression": REGRESSION,
    "reserve-game": RESERVE_GAME,
    "stackelberg": STACKELBERG,
}
