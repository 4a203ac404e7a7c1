"""The studies that can be run by name."""

from .dva import DVA
from .microgrid import MICROGRID
from .regression import REGRESSION

STUDIES = {"dva": DVA, "microgrid": MICROGRID, "regression": REGRESSION}
